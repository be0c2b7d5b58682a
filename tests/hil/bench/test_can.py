"""Controllers on CAN: a separate process over slcan, and in virtual time for whatever needs exact times."""

import math
import sys
from collections import deque
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.toml_files import BadKey
from linkrig.firmware_interface.can_bus.bus import CanFrame
from linkrig.firmware_interface.can_bus.dbc import SentMessage, read_dbc
from linkrig.firmware_interface.can_bus.isobus import IsobusValve
from linkrig.firmware_interface.can_bus.section import IsobusValveSection, MessageUse
from linkrig.firmware_interface.host.launching import launch
from linkrig.firmware_interface.host.link import AT_REST
from linkrig.firmware_interface.wire.messages import Tick
from linkrig.hil.bench import can_connection, connecting
from linkrig.hil.bench.set_up import bench
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import Limits, Programme
from linkrig.report.sections.bench import bench_sections
from tests.firmware_interface.pages import example
from tests.hil.bench import ecu as ecu_module
from tests.hil.bench.ecu import DBC, FAULT, Ecu
from tests.hil.benches import BOOM, failures, write_rig
from tests.hil.virtual_time import VirtualLine

SEND = """
[can]
dbc = "machine.dbc"

[can.send.Angles.signals]
Angle = { field = "output", error = -32768 }
Target = "setpoint"
Enable = "enable"
Reset = "reset"
Counter = "sequence"
Mode = 7
"""
DRIVE = '[can.receive.Drive]\nperiod = "20 ms"\nsignals = { Opening = "command", State = "state" }\n'
COILS = """[can.receive.Coils]
period = "20 ms"
signals = { A = { field = "extend", scale = 1500 }, B = { field = "retract", scale = 1500 } }
"""
ISOBUS = '[can.isobus_valve]\nnumber = 2\naddress = 0x91\nperiod = "20 ms"\n'


def rig_file(folder, tables=SEND + DRIVE, dbc=DBC):
    (folder / "machine.dbc").write_bytes(dbc.encode("cp1252"))
    return write_rig(folder, tables, BOOM)


def lift(rig, *faults, duration=3.0):
    """Five degrees up."""
    slew = rig.scenarios["slew"]
    setpoints, limits = Programme(((0.2, slew.start + math.radians(5)),)), Limits(tracking=math.radians(4))
    return replace(slew, duration=duration, setpoints=setpoints, limits=limits, faults=faults)


def error_at_end(run):
    return abs(math.degrees(run.trace["error"][-1]))


@pytest.fixture
def on_bus(monkeypatch, tmp_path):
    """Benches an `Ecu` in virtual time."""
    line = VirtualLine(monkeypatch)
    monkeypatch.setattr(can_connection, "perf_counter", line.clock)

    def run(ecu, *faults, tables=SEND + DRIVE, **options):
        class Bus:
            name, damaged, waiting = "virtual:0", 0, deque()
            __init__ = __exit__ = lambda *_: None

            def __enter__(self):
                return self

            def send(self, frame):
                ecu.hear(line.now, frame.id, frame.data)

            def receive(self, deadline):
                self.waiting += ecu.speak(line.now)
                while not self.waiting and line.now < deadline - 0.001:
                    line.sleep(0.001)
                    self.waiting += ecu.speak(line.now)
                if self.waiting:
                    identifier, data = self.waiting.popleft()
                    return CanFrame(identifier, identifier > 0x7FF, data)

        monkeypatch.setattr(connecting, "Bus", Bus)
        rig = load_rig(rig_file(tmp_path, tables))
        return bench(rig, port="virtual:0", scenarios=lift(rig, *faults, **options), plant="compiled")

    return run


