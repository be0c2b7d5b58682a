"""What goes wrong on the emulated board alone: its wires, I²C bus, clock, EEPROM and set-up."""

import csv
import re
from dataclasses import replace

import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.hil.bench.part_faults import board_faults
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.report.results import write_report
from tests.firmware_interface.board.programs import SKETCH, built_sketch, require_emulator
from tests.hil.bench.test_board import (
    BOARD,
    LISTENS,
    SERIAL,
    SKETCH_RIG,
    TWO_COILS,
    arrived,
    firmware,
    on_board,  # noqa: F401
    rig_file,
)
from tests.hil.benches import failures

SOURCE = (SKETCH / "arduino_pid.ino").read_text(encoding="utf-8")


@pytest.fixture
def board(on_board):  # noqa: F811
    return on_board


def wire(kind, part, *carries):
    return TimedFault(kind, 0.3, "stop", until=0.7, part=part, carries=carries)


def test_the_setpoints_wire_is_lost_alone(board):
    fault = wire("wire-open", "A3", "setpoint")
    assert failures(board(firmware(), fault, duration=0.8)) == {}
    careless = firmware().replace(" || target < 50", "")
    assert "slew: valve centred after wire A3 open" in failures(board(careless, fault, duration=0.8))


def test_an_open_enable_wire_is_left_to_the_pull_up(board):
    fault = wire("wire-open", "D7", "enable")
    assert failures(board(firmware(), fault, duration=0.8)) == {}
    pulled_up = firmware(setup="PORTD = 0x80;")
    assert "slew: valve centred after wire D7 open" in failures(board(pulled_up, fault, duration=0.8))


def test_an_open_wire_to_a_coil_stops_the_machine_and_not_the_command(board):
    fault = replace(wire("wire-open", "D9", "valve", "extend"), at=0, until=None, expect="either")
    trace = board(firmware(), fault, duration=0.8)["slew"].trace
    assert trace["command"].max() > 0.3 and trace["true_spool"].max() == 0


def test_one_serial_message_is_lost_and_a_stray_byte_is_survived(board):
    lost = TimedFault("message-lost", 0.0, "either", part="1", carries=("setpoint",))
    assert not arrived(board(LISTENS, lost, board=SERIAL))
    for kind in ("stray-byte", "missing-byte"):
        assert arrived(board(LISTENS, TimedFault(kind, 0, "carry-on", size=0.3), board=SERIAL))


def test_noise_reaches_a_uart_that_is_sent_no_messages(board):
    blocks = firmware(TWO_COILS + "if (UCSR0A & _BV(RXC0)) _delay_ms(1000);")
    assert arrived(board(blocks))
    command = board(blocks, TimedFault("stray-byte", 0.2, "carry-on"))["slew"].trace["command"]
    assert command[25] > 0.1 and command[25:115] == pytest.approx(command[25], abs=1e-3)


ON_ADS1115 = BOARD + 'inputs.AIN0 = { signal = "stroke", range = ["0 m", "2 m"], volts = [0.5, 4.5] }\n'
CALLS = """
    static char wait(void) { for (int i = 0; PATIENT || i < 2000; i++) if (TWCR & 0x80) return 1; return 0; }
    static char answers(char address) {
        TWBR = 72; TWCR = 0xA4;
        if (!wait()) return 0;
        TWDR = address << 1; TWCR = 0x84;
        char acknowledged = wait() && (TWSR & 0xF8) == 0x18;
        TWCR = 0x94;
        return acknowledged;
    }
"""


@pytest.mark.parametrize(
    ("kind", "patient", "passes"),
    [("i2c-open", 1, True), ("i2c-shorted", 0, True), ("i2c-shorted", 1, False)],
)
def test_a_dead_i2c_bus_hangs_firmware_that_has_no_timeout(board, kind, patient, passes):
    drive = "tripped |= !answers(0x48); if (tripped) u = 0;" + TWO_COILS
    source = CALLS.replace("PATIENT", str(patient)) + firmware(drive)
    result = board(source, TimedFault(kind, 0.3, "stop", until=0.7), board=ON_ADS1115, duration=0.8)
    assert result.passed == passes and result["slew"].trace["command"][25] > 0.1


@pytest.mark.parametrize(
    ("when", "passes"),
    [("u == 12345", True), ("!saved++ && PIND & 0x80", False), ("saved == 0 && ++saved", True)],
)
def test_an_eeprom_that_is_written_again_and_again_wears_out(board, when, passes):
    drive = f"static uint8_t saved; if ({when}) eeprom_write_byte((uint8_t *)7, u);" + TWO_COILS
    found = failures(board(firmware(drive), duration=4))
    assert list(found) == ([] if passes else ["slew: EEPROM life"])


def test_a_standby_current_inside_the_overlap_and_slow_pwm_are_sound(board):
    standby = "OCR1A = u > 15 ? u : 15; OCR1B = u < -15 ? -u : 15;"
    assert failures(board(firmware(standby))) == {}
    assert "slew: both coils on" in failures(board(firmware(standby.replace("15", "30"))))
    slow = board(firmware(setup="TCCR1B = 5;"))["slew"].trace["command"]
    # Pulse by pulse, a tick would have all of the drive or none.
    assert 0 < slow[20:40].min() < slow[20:40].max() < 0.7


def test_firmware_that_is_still_booting_gets_no_verdict_and_the_advice_works(board):
    splash = firmware(setup="_delay_ms(1800);")
    with pytest.raises(NoVerdictError, match="still booting") as caught:
        board(splash)
    advised = re.search(r'boot_time = ".*?"', str(caught.value))[0]
    assert arrived(board(splash, board=BOARD.replace('boot_time = "40 ms"', advised)))


