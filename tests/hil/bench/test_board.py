"""Compiled firmware that closes the loop through its pins."""

import math
import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.board.printed import PrintedLines
from linkrig.firmware_interface.board.serial_messages import SerialMessage
from linkrig.firmware_interface.wire.fields import sent_values
from linkrig.firmware_interface.wire.messages import Control, Sample, Tick
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.logs.log_file import read_log
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import Limits, Programme
from tests.cli.in_process import answered
from tests.firmware_interface.board.programs import SKETCH, built_sketch, compiled, require_emulator
from tests.firmware_interface.pages import page
from tests.hil.benches import BOOM, EXAMPLES, failures, write_rig

SKETCH_RIG = (SKETCH / "rig.toml").read_text(encoding="utf-8")
SKETCH_MACHINE = SKETCH_RIG.partition("[board]")[0].replace("../", "")
BOARD = """
[board]
chip = "atmega328p"
firmware = "firmware.hex"
boot_time = "40 ms"
inputs.A2 = { signal = "output", range = ["-20 deg", "60 deg"], volts = [0.5, 4.5] }
inputs.A3 = { signal = "setpoint", range = ["-20 deg", "60 deg"], volts = [0.5, 4.5] }
inputs.D7 = { signal = "enable" }
valve = { extend = "D9", retract = "D10" }
"""
COILS = 'valve = { extend = "D9", retract = "D10" }'
TWO_COILS = "OCR1A = u > 0 ? u : 0; OCR1B = u < 0 ? -u : 0;"


def firmware(drive=TWO_COILS, setup="", setpoint="measure(3)"):
    """A proportional controller that wakes about every 2 ms, and trips on a broken wire. `u` is −255…255."""
    return f"""
    EMPTY_INTERRUPT(TIMER1_OVF_vect);
    int main(void) {{
        open_uart(); put('h'); put('i'); put('\\n');
        DDRB = 0x06; DDRD = 0x10; TCCR1A = 0xA1; TCCR1B = 3; TIMSK1 = 1; sei();
        char tripped = PIND & 0x80;
        {setup}
        for (;;) {{
            sleep_mode();
            int target = {setpoint}, angle = measure(2), u = 3 * (target - angle);
            tripped |= angle < 50 || angle > 970 || target < 50;
            u = u > 230 ? 255 : u < -230 ? -255 : u + 20 * ((u > 0) - (u < 0));
            if (tripped || !(PIND & 0x80)) u = 0;
            {drive}
        }}
    }}"""


def rig_file(folder, board=BOARD, base=BOOM):
    return write_rig(folder, board, base.replace('"boom_model.toml"', f"'{EXAMPLES / 'boom_model.toml'}'"))


@pytest.fixture
def on_board(tmp_path):
    """Asks for `by` degrees from 10°, for a second and a half."""
    require_emulator()

    def run(source, *faults, board=BOARD, base=BOOM, by=4, duration=1.5, **options):
        compiled(tmp_path, source)
        rig = load_rig(rig_file(tmp_path, board, base))
        scenario = replace(
            rig.scenarios["slew"],
            start=math.radians(10),
            duration=duration,
            acceleration=3.0,
            setpoints=Programme(((0.05, math.radians(10 + by)),)),
            limits=Limits(),
            faults=faults,
        )
        return bench(rig, scenarios=scenario, plant="compiled", **options)

    return run


def arrived(result):
    return abs(math.degrees(result["slew"].trace["error"][-1])) < 0.5


def test_a_run_repeats_to_the_byte_from_hex_and_elf_and_logs_what_is_printed(on_board, tmp_path):
    first = on_board(firmware(), out=tmp_path / "a")
    second = on_board(firmware(), out=tmp_path / "b", firmware=tmp_path / "firmware.elf")
    assert failures(first) == {} and arrived(first)
    assert first["slew"].log.read_text() == second["slew"].log.read_text().replace(
        "firmware.elf", "firmware.hex"
    )
    assert read_log(first["slew"].log).facts["printed"] == "-0.040 s: hi"
    assert not any("watchdog" in note for note in first.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("valve", "drive"),
    [
        ('pwm = "D9", direction = "!D4"', "OCR1A = abs(u); PORTD = u < 0 ? 0x10 : 0;"),
        ('pwm = "PB2", centre = "50 %", span = "25 %", enable = "D4"', "OCR1B = 128 + u / 4; PORTD = 0x10;"),
        (
            'extend = "D9", retract = "D10"',
            "TCCR1A = 1; PORTB = u > 32 ? 2 : u < -32 ? 4 : 0; _delay_ms(20);",
        ),
    ],
    ids=["direction", "centre", "on-off"],
)
def test_each_way_to_drive_a_valve_closes_the_loop(on_board, valve, drive):
    result = on_board(firmware(drive), board=BOARD.replace(COILS, f"valve = {{ {valve} }}"), by=-4)
    assert failures(result) == {}
    assert np.degrees(result["slew"].trace["true_output"][-30:].mean()) == pytest.approx(6, abs=0.7)


