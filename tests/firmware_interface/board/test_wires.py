"""Open pins, the UART's pins and a broken I²C bus, against the data sheet."""

import pytest

from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import pin_number
from tests.firmware_interface.board.programs import built_sketch, compiled

A1 = pin_number("A1")

# Each byte that it is sent makes it read the ADS1115's configuration, which is 0x8583.
READER = """#include <Wire.h>
void setup() { Serial.begin(115200); Wire.begin(); }
void loop() {
  int order = Serial.read();
  if (order < 0) return;
  if (order == 't') Wire.setWireTimeout(3000, true);
  Wire.beginTransmission(0x48); Wire.write(1); Serial.write(Wire.endTransmission());
  Wire.requestFrom(0x48, 2);
  while (Wire.available()) Serial.write(Wire.read());
}"""
READ_WELL, NOT_ACKNOWLEDGED, TIMED_OUT = b"\0\x85\x83", b"\2", b"\5"


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    return read_image(built_sketch(tmp_path_factory.mktemp("reader"), READER))


def ask(chip, time, order="r", **options):
    return chip.run(time + 0.02, {}, [(time + 0.002, ord(order))], **options).transmitted


@pytest.mark.parametrize(
    ("setting", "open_reading"), [("PORTC = 2", 255), ("PORTC = 0", 0), ("PORTC = 2; MCUCR = _BV(PUD)", 0)]
)
def test_an_open_wire_reads_its_pull_up_digitally_and_on_the_adc(chip, tmp_path, setting, open_reading):
    source = f"""int main(void) {{
        open_uart(); {setting};
        for (;;) {{ get(); put(measure(1) / 4); put(PINC & 2 ? 255 : 0); }}
    }}"""
    chip.power_up(read_image(compiled(tmp_path, source)), watched=0)
    steps = [{}, {A1: 1.0}, {A1: None}, {A1: 4.0}, {A1: None}]
    said = [chip.run(at + 1, volts, [(at + 0.5, 0)]).transmitted for at, volts in enumerate(steps)]
    is_open = bytes([open_reading] * 2)
    assert said == [is_open, bytes([51, 0]), is_open, bytes([204, 255]), is_open]


def test_the_uart_takes_its_pins_from_the_port_and_gives_them_back(chip, tmp_path):
    source = """int main(void) {
        DDRD = 3; UCSR0B = _BV(TXEN0); open_uart(); PORTD = 0; put(PIND & 3); _delay_ms(1);
        UCSR0B = 0; DDRD = 0; UCSR0B = _BV(TXEN0); sei(); for (;;);
    }"""
    chip.power_up(read_image(compiled(tmp_path, source)), watched=0b11)
    activity = chip.run(0.01, {0: 5.0})
    levels = [(edge.driven, edge.high) for edge in activity.edges]
    assert levels == [(0b11, 0), (0b11, 0b10), (0b10, 0b10), (0b11, 0), (0, 0), (0b10, 0b10)]
    assert activity.transmitted == bytes([0b11])


def test_an_open_bus_stays_open_through_a_reset_but_not_a_power_up(chip, reader):
    chip.power_up(reader, watched=0, ads1115=0x48)
    chip.set_i2c_fault("open")
    assert ask(chip, 0.0) == ask(chip, 0.02, reset=True) == NOT_ACKNOWLEDGED
    assert chip.usage().unanswered == []
    chip.set_i2c_fault(None)
    assert ask(chip, 0.04) == READ_WELL
    chip.set_i2c_fault("open")
    chip.power_up(reader, watched=0, ads1115=0x48)
    assert ask(chip, 0.0) == READ_WELL


def test_a_transfer_that_is_cut_reads_ones(chip, reader):
    found = set()
    for microseconds in range(0, 700, 30):
        chip.power_up(reader, watched=0, ads1115=0x48)
        before = chip.run(0.002 + 1e-6 * microseconds, {}, [(0.002, ord("r"))]).transmitted
        chip.set_i2c_fault("open")
        found.add(before + chip.run(0.01, {}).transmitted)
    data_not_acknowledged = b"\3"
    assert found == {NOT_ACKNOWLEDGED, data_not_acknowledged, b"\0", b"\0\xff\xff", b"\0\x85\xff", READ_WELL}


@pytest.mark.parametrize(
    ("order", "while_shorted", "once_mended"), [("r", b"", READ_WELL), ("t", TIMED_OUT, b"")]
)
def test_on_a_shorted_bus_wire_hangs_unless_it_has_a_timeout(chip, reader, order, while_shorted, once_mended):
    chip.power_up(reader, watched=0, ads1115=0x48)
    chip.set_i2c_fault("shorted")
    assert ask(chip, 0.0, order) + chip.run(1.0, {}).transmitted == while_shorted
    chip.set_i2c_fault(None)
    assert chip.run(1.02, {}).transmitted == once_mended
    assert ask(chip, 1.02) == READ_WELL


def test_an_unknown_fault_of_the_bus_is_refused(chip):
    with pytest.raises(ValueError, match="'open' or 'shorted'"):
        chip.set_i2c_fault("cut")