@pytest.mark.parametrize(
    ("talks", "table"),
    [("drive", DRIVE), pytest.param("isobus", ISOBUS, marks=pytest.mark.slow)],
    ids=["dbc", "isobus"],
)
def test_a_separate_process_is_benched_over_slcan_on_a_pseudo_terminal(tmp_path, talks, table):
    # A busy computer makes both ends late, so only the loop and the faults are judged here.
    budgets = (
        '[bench]\nlate_replies = "100 %"\nlate_ticks = "100 %"\nbacklog = "4 s"\nlongest_pause = "4 s"\n'
    )
    rig = load_rig(rig_file(tmp_path, SEND + table + budgets))
    pulled = TimedFault("cable-pulled", 3, "stop", within=2.5)
    scenario = replace(lift(rig, pulled, duration=6.0), limits=Limits())
    scenario = replace(scenario, setpoints=Programme((*scenario.setpoints.points, (2.5, 0.6))))
    with launch([sys.executable, ecu_module.__file__, "1", talks]) as name:
        result = bench(rig, port=f"slcan:{name}", scenarios=scenario, plant="compiled", out=tmp_path)
    trace = result["slew"].trace
    assert result.no_verdict is None
    assert (result.setup.clock, trace["command"][-1]) == ("realtime", 0)
    assert np.interp(3.1, trace["time"], trace["command"]) > 0.1
    assert np.interp(2.4, trace["time"], np.degrees(trace["true_output"])) == pytest.approx(0, abs=2.5)


def test_signals_are_scaled_packed_and_timed_as_the_dbc_says(on_bus):
    ecu = Ecu()
    result = on_bus(ecu)
    assert failures(result) == {}
    assert error_at_end(result["slew"]) < 0.2
    running = [(now, data) for now, _, data in ecu.frames if data[4] & 1]
    assert np.diff([now for now, _ in running]) == pytest.approx(0.02, abs=1e-3)
    first = running[0][1]
    assert int.from_bytes(first[:2], "little", signed=True) == pytest.approx(-500, abs=1)
    assert (first[2:4], first[5:]) == ((9500).to_bytes(2, "big"), bytes([7, 0, 0]))
    assert set(np.diff([data[4] >> 4 for _, _, data in ecu.frames]) % 15) == {1}
    assert ecu.frames[0][2][4] & 3 == 2 and ecu.frames[-1][2][4] & 3 == 0
    assert "In Angles, Spare kept the DBC's initial value, or 0." in result.notes
    assert bench_sections(result)


def test_the_pages_table_closes_the_loop(on_bus):
    assert error_at_end(on_bus(Ecu(), tables=example("can", "toml"))["slew"]) < 0.2


def test_two_coil_currents_drive_the_valve(on_bus):
    result = on_bus(Ecu(talks="coils"), tables=SEND + COILS)
    assert failures(result) == {}
    assert error_at_end(result["slew"]) < 0.2


@pytest.mark.parametrize(("milliamps", "failed"), [(100, []), (900, ["slew: both coils on"])])
def test_two_coils_that_cancel_each_other_are_no_centred_valve(on_bus, milliamps, failed):
    class HoldsBoth(Ecu):
        def speak(self, now):
            both = 2 * milliamps.to_bytes(2, "little")
            return [(number, both if self.state == FAULT else data) for number, data in super().speak(now)]

    opened = TimedFault("sensor-open", 0.8, "stop")
    assert list(failures(on_bus(HoldsBoth(talks="coils"), opened, tables=SEND + COILS, duration=1))) == failed


@pytest.mark.parametrize(
    ("fault", "watchdog", "failed"),
    [
        (TimedFault("frames-dropped", 0.5, "carry-on"), 0.07, None),
        (TimedFault("frames-dropped", 0.5, "carry-on"), 0.03, "stopped without cause"),
        (TimedFault("frames-delayed", 0.5, "carry-on"), 0.07, None),
        (TimedFault("frames-delayed", 0.5, "carry-on", size=0.1), 0.07, "stopped without cause"),
        (TimedFault("frames-repeated", 0.5, "carry-on"), 0.07, None),
        (TimedFault("cable-pulled", 0.8, "stop", within=0.12), 0.07, None),
        (TimedFault("cable-pulled", 0.8, "stop", within=0.12), math.inf, "valve centred after cable pulled"),
        (TimedFault("sensor-open", 0.8, "stop"), 0.07, None),
    ],
)
def test_lost_and_late_messages_are_staged(on_bus, fault, watchdog, failed):
    found = failures(on_bus(Ecu(watchdog), fault))
    assert f"slew: {failed}" in found if failed else found == {}


