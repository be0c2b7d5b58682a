"""On mobile machines the controllers' safety checks catch faults, and trip on nothing else."""

import numpy as np
import pytest

from linkrig.firmware_interface.wire.messages import Fault
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.rig.safety_limits import describe_circuit
from linkrig.sim.plants import make_plant
from tests.hil.mobile_rigs import CHANGES, mobile_rig, mobile_text

MACHINES = [name for name in CHANGES if name != "coarse angle"]
SOUND = "slew", "reversal", "cold-oil", "wind-up", "wind-up-back"
FAULTY = "sensor-stuck", "sensor-open", "supply-lost", "hose-burst", "output-blocked"


def first_flags(run):
    faults = run.trace["faults"]
    return int(faults[(faults > 0).argmax()])


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.parametrize("sensed", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_only_a_fault_stops_it_and_in_time(name, sensed):
    result = simulate(mobile_rig(name, sensed), scenarios=(*SOUND, *FAULTY))
    assert [each for each in SOUND if first_flags(result[each])] == []
    late = [it.name for it in result.checks if not it.passed and "valve centred after" in it.name]
    assert late == [] and all(first_flags(result[each]) for each in FAULTY)
    if not sensed:
        assert {first_flags(result[each]) for each in FAULTY} == {Fault.STROKE_SENSOR, Fault.MOTION_MISMATCH}


@pytest.mark.parametrize("volts", [9.0, 16.0])
def test_a_coil_on_a_flat_or_a_charging_battery_is_no_fault(tmp_path, volts):
    conditions = f'[scenarios.slew.conditions]\nvoltage = "{volts} V"\n'
    (tmp_path / "rig.toml").write_text(mobile_text("coil") + conditions, encoding="utf-8")
    assert not first_flags(simulate(tmp_path / "rig.toml", scenarios="slew")["slew"])


@pytest.mark.parametrize("name", ["angle", "curves", "load sensing", "open centre", "single-acting"])
def test_the_plants_speed_lies_between_the_circuits_curves(name):
    machine = mobile_rig(name).machine
    circuit, plant, middle = (
        describe_circuit(machine),
        make_plant(machine, "compiled"),
        sum(machine.stroke) / 2,
    )
    for way, direction in ((circuit.extend, 1), (circuit.retract, -1)):
        for size in (0.3, 0.55, 0.8, 1.0):
            plant.reset(middle - direction * 0.3 * np.ptp(machine.stroke))
            first, last = (plant.advance(direction * size, span).stroke for span in (0.6, 0.7))
            least, most = (
                np.interp(size, np.linspace(start, 1, 4), [0, *knots])
                for start, *knots in (way[:4], way[4:8])
            )
            slack = 0.03 * way.fastest
            speed = direction * (last - first) / 0.7
            assert least * way.slowest - slack <= speed <= most * way.fastest + slack, (direction, size)


def test_a_plain_drive_needs_no_circuit_and_dead_time_widens_its_limits():
    plain, late = load_rig(), mobile_rig("curves", True)
    assert describe_circuit(plain.machine) is None
    assert late.safety.stall_time == pytest.approx(plain.safety.stall_time + 0.12)
    assert late.safety.mismatch > plain.safety.mismatch + 0.005
    assert mobile_rig("load sensing", True).safety.supply_min == pytest.approx(5e5)
    assert mobile_rig("angle").safety.supply_min == 0
