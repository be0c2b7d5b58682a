import random

import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.board.image import read_image
from tests.firmware_interface.board.programs import compiled
from tests.firmware_interface.builds import run

PROGRAM = """
uint8_t EEMEM stored[] = {7, 9};
volatile char given[4] = "abc", cleared[20];
int main(void) { return given[1] + cleared[1]; }
"""


@pytest.fixture(scope="module")
def elf(tmp_path_factory):
    return compiled(tmp_path_factory.mktemp("image"), PROGRAM)


def test_hex_and_elf_give_what_the_avr_tools_make_of_them(elf):
    run("avr-objcopy", "-O", "binary", "-R", ".eeprom", elf, "flash.bin", cwd=elf.parent)
    for image in map(read_image, (elf, elf.with_suffix(".hex"))):
        assert image.flash == (elf.parent / "flash.bin").read_bytes()
        assert (image.eeprom, image.variables_end) == (b"\7\11", 0x100 + 24)


@pytest.mark.parametrize(
    ("chip", "named"),
    [("atmega2560", "2560"), ("atmega32u4", "32[Uu]4"), ("atmega168", "168"), ("attiny85", "tiny85")],
)
def test_firmware_for_another_chip_is_named(tmp_path, chip, named):
    built = compiled(tmp_path, PROGRAM, chip)
    for path in (built, built.with_suffix(".hex")):
        with pytest.raises(InputError, match=f"built for .*{named}.*build it for the ATmega328P"):
            read_image(path)


@pytest.mark.parametrize(
    ("name", "spoil", "cause"),
    [
        ("a.hex", lambda data: data.replace(b":10001000", b":10002000"), r"a.hex:2: .*checksum is wrong"),
        ("a.hex", lambda data: b"".join(data.splitlines(True)[:5]), "cut short"),
        ("a.hex", lambda data: data[:60], r"a.hex:2: .*(no record|length)"),
        ("a.hex", lambda data: b"<!DOCTYPE html>\n" + data, "no record of Intel HEX"),
        ("a.hex", lambda data: b":020000040800F2\n" + data, "past the chip's 32 KB"),
        ("a.hex", lambda data: b":04000000008000205C\n:00000001FF\n", "reset vector"),
        ("a.hex", lambda data: b"", "empty"),
        ("a.elf", lambda data: data[:200], "cut short"),
        ("a.elf", lambda data: data[:18] + b"\x28" + data[19:], "built for an ARM chip"),
        ("a.elf", lambda data: data[1:], "neither ELF nor Intel HEX"),
        ("a.ino", lambda data: data, "source code; compile it"),
    ],
)
def test_a_damaged_file_is_named(elf, tmp_path, name, spoil, cause):
    (tmp_path / name).write_bytes(spoil(elf.with_suffix(".elf" if name == "a.elf" else ".hex").read_bytes()))
    with pytest.raises(InputError, match=cause):
        read_image(tmp_path / name)


@pytest.mark.parametrize("suffix", [".hex", ".elf"])
def test_random_damage_is_refused_or_read_and_a_hex_is_never_misread(elf, tmp_path, suffix):
    whole, path, dice = elf.with_suffix(suffix).read_bytes(), tmp_path / f"damaged{suffix}", random.Random(1)
    refused = 0
    for _ in range(200):
        data = bytearray(whole)
        data[dice.randrange(200)] = dice.randrange(256)
        path.write_bytes(data)
        try:
            image = read_image(path)
        except InputError:
            refused += 1
        else:
            assert suffix == ".elf" or image.flash == read_image(elf).flash
    assert refused > 10
