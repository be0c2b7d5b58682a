"""The emulated chip against its data sheet, with real programs."""

from itertools import pairwise

import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.board import emulator as module
from linkrig.firmware_interface.board.emulator import Emulator
from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import mask_of, pin_number
from linkrig.firmware_interface.board.section import ValvePins
from linkrig.firmware_interface.board.valve_driver import ValveDriver
from tests.firmware_interface.board.programs import built_sketch, compiled, require_emulator

A0, AIN0, AIN1 = map(pin_number, ("A0", "AIN0", "AIN1"))
PWM_PINS = (3, 5, 6, 9, 10, 11)


@pytest.fixture
def flash(chip, tmp_path):
    def flash(source, **options):
        chip.power_up(read_image(compiled(tmp_path, source)), **{"watched": mask_of(PWM_PINS), **options})
        return chip

    return flash


def duties(chip, levels):
    """For each 8-bit level on A0 in turn, what each PWM pin gives over several ticks once it has settled."""
    drivers = [ValveDriver(ValvePins(extend=f"D{pin}", retract="D2")) for pin in PWM_PINS]
    now = 0.0
    for level in levels:
        found = []
        for _ in range(7):
            now += 0.01
            edges = chip.run(now, {A0: (4 * level + 2) * 5 / 1024}).edges
            found.append([driver.command(edges, now) for driver in drivers])
        yield level, [duty for tick in found[3:] for duty in tick]


def test_analog_write_gives_its_duty_on_every_pwm_pin_without_ripple(chip, tmp_path):
    sketch = """
    int pins[] = {3, 5, 6, 9, 10, 11};
    void setup() {}
    void loop() { for (int pin : pins) analogWrite(pin, analogRead(A0) / 4); }
    """
    chip.power_up(read_image(built_sketch(tmp_path, sketch)), watched=mask_of(PWM_PINS))
    for level, found in duties(chip, (0, 1, 77, 254, 255, 128, 0)):
        # Timer 0, on D5 and D6, runs fast PWM, and the others phase-correct PWM.
        fast = (level + 1) / 256 if level else 0
        assert found == pytest.approx(
            [fast if pin in (5, 6) else level / 255 for pin in PWM_PINS] * 4, abs=2e-4
        )


@pytest.mark.parametrize(("mode", "inverted"), [(0xA0, False), (0xF0, True)])
def test_fast_pwm_is_right_at_both_ends_of_its_range(flash, mode, inverted):
    chip = flash(f"""int main(void) {{
        DDRB = 0x0E; DDRD = 0x68;
        TCCR0A = TCCR2A = {mode} | 3; TCCR1A = {mode} | 1; TCCR0B = TCCR2B = 2; TCCR1B = _BV(WGM12) | 2;
        for (;;) OCR1A = OCR1B = OCR0A = OCR0B = OCR2A = OCR2B = measure(0) / 4;
    }}""")
    for level, found in duties(chip, (0, 100, 255, 0)):
        assert found == pytest.approx([abs(inverted - (level + 1) / 256)] * 24, abs=1e-3)


def test_pwm_at_31_khz_and_a_compare_interrupt_keep_their_periods(flash):
    chip = flash("""ISR(TIMER0_COMPA_vect) { PIND = 0x20; OCR0A = OCR0A == 99 ? 199 : 99; }
    int main(void) {
        DDRB = 2; DDRD = 0x20; TCCR1A = 0x81; TCCR1B = 1; OCR1A = 51;
        TCCR0A = 2; OCR0A = 99; TCCR0B = 3; TIMSK0 = 2; sei(); for (;;);
    }""")
    edges = chip.run(0.02, {}).edges
    for pin, cycles in ((9, {102, 408}), (5, {6400, 12800})):
        times = [now.time for before, now in pairwise(edges) if (before.high ^ now.high) >> pin & 1][2:]
        lengths = [16e6 * (later - earlier) for earlier, later in pairwise(times)]
        assert sorted(lengths[:2]) == pytest.approx(sorted(cycles), abs=8)
        assert lengths[2:] == pytest.approx(lengths[:-2], abs=12)


