"""Which instructions and lines of real programs have run."""

import pickle
import random
import re
from dataclasses import replace

import pytest

from linkrig.firmware_interface.board.coverage import firmware_coverage
from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.instructions import instruction_words
from tests.firmware_interface.board.programs import built_sketch
from tests.firmware_interface.builds import make, run

SKETCH = """const char TABLE[] PROGMEM = "a table that would pass for instructions";
volatile int seen = 3;
void neverCalled() { seen = 4; }
void setup() { Serial.begin(9600); }
void loop() {
  if (digitalRead(7)) {
    seen = pgm_read_byte(TABLE + seen % 8);
  }
  delay(1);
}
"""
ONLY_WITH_D7 = (7, "seen = pgm_read_byte(TABLE + seen % 8);")


@pytest.fixture(scope="module")
def elf(tmp_path_factory):
    return built_sketch(tmp_path_factory.mktemp("coverage"), SKETCH).with_suffix(".elf")


def coverage_of(chip, image, volts):
    chip.power_up(image, watched=0)
    chip.run(0.5, {7: volts})
    return firmware_coverage(image, chip.executed())


def unrun(coverage):
    return [(line.number, line.text) for line in coverage.unrun]


@pytest.mark.parametrize("flags", ["-flto -gdwarf-2", "-flto -gdwarf-4", "-flto -g", "-gdwarf-2", "-g"])
def test_the_line_that_did_not_run_is_found_in_each_kind_of_debug_information(chip, elf, tmp_path, flags):
    (tmp_path / "arduino_pid.ino").write_text(SKETCH)
    (tmp_path / "Makefile").write_text(
        elf.with_name("Makefile").read_text().replace("-flto -gdwarf-2", flags)
    )
    make(tmp_path)
    image = pickle.loads(pickle.dumps(read_image(tmp_path / "arduino_pid.elf")))
    # The second run shows that nothing of the first is left over, although its traces are.
    high, low = coverage_of(chip, image, 5.0), coverage_of(chip, image, 0.0)
    assert (unrun(high), unrun(low)) == ([], [ONLY_WITH_D7])
    assert low.unrun[0].file == (tmp_path / "arduino_pid.ino").as_posix()
    assert low.lines_run + 1 == low.lines == high.lines_run <= 7
    assert low.instructions_run < high.instructions_run < high.instructions == low.instructions


def test_a_line_whose_code_is_all_inlined_from_the_core_is_counted(elf):
    lines = [line.number for line in firmware_coverage(read_image(elf), b"").unrun]
    assert lines == [4, 6, 7, 9]


def test_the_instructions_are_those_that_the_disassembler_finds_in_the_code(elf):
    listing = run("avr-objdump", "-d", elf, cwd=elf.parent)
    vectors, code = listing.split("<__ctors_end>:")
    code = re.sub(r"<__bad_interrupt>:\n.*", "", code)
    used = [line for line in vectors.splitlines() if re.search("jmp.*<(__vector_|__ctors_end)", line)]
    addresses = re.findall(r"(?m)^ +([0-9a-f]+):\t", "\n".join([*used, code]))
    assert instruction_words(read_image(elf).flash) == {int(address, 16) // 2 for address in addresses}


def test_a_hex_has_the_same_instructions_and_no_lines(chip, elf):
    with_lines = coverage_of(chip, read_image(elf), 0.0)
    without = coverage_of(chip, read_image(elf.with_suffix(".hex")), 0.0)
    assert without == replace(with_lines, lines_run=0, lines=0, unrun=())


@pytest.mark.parametrize("content", [None, b"\0binary\n" * 20, b"long\n" * 300_000, b"short\n"], ids=range(4))
def test_a_line_has_no_text_unless_its_file_is_a_small_text_file(chip, elf, content):
    source = elf.with_suffix(".ino")
    source.unlink(missing_ok=True)
    if content:
        source.write_bytes(content)
    assert unrun(coverage_of(chip, read_image(elf), 0.0)) == [(7, "")]


def test_damaged_debug_information_never_costs_more_than_the_lines(elf):
    image, dice = read_image(elf), random.Random(1)
    whole = firmware_coverage(image, b"")
    assert firmware_coverage(replace(image, elf=image.elf[:-2000]), b"") == replace(whole, lines=0, unrun=())
    for _ in range(30):
        data = bytearray(image.elf)
        for _ in range(20):
            data[dice.randrange(len(image.flash), len(data))] = dice.randrange(256)
        assert firmware_coverage(replace(image, elf=bytes(data)), b"").instructions == whole.instructions
