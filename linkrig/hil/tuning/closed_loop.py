"""Plant, sensors, nominal model and control law fused into one compiled loop.

It is the bench's loop without the link, the state machine and the log, and a test holds the two equal.
Numbers are rounded as on the wire, because sticking friction lets even that decide how moves end.
"""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Drive, Parameters, Trajectory
from linkrig.hil.control.drive import describe_drive
from linkrig.hil.control.law import Law, LawGains
from linkrig.hil.control.laws import law_of
from linkrig.hil.scenarios.measures import Measures, measure
from linkrig.hil.scenarios.scenario import Limits, Scenario
from linkrig.hil.scenarios.trajectory import Plan, plan_of
from linkrig.sim.hydraulics import sensors
from linkrig.sim.hydraulics.equations import Record
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import NominalModel, compute, look_up
from linkrig.sim.plants.compiled import advance, start

_shared_plan = lru_cache(maxsize=32)(plan_of)


class Response(NamedTuple):
    """The plant's true values and the valve's command at each tick. They are NaN after a divergence."""

    output: Floats
    pressure_a: Floats
    pressure_b: Floats
    command: Floats


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """One scenario on one plant, ready to run with any gains. `nominal` is the table that the host reads.

    A `fixed_ratio` other than zero is sent in place of the gear ratio. The reduced mass is scaled to
    suit, or the comparison would also count the harm of an observer at odds with itself.
    """

    plan: Plan
    limits: Limits
    tick: float
    drive: Drive
    trajectory: Trajectory
    nominal: Floats
    plant: tuple[Record, Floats, Floats, Record]
    sensors: tuple[Floats, Floats]
    fixed_ratio: float = 0.0

    def run(self, gains: LawGains) -> Response:
        constants, table, gusts, state = self.plant
        settings, history = self.sensors
        rows = np.full((len(Response._fields), len(self.plan.time)), np.nan)
        _fused_loop(law_of(gains))(
            constants=constants,
            table=table,
            gusts=gusts,
            state=state.copy(),
            settings=settings,
            history=history.copy(),
            nominal=self.nominal,
            fixed_ratio=self.fixed_ratio,
            drive=self.drive,
            gains=tuple(_uploaded(gains)),
            trajectory=self.trajectory,
            tick=self.tick,
            plan=self.plan,
            rows=rows,
        )
        return Response(*rows)

    def measure(self, response: Response) -> Measures:
        return measure(self.plan, response.output, response.pressure_a, response.pressure_b, self.limits)


def close_loop(
    machine: Machine,
    scenario: Scenario,
    rate: float,
    *,
    actual: Machine | None = None,
    seed: int = 0,
    step: float | None = None,
) -> ClosedLoop:
    """A controller at `rate` (Hz) that knows `machine`, on the plant `actual`, by default the same.

    `seed` picks noise and gusts, and `step` (s) is the plant's longest.
    """
    tick, nominal = 1 / rate, NominalModel(machine)
    fitted = sensors.Sensors(machine, tick, seed)
    plant = (actual or machine).under(scenario.conditions)
    return ClosedLoop(
        _shared_plan(scenario, tick),
        scenario.limits,
        tick,
        Drive(*_uploaded(describe_drive(machine))),
        Trajectory(*_uploaded((scenario.rate, scenario.acceleration))),
        nominal.table,
        start(plant, nominal.stroke_at(scenario.start), seed, step),
        (fitted.settings, fitted.history),
    )


def _uploaded(values: tuple[float, ...]) -> list[float]:
    return list(np.array(values, np.float32).tolist())


@compiled
def _sent(value: float) -> float:
    return np.float64(np.float32(value))


@cache
def _known_to_numba(function: Callable[..., object]) -> bytes:
    """A law's module must load without numba, so its functions are made known here. Gives their file."""
    register_jitable(error_model="numpy")(function)
    return Path(inspect.getfile(function)).read_bytes()


@cache
def _fused_loop(law: Law) -> Callable[..., None]:
    """The loop around one law's step. Each law's is compiled and cached by itself."""
    start_law, step_law, memory_size, gains_type = (
        law.code.start,
        law.code.step,
        law.code.MEMORY_SIZE,
        law.gains,
    )

    def run(
        constants: Record,
        table: Floats,
        gusts: Floats,
        state: Record,
        settings: Floats,
        history: Floats,
        nominal: Floats,
        fixed_ratio: float,
        drive: Drive,
        gains: tuple[float, ...],
        trajectory: Trajectory,
        tick: float,
        plan: Plan,
        rows: Floats,
    ) -> None:
        parameters = Parameters(drive, gains_type(*gains), trajectory)
        memory = np.zeros(memory_size)
        outputs, pressures_a, pressures_b, commands = rows[0], rows[1], rows[2], rows[3]
        for row in range(len(plan.time)):
            stroke, pressure_a, pressure_b, supply = sensors.measure(
                settings,
                history,
                row,
                state.stroke,
                state.pressure_a,
                state.pressure_b,
                state.pressure_supply,
            )
            output, ratio, load, mass = compute(nominal, stroke, plan.speed[row], plan.acceleration[row])
            if fixed_ratio:
                ratio, mass = fixed_ratio, mass * fixed_ratio / ratio
            sample = Sample(
                setpoint=_sent(plan.setpoint[row]),
                output=_sent(output),
                stroke=_sent(stroke),
                pressure_a=_sent(pressure_a),
                pressure_b=_sent(pressure_b),
                pressure_supply=_sent(supply),
                gear_ratio=_sent(ratio),
                load=_sent(load),
                reduced_mass=_sent(mass),
            )
            if row == 0:
                start_law(parameters, memory, sample)
            commands[row] = _sent(step_law(parameters, memory, sample, tick))
            outputs[row] = look_up(table, state.stroke)[0]
            pressures_a[row], pressures_b[row] = state.pressure_a, state.pressure_b
            if not advance(constants, table, gusts, state, commands[row], tick):
                return

    # numba names its cache after the function, so an edit of the law must change the name.
    sources = [_known_to_numba(function) for _, function in inspect.getmembers(law.code, inspect.isfunction)]
    digest = hashlib.sha256(b"".join([*sources, repr(gains_type._fields).encode()])).hexdigest()
    run.__qualname__ = f"{gains_type.__name__}_loop_{digest[:10]}"
    return compiled(run)
