"""The timers, the watchdog and the ADS1115 against their data sheets, where firmware changes them as they run."""

from itertools import pairwise

import pytest

from linkrig.firmware_interface.board.emulator import Emulator
from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import mask_of, pin_number
from tests.firmware_interface.board.programs import built_sketch, compiled, require_emulator

HERTZ = 16e6
#: The pins of each timer's outputs A and B.
OUTPUTS = {0: (6, 5), 1: (9, 10), 2: (11, 3)}
DRIVE_OUTPUTS = "DDRB = 0x0E; DDRD = 0x68;"


@pytest.fixture(scope="module")
def chip():
    require_emulator()
    with Emulator() as emulator:
        yield emulator


@pytest.fixture
def run(chip, tmp_path):
    """Gives a function that runs the statements `body` for some seconds, and returns what the chip did."""

    def run(body, seconds=0.02, *, before="", volts=None):
        source = f"{before}\nint main(void) {{ open_uart(); {body} sei(); for (;;); }}"
        chip.power_up(read_image(compiled(tmp_path, source)), watched=mask_of(range(2, 14)), ads1115=0x48)
        return chip.run(seconds, volts or {})

    return run


def stretches(edges, pin):
    """Gives the level and the length in cycles of each stretch between two changes of `pin`."""
    changes = [now for before, now in pairwise(edges) if (before.high ^ now.high) >> pin & 1]
    return [
        (start.high >> pin & 1, round((end.time - start.time) * HERTZ)) for start, end in pairwise(changes)
    ]


def set_mode(timer, mode, outputs, clock):
    """Gives the C that sets a timer's waveform mode, the same COM bits for both outputs, and its clock."""
    control_a = outputs << 6 | outputs << 4 | mode & 3
    return f"TCCR{timer}A = {control_a}; TCCR{timer}B = {(mode >> 2) << 3 | clock};"


def put_levels(timer):
    """Gives the C that sends the levels on a timer's two pins."""
    levels = [f"PIND >> {pin}" if pin < 8 else f"PINB >> {pin - 8}" for pin in OUTPUTS[timer]]
    return "_delay_us(1); " + "".join(f"put({level} & 1);" for level in levels)


def test_a_sketch_that_turns_its_pwm_off_and_on_in_every_pass_keeps_most_of_its_duty(chip, tmp_path):
    sketch = """void setup() {}
    void loop() {
        for (int pin = 0; pin < 4; pin++) analogRead(A0);
        analogWrite(5, 0); analogWrite(5, 128);
        analogWrite(9, 0); analogWrite(9, 128);
        analogWrite(3, 0); analogWrite(3, 128);
    }"""
    chip.power_up(read_image(built_sketch(tmp_path, sketch)), watched=mask_of((3, 5, 9)))
    edges = chip.run(0.5, {}).edges
    for pin in (3, 5, 9):
        cycles_high = sum(cycles for level, cycles in stretches(edges, pin) if level)
        assert 0.45 < cycles_high / (0.5 * HERTZ) < 0.51


@pytest.mark.parametrize("timer", OUTPUTS)
def test_an_output_keeps_its_level_while_it_is_disconnected_in_every_mode(run, timer):
    modes = [mode for mode in range(16) if mode != 13] if timer == 1 else [0, 1, 2, 3, 5, 7]
    force = "TCCR1C = 0xC0;" if timer == 1 else f"TCCR{timer}B = 0xC0;"
    body = f"{DRIVE_OUTPUTS} ICR1 = 200; OCR{timer}A = 100; OCR{timer}B = 50;"
    expected = []
    for level in (1, 0):
        # The port has the other level, so that it is plain which of the two is on the pin.
        body += f"PORTB = PORTD = {0 if level else 0xFF}; {set_mode(timer, 0, 2 + level, 0)} {force}"
        for mode in modes:
            # The timer passes its compare values and its TOP while disconnected, and is stopped to be looked at.
            body += f"TCNT{timer} = 1; {set_mode(timer, mode, 0, 1)} _delay_us(150); {put_levels(timer)}"
            body += f"TCCR{timer}B &= ~7; {set_mode(timer, mode, 2, 0)} {put_levels(timer)}"
            expected += [1 - level, 1 - level, level, level]
    assert list(run(body, 0.03).transmitted) == expected


def test_an_output_begins_low_whatever_its_port_holds(run):
    body = f"{DRIVE_OUTPUTS} PORTB = 0xFF; TCCR1A = 0xA1; {put_levels(1)}"
    assert list(run(body).transmitted) == [0, 0]


ADS1115 = """
static void step(int control) { TWCR = control | _BV(TWINT) | _BV(TWEN); loop_until_bit_is_set(TWCR, TWINT); }
static void send(int byte) { TWDR = byte; step(0); }
static void call(int address) { step(_BV(TWSTA)); send(address); }
static void configure(unsigned word) { TWBR = 12; call(0x90); send(1); send(word >> 8); send(word); }
static void print(void) { call(0x90); send(0); call(0x91); step(_BV(TWEA)); put(TWDR); step(0); put(TWDR); }
"""


@pytest.mark.parametrize(
    ("body", "counts"),
    [
        # 0x4283 converts AIN0 continuously, once in 7.8 ms, and writing it again does not hold that up.
        ("for (int i = 0; i < 4; i++) { configure(0x4283); _delay_ms(3); } print();", [8000]),
        # The input, the gain and the rate all change in the middle of a conversion.
        (
            "configure(0x4283); _delay_ms(4); configure(0x50E3);"
            "_delay_ms(2); print(); _delay_ms(2); print(); _delay_ms(1); print();",
            [0, 8000, 16000],
        ),
        # A single conversion also ends as it began, when continuous ones are asked for.
        (
            "configure(0xC383); _delay_ms(4); configure(0x5283); _delay_ms(5); print(); _delay_ms(7); print();",
            [8000, 24000],
        ),
        # A single conversion cannot be started while another runs, so AIN1 is never converted.
        ("configure(0x4283); _delay_ms(4); configure(0xD383); _delay_ms(20); print();", [8000]),
    ],
)
def test_a_conversion_that_is_running_ends_with_the_old_settings(run, body, counts):
    activity = run(body, 0.03, before=ADS1115, volts={pin_number("AIN0"): 1.0, pin_number("AIN1"): 3.0})
    assert activity.transmitted == b"".join(count.to_bytes(2, "big") for count in counts)
