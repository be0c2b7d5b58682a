"""The timers, the pins' interrupts, the watchdog and the converters against their data sheets."""

import pytest

from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import mask_of, pin_number
from tests.firmware_interface.board.programs import built_sketch, compiled
from tests.firmware_interface.board.waveforms import (
    CLEAR,
    DISCONNECTED,
    DRIVE_OUTPUTS,
    HERTZ,
    MODES,
    OUTPUTS,
    SET,
    TOGGLE,
    program,
    random_settings,
    set_mode,
    settled_waveforms,
    stretches,
)


@pytest.fixture
def run(chip, tmp_path):
    """Gives a function that runs the statements `body` for some seconds, and returns what the chip did."""

    def run(body, seconds=0.02, *, before="", volts=None):
        source = f"{before}\nint main(void) {{ open_uart(); {body} sei(); for (;;); }}"
        chip.power_up(read_image(compiled(tmp_path, source)), watched=mask_of(range(2, 20)), ads1115=0x48)
        return chip.run(seconds, volts or {})

    return run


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
    force = "TCCR1C = 0xC0;" if timer == 1 else f"TCCR{timer}B = 0xC0;"
    body = f"{DRIVE_OUTPUTS} ICR1 = 200; OCR{timer}A = 100; OCR{timer}B = 50;"
    expected = []
    for level in (1, 0):
        # The port has the other level, so that it is plain which of the two is on the pin.
        body += f"PORTB = PORTD = {0 if level else 0xFF};"
        body += set_mode(timer, 0, SET if level else CLEAR, 0) + force
        for mode in MODES[timer]:
            # The timer passes its compare values and its TOP while disconnected, and is then stopped.
            body += f"TCNT{timer} = 1; {set_mode(timer, mode, DISCONNECTED, 1)}"
            body += f"_delay_us(150); {put_levels(timer)}"
            body += f"TCCR{timer}B &= ~7; {set_mode(timer, mode, CLEAR, 0)} {put_levels(timer)}"
            expected += [1 - level, 1 - level, level, level]
    assert list(run(body, 0.03).transmitted) == expected


def test_an_output_begins_low_whatever_its_port_holds(run):
    body = f"{DRIVE_OUTPUTS} PORTB = 0xFF; TCCR1A = 0xA1; {put_levels(1)}"
    assert list(run(body).transmitted) == [0, 0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("timer", OUTPUTS)
def test_every_mode_gives_the_data_sheets_waveform_to_the_cycle(run, timer, seed):
    settings = random_settings(timer, seed)
    edges = run(*program(settings)).edges
    for setting, found in zip(settings, settled_waveforms(edges, settings), strict=True):
        assert found == [setting.waveform(0), setting.waveform(1)], setting


# Timer 1 ticks every 64 cycles here, and this waits until it has just reached `count` on its way up.
AT_COUNT = "static void at(unsigned count) { while (TCNT1 != count - 1); while (TCNT1 != count); }"


@pytest.mark.parametrize(
    ("mode", "change", "ticks"),
    [
        pytest.param(14, "OCR1A = 30;", [51, 49, 31, 69], id="fast PWM loads at BOTTOM"),
        pytest.param(10, "OCR1A = 30;", [100, 118, 60, 138], id="phase correct loads at TOP"),
        pytest.param(8, "OCR1A = 30;", [100, 98, 80, 138], id="frequency correct loads at BOTTOM"),
        pytest.param(14, "ICR1 = 10;", [51, 65536 - 51 + 11], id="a missed TOP runs on to 0xFFFF"),
        pytest.param(14, "TCNT1 = 50;", [20 + 50 + 51, 49], id="a write to the counter hides a match"),
        pytest.param(10, "TCNT1 = 70;", [49 + 20 + 30, 49], id="a missed match is made up for at TOP"),
    ],
)
def test_a_change_in_mid_period_acts_when_the_data_sheet_says(run, mode, change, ticks):
    """`ticks` are the lengths of the pulse in which the change is made, and of the stretches after it."""
    body = f"{DRIVE_OUTPUTS} ICR1 = 99; OCR1A = 50; {set_mode(1, mode, CLEAR, 3)} at(20); at(20); {change}"
    found = stretches(run(body, 0.3, before=AT_COUNT).edges, 9)
    pulses = found[next(index for index, (level, _) in enumerate(found) if level) :]
    assert [cycles / 64 for _, cycles in pulses[: len(ticks)]] == ticks


def test_writing_the_clock_select_bits_again_does_not_hold_a_timer_up(run):
    body = f"{DRIVE_OUTPUTS} OCR1A = 9; for (;;) {{ {set_mode(1, 4, TOGGLE, 5)} }}"
    assert {cycles for _, cycles in stretches(run(body).edges, 9)} == {10 * 1024}


def test_timers_that_gtccr_holds_start_together(run):
    body = f"{DRIVE_OUTPUTS} OCR0A = OCR1A = OCR2A = 9; GTCCR = _BV(TSM) | _BV(PSRASY) | _BV(PSRSYNC);"
    for timer, mode, clock in ((0, 2, 3), (1, 4, 3), (2, 2, 4)):
        body += f"{set_mode(timer, mode, TOGGLE, clock)} _delay_us(30);"
    edges = run(body + "GTCCR = 0;").edges
    first_rises = {next(edge.time for edge in edges if edge.high >> pin & 1) for pin in (6, 9, 11)}
    assert len(first_rises) == 1


@pytest.mark.parametrize(("clock", "count"), [(6, 3), (7, 4)])
def test_a_timer_counts_the_falling_or_the_rising_edges_on_its_clock_pin(run, clock, count):
    body = f"DDRD = 0x30; TCCR0B = TCCR1B = {clock}; for (int i = 0; i < 7; i++) PIND = 0x30;"
    assert list(run(body + "_delay_us(1); put(TCNT0); put(TCNT1);").transmitted) == [count, count]


def test_clearing_one_flag_leaves_the_others(run):
    body = "ICR1 = 99; TCCR1A = 2; TCCR1B = 0x19; _delay_us(20); TCCR1B = 0x18; put(TIFR1);"
    body += 'TIFR1 = _BV(OCF1A); put(TIFR1); asm volatile("sbi 0x16, 0"); put(TIFR1);'
    assert list(run(body).transmitted) == [0x27, 0x25, 0x24]


# Each handler sends its own letter. That of INT1 raises its pin on its third call.
PIN_HANDLERS = """
ISR(INT0_vect) { put('0'); }
ISR(INT1_vect) { static char calls; put('1'); if (++calls == 3) PORTD |= 8; _delay_us(1); }
ISR(PCINT0_vect) { put('B'); }
ISR(PCINT1_vect) { put('C'); }
"""


@pytest.mark.parametrize(
    ("body", "handled"),
    [
        pytest.param("PCMSK0 = PCICR = 1; PORTB = 1; PCMSK2 = 0;", b"B", id="another mask loses nothing"),
        pytest.param("PCMSK0 = 1; PORTB = 1; PCMSK2 = 1;", b"", id="another mask enables nothing"),
        pytest.param("PCMSK0 = 1; PORTB = 1; PCICR = 1;", b"B", id="a change waits to be enabled"),
        pytest.param("PCMSK0 = PCICR = 1; PORTB = 1; PCICR = 0;", b"", id="a change is disabled in time"),
        pytest.param(
            "PCICR = 3; PCMSK0 = PCMSK1 = 1; PORTB = PORTC = 1; PCIFR |= 1;", b"C", id="SBI clears one"
        ),
        pytest.param("EICRA = 3; PORTD = 4; EIMSK = 1;", b"0", id="an edge waits to be enabled"),
        pytest.param("EIMSK = 1; EICRA = 3;", b"", id="a low level leaves no flag"),
        pytest.param("EIMSK = 2; EIFR = 2;", b"111", id="a low level lasts"),
    ],
)
def test_a_pins_interrupt_is_taken_if_its_flag_and_its_enable_bit_are_set(run, body, handled):
    assert run(f"DDRB = DDRC = 1; DDRD = 0x0C; {body}", before=PIN_HANDLERS).transmitted == handled


def test_the_adc_reads_a_pin_its_bandgap_and_ground(run):
    body = "put(measure(0) / 4); put(measure(14) / 4); put(measure(15) / 4);"
    assert list(run(body, volts={pin_number("A0"): 2.5}).transmitted) == [128, int(256 * 1.1 / 5), 0]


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
            "configure(0xC383); _delay_ms(4); configure(0x5283);"
            "_delay_ms(5); print(); _delay_ms(7); print();",
            [8000, 24000],
        ),
        # A single conversion cannot be started while another runs, so AIN1 is never converted.
        ("configure(0x4283); _delay_ms(4); configure(0xD383); _delay_ms(20); print();", [8000]),
    ],
)
def test_a_conversion_that_is_running_ends_with_the_old_settings(run, body, counts):
    activity = run(body, 0.03, before=ADS1115, volts={pin_number("AIN0"): 1.0, pin_number("AIN1"): 3.0})
    assert activity.transmitted == b"".join(count.to_bytes(2, "big") for count in counts)


