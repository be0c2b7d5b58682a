"""The linear loop against the real law on the real plant, and its margins against python-control."""

import math
from dataclasses import replace

import control
import numpy as np
import pytest

from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Parameters, Trajectory
from linkrig.hil.control.corners import NOMINAL, Variant
from linkrig.hil.control.drive import describe_drive
from linkrig.hil.control.laws import law_of
from linkrig.hil.control.linear_model import Point, linearise
from linkrig.hil.control.margins import margins_of
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import make_plant
from tests.hil.benches import EXAMPLES, loaded
from tests.hil.tuning.problems import problem_of

TICK = 0.01


def linear_gain(rig, gains, stroke, direction, speed, frequencies=90):
    drive, point = describe_drive(rig.machine), Point(rig.machine, stroke, direction, speed)
    loops = linearise([point], NominalModel(rig.machine).table, TICK, frequencies)
    return loops.frequency[0], law_of(gains).loop_gain(loops, gains, drive, TICK)


def measured_gain(rig, stroke, direction, speed, frequency):
    """Shakes the command as the rod passes `stroke`, with perfect sensors. A calm run is taken off."""
    nominal, time = NominalModel(rig.machine), np.arange(600) * TICK
    parameters = Parameters(describe_drive(rig.machine), rig.gains, Trajectory(speed, 2 * speed))
    middle, ratio = nominal.at(stroke)[:2]
    law = rig.controller.law.code
    way = direction * math.copysign(1, ratio)
    shaking = 0.002 * np.sin(frequency * time) * (time > 1.5)

    def commands(added):
        with make_plant(rig.machine, "compiled") as plant:
            state, memory = (
                plant.reset(nominal.stroke_at(middle - way * speed * 4.5)),
                np.zeros(law.MEMORY_SIZE),
            )
            for tick, extra in enumerate(added):
                output, *model = nominal.at(state.stroke, way * speed * (tick > 0))
                pressures = state.pressure_a, state.pressure_b, state.pressure_supply
                sample = Sample(middle + way, output, state.stroke, *pressures, *model)
                if not tick:
                    law.start(parameters, memory, sample)
                command = law.step(parameters, memory, sample, TICK)
                state = plant.advance(command + extra, TICK)
                yield command

    answer = np.subtract(list(commands(shaking)), list(commands(0 * shaking)))
    window = np.hanning(250) * np.exp(-1j * frequency * time[-250:])
    return -(window @ answer[-250:]) / (window @ (answer + shaking)[-250:])


@pytest.mark.parametrize("frequency", [8, 16, 45])
@pytest.mark.parametrize(
    ("source", "stroke", "direction", "speed"),
    [(None, 0.42, 1, 0.15), (None, 0.49, -1, 0.08), (EXAMPLES / "boom.toml", 1.1, 1, 0.08)],
)
def test_the_linear_loop_is_the_real_one_in_small_signals(source, stroke, direction, speed, frequency):
    rig = loaded(source)
    grid, (gain,) = linear_gain(rig, rig.gains, stroke, direction, speed, 600)
    expected = np.interp(frequency, grid, gain)
    assert measured_gain(rig, stroke, direction, speed, frequency) == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("frequency", [8, 25])
def test_the_pids_linear_loop_is_the_real_one_too(frequency):
    rig = loaded(EXAMPLES / "chute_pid.toml")
    terms = {"kp": 0.8, "ki": 0.3, "kd": 0.03, "filter": 0.02, "error_filter": 0.1, "integral_limit": 1.0}
    rig = replace(rig, gains=rig.gains._replace(**terms))
    grid, (gain,) = linear_gain(rig, rig.gains, 0.42, 1, 0.3, 600)
    assert measured_gain(rig, 0.42, 1, 0.3, frequency) == pytest.approx(
        np.interp(frequency, grid, gain), rel=0.08
    )


@pytest.mark.parametrize(("factor", "stable"), [(0.5, False), (3, True)])
def test_a_drive_that_hunts_by_itself_has_margins_only_if_the_loop_steadies_it(factor, stable):
    s = 1j * np.geomspace(0.01, 300, 400)[None]
    # s³ + (k − 1)·s² + (1 + k)·s + k/4 has its roots on the left from k = 1.13.
    margins = margins_of(factor * (s + 0.5) ** 2 / (s * (s * s - s + 1)), 2)
    assert (margins.gain > 0) == stable


@pytest.mark.parametrize(("stroke", "speed"), [(0.35, 0.0), (0.4, 0.0), (0.45, 0.5), (0.51, 0.0)])
def test_the_chutes_margins_are_those_of_python_control_on_a_fine_grid(stroke, speed):
    rig = loaded()
    ours = margins_of(linear_gain(rig, rig.gains, stroke, 1, speed)[1])
    grid, (gain,) = linear_gain(rig, rig.gains, stroke, 1, speed, 900)
    grid, distinct = np.unique(grid, return_index=True)
    gains, phases, *_ = control.stability_margins(control.frd(gain[distinct], grid), returnall=True)
    assert ours.gain == pytest.approx(np.abs(20 * np.log10(gains)).min(), abs=0.15)
    assert np.degrees(ours.phase) == pytest.approx(np.abs(phases).min(), abs=0.7)


@pytest.mark.parametrize("factor", [0.5, 2, 5.5, 6.5, 40])
def test_a_textbook_loop_has_its_gain_margin_and_is_unstable_past_it(factor):
    s = 1j * np.geomspace(0.01, 300, 400)[None]
    margins = margins_of(factor / (s * (s + 1) * (s + 2)))
    assert margins.gain == pytest.approx(max(20 * math.log10(6 / factor), 0), abs=0.01)
    assert (margins.phase > 0) == (factor < 6)


def test_without_damping_the_chute_has_no_margin():
    rig = loaded()
    undamped = rig.gains._replace(pressure=0.0, velocity=0.0, stiffening=0.0, position=6.0)
    assert problem_of(rig, variants=(NOMINAL,)).margins(undamped).gain.min() == 0


def test_the_margins_are_the_least_of_every_corner():
    rig = loaded(EXAMPLES / "loader.toml")
    # Here more friction leaves less margin.
    variants = NOMINAL, Variant(bulk_modulus=0.6, friction=0.5), Variant(bulk_modulus=0.6, friction=1.5)
    each = [problem_of(rig, variants=(one,)).margins(rig.gains).gain.min() for one in variants]
    assert problem_of(rig, variants=variants).margins(rig.gains).gain.min() == each[2] < min(each[:2])