@pytest.mark.slow
def test_no_byte_is_lost_while_a_sketch_talks_and_listens_at_once(chip, tmp_path):
    sketch = """void setup() { Serial.begin(115200); }
    void loop() { if (Serial.available()) Serial.write(Serial.read()); }"""
    chip.power_up(read_image(built_sketch(tmp_path, sketch)), watched=0)
    sent = bytes(range(256)) * 8
    assert (
        chip.run(0.2, {}, [(0.01 + at * 10 / 115_200, byte) for at, byte in enumerate(sent)]).transmitted
        == sent
    )
    assert chip.usage().baud == pytest.approx(115_200, rel=0.03)


def test_the_receiver_holds_three_bytes_and_none_while_it_is_off(flash):
    chip = flash("int main(void) { _delay_ms(1); open_uart(); _delay_ms(5); for (;;) put(get()); }")
    serial = [(0.0005, 9), *((0.002 + 1e-4 * at, at) for at in range(6))]
    assert (chip.run(0.01, {}, serial).transmitted, chip.usage().unheard) == (bytes([0, 1, 2]), 1)


def test_a_free_running_adc_wakes_a_sleeping_chip_at_its_own_rate(flash):
    chip = flash("""EMPTY_INTERRUPT(ADC_vect);
    int main(void) {
        DDRB = 2; ADMUX = _BV(REFS0); ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADATE) | _BV(ADIE) | 7; sei();
        for (;;) { sleep_mode(); if (ADC == 512) PINB = 2; }
    }""")
    assert len(chip.run(0.1, {A0: 2.501}).edges) == pytest.approx(0.1 * 16e6 / 128 / 13, rel=0.01)


def test_an_open_pin_follows_its_pull_up_and_a_wired_one_its_volts(flash):
    chip = flash("int main(void) { open_uart(); PORTD = 0x50; _delay_us(1); put(PIND & 0xF0); for (;;); }")
    assert chip.run(0.001, {6: 0.0, 7: 5.0}).transmitted == b"\x90"


I2C = """
static int step(int control) {
    TWCR = control | _BV(TWINT) | _BV(TWEN); loop_until_bit_is_set(TWCR, TWINT); return TWSR;
}
static int send(int byte) { TWDR = byte; return step(0); }
static int call(int address) { step(_BV(TWSTA)); return send(address); }
static void print(int pointer) {
    call(0x92); send(pointer); call(0x93); step(_BV(TWEA)); put(TWDR); step(0); put(TWDR);
}
"""


@pytest.mark.parametrize(
    ("config", "counts"), [(0xC183, 16000), (0x8583, -8000), (0xD583, 32767), (0x5283, 28000)]
)
def test_the_ads1115_converts_as_it_is_configured_and_takes_its_time(flash, config, counts):
    chip = flash(
        I2C
        + f"""int main(void) {{
            open_uart(); TWBR = 72; put(call(0x90));
            call(0x92); send(1); send({config >> 8}); send({config & 0xFF});
            _delay_ms(6); print(0); _delay_ms(2); print(0); for (;;);
        }}""",
        ads1115=0x49,
    )
    not_acknowledged = b"\x20"
    said = chip.run(0.02, {AIN0: 3.0, AIN1: 3.5}).transmitted
    assert said == not_acknowledged + bytes(2) + counts.to_bytes(2, "big", signed=True)
    assert chip.usage().unanswered == [0x48]


def test_a_reset_frees_the_pins_and_keeps_the_eeprom(flash):
    chip = flash("""int main(void) {
        open_uart(); put(MCUSR);
        uint8_t boots = eeprom_read_byte(0) + 1; eeprom_write_byte(0, boots); put(boots);
        DDRB = PORTB = 2; if (boots == 1) wdt_enable(WDTO_30MS);
        sei(); for (;;);
    }""")
    assert chip.run(0.01, {}).transmitted == bytes([1, 0])
    activity = chip.run(0.1, {}, reset=True)
    assert activity.transmitted == bytes([2, 1, 8, 2])
    assert [(upset.kind, upset.time) for upset in activity.upsets] == [
        ("watchdog", pytest.approx(0.042, abs=1e-3))
    ]
    assert [edge.time for edge in activity.edges if not edge.driven] == pytest.approx([0.01, 0.042], abs=1e-3)


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("abort();", "halt"),
        ("((void (*)(void))0x2000)();", "illegal-instruction"),
        ("TCCR0B = 3; TIMSK0 = 1; sei();", "restart"),
        ("deeper();", "stack-overflow"),
    ],
)
def test_each_kind_of_crash_is_named(flash, body, kind):
    chip = flash(f"""volatile char kept[1500];
    void deeper(void) {{
        volatile char room[100]; room[0] = kept[0]++; if (room[0] < 8) deeper(); room[1] = 0;
    }}
    int main(void) {{ {body} sei(); for (;;); }}""")
    assert {upset.kind for upset in chip.run(0.01, {}).upsets} == {kind}