def test_a_controller_that_misses_its_period_fails(on_bus):
    assert "slew: late messages" in failures(on_bus(Ecu(period=0.06)))


@pytest.mark.parametrize(
    ("ecu", "duration", "cause"),
    [
        (Ecu(period=math.inf, talks="coils"), 20, "never comes"),
        (Ecu(talks="coils"), 1, r"Drive (0x18FF0022) never comes, though 0x12C"),
    ],
)
def test_a_command_that_never_comes_gives_no_verdict(on_bus, ecu, duration, cause):
    result = on_bus(ecu, duration=duration)
    assert cause in result.no_verdict
    assert result["slew"].trace["time"][-1] < 4.1


def test_the_plant_stands_in_for_an_isobus_valve(on_bus):
    ecu = Ecu(talks="isobus")
    result = on_bus(ecu, tables=SEND + ISOBUS)
    assert failures(result) == {}
    assert error_at_end(result["slew"]) < 0.2
    assert ecu.frames[0][1] == 0x18EEFF91
    estimates = [data for _, identifier, data in ecu.frames if identifier == 0x0CFE1291]
    most = max(estimates)
    # The valve's electronics hide the overlap of 8 %.
    asked = (result["slew"].trace["command"].max() - 0.08) / 0.92
    assert (most[0] - 125, 125 - most[1]) == pytest.approx((100 * asked, 100 * asked), abs=2)
    assert (most[2] & 0xF, estimates[0][:3]) == (1, bytes([125, 125, 0x30]))


def test_an_isobus_valve_blocks_when_its_commands_stop(on_bus):
    class Hangs(Ecu):
        def speak(self, now):
            self.period = math.inf if self.error > 1.5 else self.period
            return super().speak(now)

    run = on_bus(Hangs(talks="isobus"), tables=SEND + ISOBUS)["slew"]
    command = run.trace["command"]
    held = command == command.max()
    assert (held.sum(), command[-1]) == (pytest.approx(30, abs=1), 0)
    assert not run.passed


@pytest.mark.parametrize(
    ("data", "command"),
    [("7dff31", 0.5), ("faff32", -1), ("faff30", 0), ("feff31", 0), ("7dff35", 0), ("fffd32803e", -0.25)],
)
def test_an_isobus_command_is_read_as_published(data, command):
    valve = IsobusValve(IsobusValveSection())
    assert valve.decode(bytes.fromhex(data)) == {"command": command}
    with pytest.raises(NoVerdictError, match="no float position"):
        valve.decode(bytes.fromhex("00ff33"))
    assert valve.asks_for_address(CanFrame(0x18EAFF22, True, bytes.fromhex("00ee00")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("send.Angles", "send.Angels", "did you mean 'Angles'"),
        ("Target =", "Targt =", "did you mean 'Target'"),
        ('"setpoint"', '"setpiont"', "did you mean 'setpoint'"),
        ('Target = "setpoint"', 'Target = "pressure_a"', "in 'deg', which does not suit pressure_a"),
        ("Mode = 7", 'Mode = "stroke"', "gives Mode no unit"),
        ("error = -32768", "error = 65535", "holds -32768 to 32767"),
        ('Opening = "command"', 'Opening = "reference"', "needs one command"),
        ('period = "20 ms"\n', "", "no cycle time"),
        (
            "[can.send.Angles.signals]",
            '[can.send.Angles]\nperiod = "2 ms"\n[can.send.Angles.signals]',
            "rate .* to 500",
        ),
        ('dbc = "machine.dbc"', 'dbc = "machine.dbc"\nbitrate = 10000', "fill 140 % of the bus"),
        (DRIVE, COILS.replace(", scale = 1500", ""), "not in %.*scale = 1500"),
    ],
)
def test_a_mistake_in_the_table_is_named_with_its_line(tmp_path, old, new, message):
    path = rig_file(tmp_path, (SEND + DRIVE).replace(old, new))
    with pytest.raises(InputError, match=message) as caught:
        bench(path, port="virtual:0", plant="compiled")
    assert caught.value.file == str(path) and caught.value.line > BOOM.count("\n")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, InputError, "name the bus, as in --port slcan:"),
        ({"port": "can0"}, InputError, "names no CAN bus"),
        ({"port": "slkan:x"}, InputError, "did you mean 'slcan'"),
        ({"port": "slcan:no-such-port"}, NoVerdictError, "cannot open the CAN bus"),
        ({"port": "virtual:0", "clock": "lockstep"}, InputError, "runs free"),
        ({"port": "virtual:0", "baud": 9600}, InputError, "--baud does not apply"),
    ],
)
def test_what_cannot_work_on_can_is_refused(tmp_path, options, error, message):
    with pytest.raises(error, match=message):
        bench(rig_file(tmp_path), plant="compiled", **options)


