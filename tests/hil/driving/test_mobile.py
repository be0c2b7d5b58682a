"""`drive` on a machine with a PID, an angle sensor and no pressure sensors."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Readings
from linkrig.hil.logs.log_file import read_log
from linkrig.report.sections.drive import drive_section
from linkrig.sim.hydraulics.nominal import NominalModel
from tests.firmware_interface.builds import CDevice
from tests.hil.driving.rigs import Hardware, Wire
from tests.hil.mobile_rigs import mobile_rig


class AngleSensor(Hardware):
    measures_output = True
    factor = 1.0

    def __init__(self, clock, degrees):
        super().__init__(clock, degrees, mobile_rig("angle").machine)
        self._nominal = NominalModel(mobile_rig("angle").machine)

    def read(self):
        angle = self._nominal.at(super().read().stroke)[0]
        return Readings(self.factor * angle, math.nan, math.nan, math.nan)


@pytest.mark.parametrize(("language", "start"), [("python", 262), ("c", 50)])
def test_it_finds_the_stroke_moves_and_makes_up_no_pressure(clock, run, request, language, start):
    wire, briefings = Wire(clock, ReferenceController(AngleSensor(clock, start))), []
    if language == "c":
        wire.device = CDevice(request.getfixturevalue("replay"), wire.hardware)
        request.addfinalizer(wire.device.close)
    result = run(wire, mobile_rig("angle"), to="150 deg", arm=lambda text: briefings.append(text) or True)
    assert result.checks[0].passed and result.stop_confirmed and result.uploaded[-2:] == ("pid", "circuit")
    assert float(briefings[0].split("stands at ")[1].split()[0]) == pytest.approx(start, abs=0.1)
    assert wire.hardware.degrees == pytest.approx(150, abs=1)
    assert " bar" not in briefings[0] and "overpressure is neither caught nor judged" in briefings[0]
    assert "peak pressure" not in [check.name for check in result.checks]
    assert np.isnan(read_log(result.log).columns["pressure_a"]).all()
    assert not any("Pressure" in panel.y_label for panel in drive_section(result).figures[0].panels)


def test_an_angle_in_degrees_moves_nothing(clock, run):
    wire = Wire(clock, ReferenceController(AngleSensor(clock, 120)))
    wire.hardware.factor = 180 / math.pi
    with pytest.raises(NoVerdictError, match="measures in rad"):
        run(wire, mobile_rig("angle"))
    assert not wire.hardware.ever_opened


def test_a_plain_pid_may_lag_by_its_tracking_limit(wired, run):
    rig = mobile_rig("angle")
    rig = replace(rig, gains=rig.gains._replace(kp=2.0, feed_extend=0.0, feed_retract=0.0))
    slew = rig.scenarios["slew"]

    def halted(tracking):
        scenario = replace(slew, duration=6.0, limits=replace(slew.limits, tracking=math.radians(tracking)))
        return run(wired(degrees=65, machine=rig.machine), rig, scenario=scenario).halted

    assert "strayed" in halted(1) and halted(20) is None


def test_a_scenario_that_scripts_a_stop_is_refused(wired, run):
    rig = mobile_rig("angle")
    name = next(name for name, each in rig.scenarios.items() if each.controls and not each.faults)
    with pytest.raises(InputError, match="scripts enable, stop or reset"):
        run(wired(), rig, scenario=name)
