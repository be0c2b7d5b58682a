"""Reads an ATmega328P's firmware from Intel HEX or ELF, and refuses it if damaged or for another chip."""

from __future__ import annotations

import hashlib
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from linkrig.common.errors import InputError
from linkrig.common.text_files import MAX_FILE_BYTES, read_bytes, read_text

FLASH_BYTES = 32 * 1024
_EEPROM_BYTES = 1024
_RAM_START, _RAM_END = 0x100, 0x8FF
# Where the AVR tools put the other memories, in the one address space of a file. The last holds the fuses.
_EEPROM_AT, _FUSES_AT, _AVR_END = 0x810000, 0x820000, 0x860000

_REBUILD = "build it for the ATmega328P, as for an Arduino Uno or Nano"
_COPY_AGAIN = "build or copy the file again"
_ELF_AVR = 83
_ELF_MACHINES = {3: "a PC", 62: "a PC", 40: "an ARM chip", 183: "an ARM chip", 94: "an ESP", 243: "RISC-V"}
_CHIP_BY_RAM_END = {
    0x25F: "an ATtiny85",
    0x45F: "an ATmega8",
    0x4FF: "an ATmega168",
    0xAFF: "an ATmega32U4 (Leonardo, Micro)",
    0x21FF: "an ATmega2560 or 1280 (Mega)",
    0x3FFF: "an ATmega4809 (Nano Every)",
}
# avr-libc's start-up code. It loads r29:r28 with the end of RAM, and writes that to the stack pointer.
_SETS_STACK = re.compile(
    rb"([\xc0-\xcf][\xe0-\xef])([\xd0-\xdf][\xe0-\xef])(?:\xde\xbf\xcd\xbf|\xcd\xbf\xde\xbf)"
)
# It then clears the variables: ldi (the high byte of their end), ldi, ldi, rjmp, st X+, cpi (its low byte).
_CLEARS_VARIABLES = re.compile(rb"(?s)(.[\xe0-\xef])....\x01\xc0\x1d\x92([\xa0-\xaf][\x30-\x3f])")

_Piece = tuple[int, bytes]


@dataclass(frozen=True)
class Image:
    """What is programmed into the chip. The stack must stay above `variables_end`, an address in RAM."""

    name: str
    flash: bytes
    eeprom: bytes
    variables_end: int
    #: The whole file if it is an .elf, for its debug information.
    elf: bytes = field(default=b"", repr=False, compare=False)

    @property
    def digest(self) -> str:
        """Tells one build from another, and is the same for its HEX and its ELF."""
        return hashlib.sha256(self.flash).hexdigest()[:8]


def read_image(path: Path) -> Image:
    if path.suffix.lower() in (".ino", ".c", ".cpp"):
        advice = "compile it, in the Arduino IDE with Sketch > Export Compiled Binary, and name the .hex"
        raise InputError(f"this is source code; {advice}", path)
    data = read_bytes(path, MAX_FILE_BYTES)
    is_elf = data.startswith(b"\x7fELF")
    if not is_elf and path.suffix.lower() in (".elf", ".bin"):
        raise InputError("this is neither ELF nor Intel HEX; give the .elf or .hex of the build", path)
    flash, eeprom = bytearray(), bytearray()
    for address, piece in _elf_pieces(data, path) if is_elf else _hex_pieces(path):
        end = address + len(piece)
        if end <= FLASH_BYTES:
            _place(flash, address, piece)
        elif address >= _EEPROM_AT and end <= _EEPROM_AT + _EEPROM_BYTES:
            _place(eeprom, address - _EEPROM_AT, piece)
        elif not _FUSES_AT <= address < _AVR_END:
            raise InputError(f"it has code up to 0x{end:X}, past the chip's 32 KB of flash; {_REBUILD}", path)
    _require_chip(bytes(flash), path)
    cleared = _CLEARS_VARIABLES.search(flash)
    variables_end = immediate(cleared[1]) << 8 | immediate(cleared[2]) if cleared else _RAM_START
    if not _RAM_START <= variables_end <= _RAM_END:
        variables_end = _RAM_START
    return Image(
        name=path.name,
        flash=bytes(flash),
        eeprom=bytes(eeprom),
        variables_end=variables_end,
        elf=data if is_elf else b"",
    )


def _place(memory: bytearray, address: int, piece: bytes) -> None:
    memory += b"\xff" * (address - len(memory))
    memory[address : address + len(piece)] = piece


def _hex_pieces(path: Path) -> Iterator[_Piece]:
    base, number = 0, 1
    for number, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if not line or line.startswith(("#", ";", "//")):
            continue
        if not re.fullmatch(r":(?:[0-9A-Fa-f]{2}){5,}", line):
            raise InputError(f"this line is no record of Intel HEX; {_COPY_AGAIN}", path, number)
        record = bytes.fromhex(line[1:])
        size, offset, kind = struct.unpack_from(">BHB", record)
        if len(record) != size + 5 or sum(record) % 256:
            raise InputError(f"this record's length or checksum is wrong; {_COPY_AGAIN}", path, number)
        if kind == 0:
            yield base + offset, record[4:-1]
        elif kind == 1:
            return
        elif kind in (2, 4):
            base = int.from_bytes(record[4:-1]) << (4 if kind == 2 else 16)
    raise InputError(f"the file is cut short, for it has no end record; {_COPY_AGAIN}", path, number)


def _elf_pieces(data: bytes, path: Path) -> Iterator[_Piece]:
    try:
        (machine,) = struct.unpack_from("<H", data, 18)
        if machine != _ELF_AVR:
            built_for = _ELF_MACHINES.get(machine, "another processor")
            raise InputError(f"it was built for {built_for}; {_REBUILD}", path)
        table, entry_size, entries = struct.unpack_from("<I10xHH", data, 28)
        # The compiler notes the chip by name, which tells apart chips with the same memories.
        named = re.search(rb"AVR\0.{24,40}?\0(at\w+)\0", data, re.DOTALL)
        if named and named[1] not in (b"atmega328p", b"atmega328"):
            raise InputError(f"it was built for the {named[1].decode()}; {_REBUILD}", path)
        for entry in range(entries):
            kind, offset, _, address, size = struct.unpack_from("<5I", data, table + entry * entry_size)
            if kind == 1 and size:
                yield address, struct.unpack_from(f"{size}s", data, offset)[0]
    except struct.error:
        raise InputError(f"the file is cut short or damaged; {_COPY_AGAIN}", path) from None


def _require_chip(flash: bytes, path: Path) -> None:
    first = int.from_bytes(flash[:2], "little")
    if first & 0xFE0E != 0x940C and first & 0xF000 != 0xC000:
        raise InputError(f"it does not begin with an AVR's reset vector; {_REBUILD}", path)
    stack = _SETS_STACK.search(flash)
    ram_end = immediate(stack[2]) << 8 | immediate(stack[1]) if stack else _RAM_END
    if ram_end != _RAM_END:
        chip = _CHIP_BY_RAM_END.get(ram_end, "another chip")
        raise InputError(f"it was built for {chip}, whose RAM ends at 0x{ram_end:X}; {_REBUILD}", path)


def immediate(instruction: bytes | bytearray) -> int:
    """The constant K of an instruction of the form ``xxxx KKKK dddd KKKK``, low byte first."""
    return (instruction[1] & 0xF) << 4 | instruction[0] & 0xF