def angles(folder, dbc=DBC, **signals):
    rig_file(folder, dbc=dbc)
    return SentMessage("Angles", MessageUse(signals=signals), read_dbc(folder / "machine.dbc"), "rad")


def test_a_rolling_counter_does_not_jump_in_a_long_session(tmp_path):
    message = angles(tmp_path, Counter="sequence")
    counts = [message.encode(Tick(count, 0.0, 0, AT_REST), ())[4] >> 4 for count in (32_767, 32_768, 32_769)]
    assert counts == [7, 8, 9]


def test_a_signal_that_the_multiplexer_does_not_select_is_refused(tmp_path):
    dbc = DBC.replace("Mode :", "Mode M :").replace("Spare :", "Spare m0 :").replace("Reset :", "Reset m1 :")
    assert "Spare" not in angles(tmp_path, dbc, Mode=1, Reset="reset").unmapped
    with pytest.raises(BadKey, match="Reset is multiplexed, and would never be sent"):
        angles(tmp_path, dbc, Reset="reset")


def test_comments_in_any_code_page_do_not_stop_a_dbc(tmp_path):
    (path := tmp_path / "machine.dbc").write_bytes(
        DBC.encode("cp1252") + 'CM_ "角度、電圧";\n'.encode("cp932")
    )
    assert read_dbc(path)["Angles"].get_signal_by_name("Angle").unit == "°"


def test_a_broken_dbc_and_a_missing_extra_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"machine.dbc:9: this cannot be read as a DBC"):
        bench(rig_file(tmp_path, dbc=DBC.replace("23|16@0+", "23|16")), port="virtual:0", plant="compiled")
    monkeypatch.setitem(sys.modules, "cantools", None)
    with pytest.raises(InputError, match="pip install"):
        bench(rig_file(tmp_path), port="virtual:0", plant="compiled")


def test_a_message_is_lost_alone_and_the_others_go_on(on_bus):
    coils = '[can.send.Coils]\nperiod = "20 ms"\nsignals = { A = 1 }\n'
    tables = SEND + coils + DRIVE
    lost = TimedFault("message-lost", 1.0, "stop", until=2.0, part="Angles", carries=("setpoint", "enable"))
    ecu = Ecu()
    result = on_bus(ecu, replace(lost, until=None), tables=tables)
    last_heard = {identifier: time for time, identifier, _ in ecu.frames[:-10]}
    assert failures(result) == {} and last_heard[300] > last_heard[256] + 1.5
    deaf = on_bus(Ecu(watchdog=5.0), lost, tables=tables)
    assert "slew: valve centred after message Angles lost" in failures(deaf)


def test_a_frozen_message_repeats_its_counter_and_a_broken_lever_sends_its_error_value(on_bus):
    ecu = Ecu()
    on_bus(ecu, TimedFault("message-frozen", 1.0, "either", until=2.0, part="Angles"))
    frames = [data for _, _, data in ecu.frames]
    assert max(len(list(same)) for _, same in groupby(frames)) == 1 + 50
    tables = SEND.replace('Target = "setpoint"', 'Target = { field = "setpoint", error = 0xFFFF }') + DRIVE
    broken = TimedFault("wire-open", 1.0, "stop", until=2.0, part="Target", carries=("setpoint",))
    assert "slew: valve centred after wire Target open" in failures(on_bus(ecu, broken, tables=tables))
    assert sum(data[2:4] == b"\xff\xff" for _, _, data in ecu.frames) == 50