@pytest.mark.parametrize(
    "drive",
    ["OCR1A = 100; OCR1B = 60;", "TCCR1A = 0xB1; OCR1A = 60; OCR1B = 195;"],
    ids=["together", "in turn"],
)
def test_both_coils_on_at_once_fails(on_board, drive):
    assert failures(on_board(firmware(drive), duration=0.2))["slew: both coils on"] > 150


def test_a_quick_reversal_is_not_both_coils_on(on_board):
    reversing = "static char n; if (PIND & 0x80) u = n++ & 8 ? 200 : -200;" + TWO_COILS
    assert failures(on_board(firmware(reversing), duration=0.5)) == {}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sensor-open", "sensor-shorted", "cable-pulled", "controller-reset"])
def test_faults_reach_the_pins(on_board, kind):
    fault = TimedFault(kind, 0.3, "stop", until=0.4, within=0.03)
    assert failures(on_board(firmware(), fault, duration=0.5)) == {}
    careless = firmware("u = 3 * (target - angle); u = u > 255 ? 255 : u < -255 ? -255 : u;" + TWO_COILS)
    assert any("valve centred" in name for name in failures(on_board(careless, fault, duration=0.5)))


def test_a_valve_that_opens_while_the_chip_boots_fails_or_without_an_enable_is_noted(on_board):
    lamp_test = firmware(setup="OCR1A = 255; _delay_ms(60);")
    board = BOARD.replace('"40 ms"', '"100 ms"')
    found = failures(on_board(lamp_test, board=board, duration=0.1))
    assert found == {"slew: valve open while booting": pytest.approx(60, abs=10)}
    result = on_board(lamp_test, board=board.replace('signal = "enable"', "volts = 0"), duration=0.1)
    assert result.passed and any("opened the valve as it booted" in note for note in result.notes)


@pytest.mark.slow
def test_a_chip_that_boots_slowly_and_then_steers_on_fails_controller_reset(tmp_path):
    require_emulator()
    compiled(tmp_path, firmware(setup="_delay_ms(1500); tripped = 0;"))
    rig = load_rig(rig_file(tmp_path, BOARD.replace('"40 ms"', '"1.6 s"')))
    reset = replace(rig.scenarios["controller-reset"], limits=Limits())
    (check,) = (check for check in bench(rig, scenarios=reset, plant="compiled").checks if not check.passed)
    assert check.name == "controller-reset: valve centred after controller reset"
    assert check.time == pytest.approx(reset.faults[0].at + 1.5, abs=0.03)
    cut_short = bench(rig, scenarios=replace(reset, duration=reset.faults[0].at + 0.2), plant="compiled")
    assert any("before the chip had booted" in note for note in cut_short.notes)


def test_a_hang_is_caught_by_the_chips_own_watchdog_and_named(on_board):
    hangs = firmware(TWO_COILS + "wdt_reset(); if (u > 60) for (;;);", "wdt_enable(WDTO_60MS);")
    result = on_board(hangs, duration=0.6)
    (check,) = (check for check in result.checks if not check.passed)
    assert (check.name, check.value) == ("slew: crashes", 1)
    assert "its watchdog reset it" in check.note and "avr-addr2line" in check.advice
    trace = result["slew"].trace
    assert check.time - trace["time"][np.argmax(trace["command"] > 0.23)] == pytest.approx(0.064, abs=0.04)
    assert trace["command"][-1] == 0


@pytest.mark.parametrize(
    ("old", "new", "named", "hint"),
    [
        ('extend = "D9"', 'extend = "D5"', "D5 (extend): never made an output", "It does work D9"),
        ("inputs.D7", "inputs.D6", "D9 (extend): never moved", "Check the rig's [board]"),
        ('"D10" }', '"D10", enable = "D4" }', "D4 (enable): never moved", ""),
    ],
)
def test_a_pin_that_never_moves_is_named(on_board, old, new, named, hint):
    result = on_board(firmware(), board=BOARD.replace(old, new), by=20, duration=1.3)
    (check,) = (check for check in result.checks if not check.passed)
    assert named in check.note and hint in check.advice