@pytest.mark.parametrize(
    ("waits", "named"),
    [
        ("while (!answers(0x68));", "I²C 0x68"),
        ("SPCR = 0x50; do { SPDR = 1; _delay_ms(1); } while (SPDR != 0x5A);", "SPI"),
    ],
)
def test_firmware_that_waits_for_a_chip_gets_no_verdict(board, waits, named):
    with pytest.raises(NoVerdictError, match=named):
        board(CALLS.replace("PATIENT", "1") + firmware(setup=waits))


def test_firmware_that_is_sent_no_setpoint_is_not_blamed(board):
    result = board(firmware(), board=re.sub(r"inputs.A3.*\n", "", BOARD), by=20, duration=4)
    assert result.checks == () and "not sent the setpoint; wire it to a pin" in result.no_verdict


def test_a_codec_that_the_board_would_ignore_is_refused_or_noted(board):
    with_codec = BOARD + '[codec]\nkind = "python"\nclass = "mine.py:Mine"\n'
    with pytest.raises(InputError, match=r"does not use the codec mine\.py:Mine"):
        board(firmware(), board=with_codec, allow_code=True)
    assert any("[codec] was not used" in note for note in board(firmware(), board=with_codec).notes)


def test_a_printed_quote_does_not_swallow_the_logs_rows(board, tmp_path):
    result = board(firmware(setup="put('a'); put(','); put('\"'); put('\\n');"), out=tmp_path, duration=0.5)
    with result["slew"].log.open(encoding="utf-8", newline="") as file:
        assert sum(not row[0].startswith("#") for row in csv.reader(file)) == 1 + 51


def test_each_wire_has_the_fault_that_firmware_could_notice(tmp_path):
    more = 'inputs.D6 = { signal = "stop" }\ninputs.D5 = { signal = "stop", open_volts = 5 }\n'
    for inputs, stop_wire in ((more.split("\n")[0], ("D6", "either")), (more.split("\n")[1], ("D5", "stop"))):
        rig = load_rig(rig_file(tmp_path, f"{BOARD}{inputs}\n"))
        faults = {(it.part, it.expect) for it in board_faults(rig, rig.board) if it.kind == "wire-open"}
        assert faults == {("A3", "stop"), ("D7", "stop"), ("D9", "stop"), ("D10", "stop"), stop_wire}
    full_scale = load_rig(rig_file(tmp_path, BOARD.replace("[0.5, 4.5] }\ninputs.D7", "[0, 5] }\ninputs.D7")))
    assert "A3" not in {it.part for it in board_faults(full_scale, full_scale.board)}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('kind = "wire-open"', 'say which wire fails, as in part = "A2"'),
        ('kind = "wire-open", part = "A5"', "A5"),
        ('kind = "message-lost", part = 1', r"needs a rig with \[can\] or \[board.serial\]"),
        ('kind = "sensor-open", part = "A2"', "part does nothing"),
    ],
)
def test_a_fault_of_a_part_that_is_not_there_is_refused(tmp_path, keys, message):
    table = f'[scenarios.mine]\nfaults = [{{ {keys}, at = "1 s", expect = "stop" }}]'
    with pytest.raises(InputError, match=message):
        load_rig(rig_file(tmp_path, BOARD + table))


def test_a_boards_own_fault_is_skipped_in_a_simulation(tmp_path):
    table = '[scenarios.mine]\nfaults = [{ kind = "wire-open", part = "A3", at = "1 s", expect = "stop" }]'
    assert list(simulate(rig_file(tmp_path, BOARD + table), scenarios=["mine", "step-middle"]).skipped) == [
        "mine"
    ]


def sketch_with(folder, old="", new=""):
    require_emulator()
    assert old in SOURCE
    return built_sketch(folder, SOURCE.replace(old, new) if old else None).with_suffix(".elf")


@pytest.mark.slow
def test_the_sketch_passes_everything_and_its_lines_that_never_ran_are_listed(tmp_path):
    unused = '  if (angle > 64 && angle < 64.01)\n    Serial.println("never");\n'
    elf = sketch_with(tmp_path, "  lastAngle = angle;\n", f"  lastAngle = angle;\n{unused}")
    result = bench(SKETCH / "rig.toml", scenarios="all", firmware=elf, plant="compiled", runs=4)
    assert failures(result) == {} and "counters-wrap" not in result.skipped
    firmware_run = result.coverage.as_json()["firmware"]
    assert [line["text"] for line in firmware_run["unrun"]] == ['Serial.println("never");']
    assert "Source lines that never ran" in write_report(result, tmp_path).read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("return constrain(command, -255, 255);", "return command < -255 ? 255 : min(command, 255);"),
        ('  if (wireIsBroken(setpoint)) trip("the lever has failed");\n', ""),
        ("if (long(micros() - due) < 0) return;", "if (micros() < due) return;"),
    ],
    ids=["sign", "lever", "wrap"],
)
def test_a_slip_in_the_sketch_is_found_and_its_table_fails_again(tmp_path, old, new):
    options = {"firmware": sketch_with(tmp_path, old, new), "plant": "compiled"}
    result = bench(SKETCH / "rig.toml", scenarios="explore", **options)
    pasted = rig_file(tmp_path, result.found, SKETCH_RIG.replace("../", ""))
    assert result["found-1"].scenario.duration < 30
    assert failures(bench(pasted, scenarios="found-1", **options))
