"""Each mutant of the reference controller is caught by the suite, or known to be harmless."""

import math

import pytest

from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Fault
from tests.hil.benches import benched
from tests.hil.mutation.harmless import why_harmless
from tests.hil.mutation.mutants import mutants
from tests.hil.mutation.trial import Trial


@pytest.mark.slow
def test_every_mutant_that_can_do_harm_is_caught():
    trial, harmful = Trial(), [mutant for mutant in mutants() if not why_harmless(mutant.name)]
    assert len(harmful) >= 40
    assert [mutant.name for mutant in harmful if not trial.caught_by(mutant.controller_class())] == []
    assert trial.caught_by(ReferenceController) is None


def faults_of(start, scenario, spoil=None):
    """When and why the mutant stops, if `spoil` changes its samples from 1 s on."""
    (mutant,) = (mutant for mutant in mutants() if mutant.name.startswith(start))

    class Spoilt(mutant.controller_class()):
        def tick(self, sequence, time, now, control, sample):
            late = spoil and time > 1_005_000
            super().tick(sequence, time, now, control, spoil(sample) if late else sample)

    stop = benched(Spoilt(), scenario).runs[0].first_fault
    return round(stop.time, 2), stop.faults


@pytest.mark.parametrize(
    "start", ["_run: never not abs(command)", "_run: skip self._trip (2)", "range_faults: never not abs(setp"]
)
def test_either_guard_alone_stops_on_a_nan(start):
    found = faults_of(start, "sensor-open", lambda sample: sample._replace(setpoint=math.nan))
    assert found == (1.0, Fault.BAD_DEMAND)


def test_a_jump_is_stopped_at_once_without_the_check_for_jumps():
    def jumped(sample):
        return sample._replace(stroke=sample.stroke + 0.0095)

    assert faults_of("_stroke_sensor: without jumped", "sensor-open", jumped) == (1.0, Fault.MOTION_MISMATCH)


def test_a_shorted_pressure_sensor_is_stopped_one_tick_later_without_its_range():
    assert faults_of("range_faults: without a <= high", "pressure-sensor-shorted") == (
        2.01,
        Fault.OVERPRESSURE,
    )


@pytest.mark.parametrize("name", ["tick: never self.lockstep", "tick: never self.lockstep (2)"])
def test_a_mutant_that_mixes_its_two_clocks_is_caught_at_any_uptime(name):
    (mutant,) = (mutant for mutant in mutants() if mutant.name == name)
    assert not benched(mutant.controller_class()(), "cable-pulled").passed