@pytest.mark.parametrize(
    ("body", "kinds"),
    [
        ("on_task(0);", []),
        ("on_task(0); frames(9, 150);", ["stack-overflow"]),
        ("on_task(0); frames(99, 1);", ["stack-overflow"]),
        ("on_task(0); big_frame();", ["stack-overflow"]),
        ("on_task(80);", ["stack-overflow"]),
    ],
)
def test_a_task_may_have_its_stack_among_the_variables_but_no_stack_may_overflow(flash, body, kinds):
    chip = flash(f"""#define APART __attribute__((noinline, noclone))
    volatile char task_stack[300], kept[1200];
    APART void touch(volatile char *room) {{ kept[0] = *room; }}
    APART void big_frame(void) {{ volatile char room[700]; touch(room); }}
    APART void frames(int depth, int size) {{
        volatile char room[size]; if (depth) frames(depth - 1, size); touch(room);
    }}
    APART void on_task(int depth) {{
        static unsigned main_stack;
        main_stack = SP; SP = (unsigned)&task_stack[299]; frames(depth, 20); SP = main_stack;
    }}
    int main(void) {{ {body} sei(); for (;;); }}""")
    assert [upset.kind for upset in chip.run(0.01, {}).upsets] == kinds


def test_the_wear_of_each_eeprom_cell_and_any_use_of_spi_are_counted(flash):
    chip = flash("""int main(void) {
        for (int pass = 0; pass < 3; pass++) {
            eeprom_write_byte((uint8_t *)5, 1); eeprom_update_byte((uint8_t *)700, 1);
        }
        if (MCUSR & _BV(EXTRF)) { SPCR = _BV(SPE) | _BV(MSTR); SPDR = 1; }
        sei(); for (;;);
    }""")
    assert (chip.usage().eeprom_writes, chip.usage().used_spi) == ({}, False)
    chip.run(0.1, {})
    assert (chip.usage().eeprom_writes, chip.usage().used_spi) == ({5: 3, 700: 1}, False)
    chip.run(0.2, {}, reset=True)
    assert (chip.usage().eeprom_writes, chip.usage().used_spi) == ({5: 6, 700: 1}, True)


def test_what_is_not_emulated_gives_no_verdict(flash):
    chip = flash("int main(void) { CLKPR = 0x80; CLKPR = 1; sei(); for (;;); }")
    with pytest.raises(NoVerdictError, match=r"divides the chip's clock.*emulator cannot"):
        chip.run(0.01, {})


def test_an_emulator_that_dies_gives_no_verdict():
    require_emulator()
    with Emulator() as chip, pytest.raises(NoVerdictError, match="the emulator has ended"):
        chip._process.kill()
        chip.usage()


@pytest.mark.parametrize(("node", "version"), [(None, None), ("node", None), ("node", "0.20.0")])
def test_without_the_emulator_the_message_gives_the_command(monkeypatch, tmp_path, node, version):
    monkeypatch.setattr(module.shutil, "which", {node: str(tmp_path / "bin/node")}.get)
    monkeypatch.setenv("NODE_PATH", str(tmp_path))
    if version:
        (tmp_path / "avr8js").mkdir()
        (tmp_path / "avr8js/package.json").write_text(f'{{"version": "{version}"}}')
    with pytest.raises(InputError, match=f"{version or ''}.*{module.INSTALL}"):
        Emulator()
