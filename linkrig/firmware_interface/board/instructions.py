"""Tells the instructions in an ATmega328P's flash from its data, without the help of symbols.

The AVR linker lays flash out in this order: the vectors, PROGMEM data and tables, the code from the reset
vector's target on, and the first values of the variables.
"""

from __future__ import annotations

import re
import struct

from linkrig.firmware_interface.board.image import immediate

_VECTORS, _VECTOR_WORDS = 26, 2
_ERASED = 0xFFFF
# These are the masks and values of LDI, MOV, MOVW, EOR (which clears), BSET and BCLR of the T flag, and BLD.
_PREPARING = (
    (0xF000, 0xE000),
    (0xFC00, 0x2C00),
    (0xFF00, 0x0100),
    (0xFC00, 0x2400),
    (0xFF7F, 0x9468),
    (0xFE08, 0xF800),
)
# avr-libc's start-up code copies the variables' values: ldi and ldi (where they are), rjmp, lpm Z+, st X+.
_COPIES_VARIABLES = re.compile(rb"([\xe0-\xef]{2})([\xf0-\xff][\xe0-\xef])\x02\xc0\x05\x90\x0d\x92")


def instruction_words(flash: bytes) -> set[int]:
    """The addresses, counted in words, at which an instruction begins."""
    words = struct.unpack_from(f"<{len(flash) // 2}H", flash)
    start = _jump_target(words, 0) or 0
    end = len(words)
    if copies := _COPIES_VARIABLES.search(flash, 2 * start):
        end = min(end, (immediate(copies[2]) << 8 | immediate(copies[1])) // 2)

    found = set()
    address = start
    while address < end:
        if words[address] != _ERASED:
            found.add(address)
        is_lds_or_sts = words[address] & 0xFC0F == 0x9000
        is_jmp_or_call = words[address] & 0xFE0C == 0x940C
        address += 2 if is_lds_or_sts or is_jmp_or_call else 1

    for vector in range(0, min(_VECTORS * _VECTOR_WORDS, start), _VECTOR_WORDS):
        handler = _jump_target(words, vector)
        if handler is None:
            break
        # The vectors that are not used all lead to one jump back to the reset vector.
        if _jump_target(words, handler) == 0:
            found.discard(handler)
        else:
            found.add(vector)
    return found


def only_prepares(flash: bytes, word: int) -> bool:
    """Whether the instruction at this word only puts a constant, or a copy of a register, into a register."""
    opcode = int.from_bytes(flash[2 * word : 2 * word + 2], "little")
    return any(opcode & mask == value for mask, value in _PREPARING)


def _jump_target(words: tuple[int, ...], address: int) -> int | None:
    """Where the JMP or RJMP at `address` leads, or None if there is neither."""
    if not 0 <= address < len(words):
        return None
    opcode = words[address]
    if opcode == 0x940C and address + 1 < len(words):
        return words[address + 1]
    if opcode & 0xF000 == 0xC000:
        return max(address + 1 + (opcode & 0x7FF) - (opcode & 0x800), 0)
    return None