def test_an_enable_pin_of_the_wrong_polarity_is_named(on_board):
    board = BOARD.replace('"D10" }', '"D10", enable = "!D4" }')
    result = on_board(firmware(setup="PORTD = 0x10;"), board=board, by=20, duration=1.3)
    (check,) = (check for check in result.checks if not check.passed)
    assert "D4 (enable): never opened the valve towards the setpoint; one may need inverting" in check.note


def test_an_input_on_the_wrong_pin_is_noted(on_board):
    notes = on_board(firmware(), board=BOARD.replace("inputs.A2", "inputs.A1"), duration=0.1).notes
    assert "The firmware measures A2, where nothing is wired, and reads 0 V." in notes
    assert "The firmware never measures A1." in notes


def test_a_signal_that_its_pin_cannot_carry_is_named(on_board):
    narrow = BOARD.replace('"output", range = ["-20 deg", "60 deg"]', '"output", range = ["0 deg", "5 deg"]')
    assert "The output left what A2 can measure." in on_board(firmware(), board=narrow, duration=0.1).notes
    absent = BOARD.replace(
        '"setpoint", range = ["-20 deg", "60 deg"]', '"pressure_a", range = [0, "400 bar"]'
    )
    with pytest.raises(InputError, match="pressure = false"):
        on_board(firmware(), board=absent, base=SKETCH_MACHINE)


SERIAL = (
    BOARD.replace('inputs.A3 = { signal = "setpoint"', 'inputs.A4 = { signal = "setpoint"')
    + """
[board.serial]
baud = 115200
[[board.serial.messages]]
period = "20 ms"
bytes = [
    "FF", { field = "setpoint", type = "uint8", unit = "deg", scale = 2.56, offset = 76.8 },
    { checksum = "xor" },
]
"""
)
LISTENS = """
    volatile uint8_t wanted, a, b;
    ISR(USART_RX_vect) { uint8_t c = UDR0; if (a == 255 && (a ^ b) == c) wanted = b; a = b; b = c; }
""" + firmware(setup="UCSR0B |= _BV(RXCIE0); while (!wanted);", setpoint="4 * wanted")


@pytest.mark.parametrize("kind", ["frames-corrupted", pytest.param("frames-split", marks=pytest.mark.slow)])
def test_setpoints_come_in_the_firmwares_own_messages_through_faults(on_board, kind):
    assert arrived(on_board(LISTENS, TimedFault(kind, 0, "carry-on"), board=SERIAL))


def test_a_period_shorter_than_the_tick_is_refused(on_board):
    with pytest.raises(InputError, match=r"rig.toml:\d+: .*set rate in \[bench\] to 200"):
        on_board(LISTENS, board=SERIAL.replace('"20 ms"', '"5 ms"'))


def test_another_baud_rate_than_the_firmwares_is_named(on_board):
    with pytest.raises(InputError, match=r"listens at about 117647 baud.*sends at 38400"):
        on_board(LISTENS, board=SERIAL.replace("115200", "38400"))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            {
                "text": [
                    "$S,",
                    {"field": "setpoint", "unit": "deg", "decimals": 1},
                    "*",
                    {"checksum": "xor", "skip": 1},
                ]
            },
            b"$S,-90.0*6F",
        ),
        (
            {
                "bytes": [
                    "80 81",
                    {"field": "setpoint", "type": "int16", "unit": "deg", "scale": 100},
                    {"checksum": "sum", "skip": 2},
                ]
            },
            bytes.fromhex("8081d8dcb4"),
        ),
        (
            {
                "byte_order": "big",
                "bytes": [{"field": "stroke", "type": "float32"}, {"field": "setpoint", "type": "uint8"}],
            },
            bytes.fromhex("3f00000000"),
        ),
        (
            {
                "bytes": [
                    {"field": "sequence", "type": "uint8"},
                    {"field": "enable", "type": "uint8"},
                    {"field": "load", "type": "int8"},
                ]
            },
            bytes([44, 1, 127]),
        ),
    ],
)
def test_a_message_is_written_as_the_rig_says(table, expected):
    tick = Tick(300, 0.0, Control.ENABLE, Sample(-math.pi / 2, 0, 0.5, 0, 0, 0, 1, 9e3, 1))
    assert SerialMessage.model_validate(table).encoder()(sent_values(tick)) == expected


