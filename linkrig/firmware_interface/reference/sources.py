"""Writing the C firmware out, for the user to build and to port."""

from __future__ import annotations

from pathlib import Path

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, writing

_SOURCES = Path(__file__).with_name("c")
_PATTERNS = ("Makefile", "vectors.txt", "*.[ch]", "ports/*/*")


def write_firmware(out: FilePath) -> list[Path]:
    """Write the C sources and their Makefile into `out`. If a file there differs, nothing is written."""
    sources = sorted(source for pattern in _PATTERNS for source in _SOURCES.glob(pattern))
    contents = {Path(out, source.relative_to(_SOURCES)): source.read_bytes() for source in sources}
    for target, content in contents.items():
        with writing(out):
            if target.exists() and target.read_bytes() != content:
                raise InputError(
                    "this file differs from linkrig's; move it away, or choose another --out", target
                )
    for target, content in contents.items():
        with writing(target):
            target.write_bytes(content)
    return list(contents)