def set_watchdog(bits):
    """Gives the C of the data sheet's timed sequence, which does not restart the count."""
    return f"WDTCSR = _BV(WDCE) | _BV(WDE); WDTCSR = {bits};"


@pytest.mark.parametrize(
    ("body", "milliseconds"),
    [
        pytest.param(
            "wdt_enable(WDTO_60MS); _delay_ms(50); wdt_reset(); _delay_ms(20); wdt_enable(WDTO_15MS);",
            86,
            id="shortened after its first period",
        ),
        pytest.param("wdt_enable(WDTO_15MS); _delay_ms(10); wdt_enable(WDTO_60MS);", 74, id="lengthened"),
        pytest.param(
            f"wdt_enable(WDTO_2S); _delay_ms(30); {set_watchdog('_BV(WDE)')}", 30, id="over already"
        ),
        pytest.param("wdt_enable(WDTO_30MS); _delay_ms(9); WDTCSR |= _BV(WDE);", 32, id="a write is no WDR"),
        pytest.param("WDTCSR = _BV(WDE) | 3;", 16, id="on without unlocking"),
        pytest.param("wdt_enable(WDTO_30MS); WDTCSR = 0;", 32, id="not off without unlocking"),
        pytest.param(f"{set_watchdog('_BV(WDE) | _BV(WDIE)')} for (;;) PINC;", 32, id="interrupt not taken"),
    ],
)
def test_the_watchdog_resets_the_chip_when_the_data_sheet_says(run, body, milliseconds):
    upset = run(body, 0.1).upsets[0]
    assert (upset.kind, 1000 * upset.time) == ("watchdog", pytest.approx(milliseconds, abs=0.1))


def test_the_watchdog_is_off_after_its_own_reset_as_on_an_uno(run):
    activity = run("put(WDTCSR); if (!(MCUSR & _BV(WDRF))) wdt_enable(WDTO_15MS);", 0.1)
    assert (activity.transmitted, len(activity.upsets)) == (bytes(2), 1)


def test_the_watchdogs_interrupt_repeats_when_it_cannot_reset_the_chip(run):
    activity = run("WDTCSR = _BV(WDIE);", 0.07, before="ISR(WDT_vect) { put(WDTCSR); }")
    assert (activity.transmitted, activity.upsets) == (bytes([0x40] * 4), [])
