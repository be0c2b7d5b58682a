"""Reads from an .elf which line of source each stretch of flash was compiled from.

The Arduino IDE's compiler writes that as DWARF, and Debian's as stabs unless it is given -gdwarf-2.
"""

from __future__ import annotations

import io
import posixpath
import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

# These are the kinds of stab that matter here: a function, a line, a source file and an included file.
_FUNCTION, _LINE, _SOURCE, _INCLUDED = 0x24, 0x44, 0x64, 0x84


class LineSpan(NamedTuple):
    """The bytes of flash from `start` up to `end` are from this line. The file's path has forward slashes."""

    file: str
    number: int
    start: int
    end: int


class _Row(NamedTuple):
    """From this address on, the code is from this line."""

    address: int
    file: str
    number: int


def line_spans(elf: bytes) -> list[LineSpan]:
    """There are none if the debug information is missing or damaged, since the program is still of use."""
    if not elf:
        return []
    from elftools.elf.elffile import ELFFile

    try:
        file = ELFFile(io.BytesIO(elf))
        sequences = [*_dwarf_sequences(file), *_stabs_sequences(file)]
    except Exception:  # What pyelftools raises depends on where the damage is.
        return []
    return [
        LineSpan(row.file, row.number, row.address, following.address)
        for rows in sequences
        # The linker leaves the lines of a function that it has dropped at address 0.
        if rows[0].address > 0
        for row, following in pairwise(rows)
        if row.number > 0 and following.address > row.address
    ]


def _dwarf_sequences(file: Any) -> Iterator[list[_Row]]:
    """Each sequence is an unbroken stretch of code, and its last row only marks the end."""
    if file.get_section_by_name(".debug_line") is None:
        return
    dwarf = file.get_dwarf_info(relocate_dwarf_sections=False, follow_links=False)
    for unit in dwarf.iter_CUs():
        program = dwarf.line_program_for_CU(unit)
        if program is None:
            continue
        compiled_in = unit.get_top_DIE().attributes.get("DW_AT_comp_dir")
        paths = _dwarf_paths(program.header, compiled_in.value if compiled_in else b"")
        rows: list[_Row] = []
        for state in (entry.state for entry in program.get_entries() if entry.state):
            if state.end_sequence:
                yield [*rows, _Row(state.address, "", 0)]
                rows = []
            else:
                rows.append(_Row(state.address, paths[state.file], state.line))
        yield from _inlined_calls(dwarf, unit, paths)


def _inlined_calls(dwarf: Any, unit: Any, paths: dict[int, str]) -> Iterator[list[_Row]]:
    """A line such as ``delay(5);`` may have only inlined code, which the line table gives to the core."""
    unit_start = unit.get_top_DIE().attributes.get("DW_AT_low_pc")
    base = unit_start.value if unit_start else 0
    for entry in unit.iter_DIEs():
        if entry.tag != "DW_TAG_inlined_subroutine":
            continue
        values = {name: attribute.value for name, attribute in entry.attributes.items()}
        stretches = []
        if "DW_AT_ranges" in values:
            ranges = dwarf.range_lists().get_range_list_at_offset(values["DW_AT_ranges"], unit)
            for part in ranges:
                if hasattr(part, "base_address"):
                    break
                offset = 0 if part.is_absolute else base
                stretches.append((offset + part.begin_offset, offset + part.end_offset))
        elif "DW_AT_high_pc" in values:
            start, end = values["DW_AT_low_pc"], values["DW_AT_high_pc"]
            # Since DWARF 4, the end may be given as a length.
            is_length = entry.attributes["DW_AT_high_pc"].form != "DW_FORM_addr"
            stretches.append((start, start + end if is_length else end))
        if values.get("DW_AT_call_file") in paths:
            for start, end in stretches:
                call = _Row(start, paths[values["DW_AT_call_file"]], values.get("DW_AT_call_line", 0))
                yield [call, _Row(end, "", 0)]


def _dwarf_paths(header: Any, compiled_in: bytes) -> dict[int, str]:
    """The files by their numbers. Before DWARF 5, files and folders were counted from 1."""
    first = 0 if header.version >= 5 else 1
    folders = {0: b""} | dict(enumerate(header.include_directory, first))
    return {
        number: _path(compiled_in, folders[entry.dir_index], entry.name)
        for number, entry in enumerate(header.file_entry, first)
    }


def _stabs_sequences(file: Any) -> Iterator[list[_Row]]:
    """Each sequence is a function. Its lines, and its end, are counted from its start."""
    stabs, names = file.get_section_by_name(".stab"), file.get_section_by_name(".stabstr")
    if stabs is None or names is None:
        return
    strings = names.data()
    folder, path, start = b"", "", 0
    rows: list[_Row] = []
    for name_at, kind, _, number, value in struct.iter_unpack("<IBBHI", stabs.data()):
        name = strings[name_at : strings.index(b"\0", name_at)]
        if kind == _SOURCE and name.endswith((b"/", b"\\")):
            folder = name
        elif kind in (_SOURCE, _INCLUDED):
            path = _path(folder, name)
        elif kind == _FUNCTION and name:
            start, rows = value, []
        elif kind == _FUNCTION:
            yield [*rows, _Row(start + value, "", 0)]
        elif kind == _LINE:
            rows.append(_Row(start + value, path, number))


def _path(*parts: bytes) -> str:
    """Joins the parts of a path that may have been written on Windows or on another system."""
    path = ""
    for part in parts:
        text = part.decode(errors="replace").replace("\\", "/")
        has_drive = re.match("[A-Za-z]:/", text)
        path = text if has_drive else posixpath.join(path, text)
    return posixpath.normpath(path)
