"""The files of the C firmware, for the user to build and to port."""

from __future__ import annotations

from pathlib import Path

_SOURCES = Path(__file__).with_name("c")
_PATTERNS = ("Makefile", "vectors.txt", "*.[ch]", "ports/*/*")
_NEEDING_A_RIG = ("standalone.*", "ports/uno/*")


def source_files(with_rig: bool) -> dict[Path, bytes]:
    """By their paths in the firmware's folder. Those that include a rig's header come only `with_rig`."""
    sources = sorted(source for pattern in _PATTERNS for source in _SOURCES.glob(pattern))
    return {
        source.relative_to(_SOURCES): source.read_bytes()
        for source in sources
        if with_rig or not any(map(source.match, _NEEDING_A_RIG))
    }