def test_text_is_logged_by_line_and_anything_else_in_hexadecimal():
    printed = PrintedLines()
    for tick, data in enumerate([b"one\r\n2 \xc2", b"\xb0\n\x1b[2J\n\x80", b"", b"no end", *[b""] * 6]):
        printed.add(tick / 100, data)
    assert list(printed.lines) == [
        "0.000 s: one",
        "0.000 s: 2 °",
        "0.010 s: 1b 5b 32 4a 0a 80",
        "0.030 s: no end",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("atmega328p", "atmega2560", "'atmega2560' is not emulated"),
        ("inputs.A2", "inputs.A9", "no pin 'A9'"),
        ("inputs.A2", "inputs.D2", "cannot measure a voltage"),
        ("inputs.D7", "inputs.PB1", "D9 is already used by inputs.PB1"),
        ('"output"', '"ouptut"', "did you mean 'output'"),
        ('"output", range = ["-20 deg"', '"output", range = ["-20 mm"', "give an angle"),
        ('"output", range = ["-20 deg"', '"output", range = ["60 deg"', "ends of the range are the same"),
        ("[0.5, 4.5] }\ninputs.A3", "[0, 10] }\ninputs.A3", "10 V is above the chip's supply"),
        (", volts = [0.5, 4.5] }\ninputs.A3", " }\ninputs.A3", "needs its scale"),
        ('signal = "enable"', 'signal = "enable", volts = 5', "is a switch"),
        (', retract = "D10"', "", "none of the known ways"),
        ('retract = "D10"', 'retract = "A6"', "can only be an input"),
        ('type = "uint8", ', "", "lacks its type"),
        ('"FF"', '"FG"', "is not bytes"),
        ("baud = 115200", "baud = 1200", "cannot carry"),
    ],
)
def test_a_mistake_in_the_table_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        load_rig(path := rig_file(tmp_path, (BOARD if old in BOARD else SERIAL).replace(old, new)))
    line = path.read_text(encoding="utf-8").splitlines()[caught.value.line - 1].strip()
    assert line.startswith(("chip", "inputs", "valve", '"F', "baud"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "there is no firmware .*firmware.hex"),
        ({"clock": "realtime"}, "leave out --clock"),
        ({"gains": "gains.toml"}, "build them into its firmware"),
        ({"port": "loop://", "firmware": "a.hex"}, "leave out --port"),
    ],
)
def test_what_cannot_work_on_the_board_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        bench(rig_file(tmp_path), **options)


def test_a_rig_with_a_board_is_simulated_without_its_firmware(tmp_path):
    assert simulate(rig_file(tmp_path), scenarios="step-middle").passed


def test_the_pages_tables_load(tmp_path):
    tables = "".join(re.findall(r"```toml\n(.*?)```", page("board"), re.DOTALL))
    assert len(load_rig(rig_file(tmp_path, tables)).board.serial.messages) == 2


def test_the_sketch_has_the_gains_of_its_rig():
    sketch = (SKETCH / "arduino_pid.ino").read_text(encoding="utf-8")
    typed = {
        name.lower(): float(value) for name, value in re.findall(r"\b([A-Z_]+) = (-?[\d.]+)[,;]", sketch)
    }
    gains = tomllib.loads(SKETCH_RIG)["gains"]
    assert len(gains) >= 8 and gains == {name: typed[name] for name in gains}


@pytest.mark.slow
def test_the_sketch_tracks_within_a_fifth_of_what_was_predicted_and_stops_for_faults(tmp_path):
    require_emulator()
    scenarios = [f"--scenario={name}" for name in ("slew", "disable", "sensor-stuck", "controller-reset")]
    options = "--firmware", built_sketch(tmp_path), "--plant=compiled", "--out", tmp_path, "--strict"
    said = answered("bench", SKETCH / "rig.toml", *options, *scenarios, "--junit", tmp_path / "junit.xml")
    predicted = simulate(SKETCH / "rig.toml", scenarios="slew")["slew"].measures.tracking
    assert said["runs"][0]["measures"]["tracking"] == pytest.approx(predicted, rel=0.2)
    assert "both coils on" in (tmp_path / "junit.xml").read_text(encoding="utf-8")


def test_the_rig_for_agopengps_sends_its_steering_message():
    settings, steering = load_rig(EXAMPLES / "agopengps" / "rig.toml").board.serial.messages
    tick = Tick(0, 0.0, Control.ENABLE, Sample(math.radians(-1.5), *[0] * 8))
    assert steering.encoder()(sent_values(tick)).hex(" ") == "80 81 7f fe 08 32 00 01 6a ff 00 00 00 21"
    assert len(settings.encoder()(sent_values(tick))) == 14
