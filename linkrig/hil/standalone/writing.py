"""Write the C firmware out, and with a rig also the header from which it runs with no PC."""

from __future__ import annotations

import zlib
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath, writing
from linkrig.firmware_interface.reference.sources import source_files

if TYPE_CHECKING:
    from linkrig.hil.rig.rig import Rig
    from linkrig.hil.rig.rig_file import RigSource
    from linkrig.hil.standalone.tables import StrokeTable

_SEALS = {
    ".h": "/* linkrig replaces this file only while its CRC above this line is {:08x}. */\n",
    ".toml": "# linkrig replaces this file only while its CRC above this line is {:08x}.\n",
}


class Written(NamedTuple):
    """`rig` and its `table` are None if only the sources were written."""

    files: list[Path]
    rig: Rig | None = None
    table: StrokeTable | None = None


def write_firmware(
    out: FilePath, *, rig: RigSource = None, gains: FilePath | None = None, rate: float | str | None = None
) -> list[Path]:
    """Write the C sources and their Makefile into `out`. If a file there differs, nothing is written.

    With a `rig`, its tables, gains and limits are also written as ``linkrig_rig.h``, or alone if `out` ends
    in ``.h``. An earlier header is replaced unless it was edited. `gains` and `rate` replace the rig's.
    """
    return write_for_rig(Path(out), rig, gains, rate).files


def write_for_rig(out: Path, source: RigSource, gains: FilePath | None, rate: float | str | None) -> Written:
    header_alone = out.suffix == ".h" and not out.is_dir()
    if source is None:
        if header_alone or gains is not None or rate is not None:
            raise InputError(
                "a header, --gains and --rate need a rig; name one, or chute for the built-in one"
            )
        return Written(_write(out, {out / name: data for name, data in source_files(False).items()}))

    # Writing the sources alone should not wait for the solver to load.
    from linkrig.hil.rig.rig_file import load_rig
    from linkrig.hil.standalone.header import HEADER, header_text
    from linkrig.hil.standalone.tables import stroke_table
    from linkrig.hil.standalone.uno_rig import UNO_RIG, uno_rig_text

    rig = load_rig(source, gains=gains, rate=rate)
    if rig.doubtful_safety:
        raise InputError(rig.doubtful_safety.replace("the machine is not armed", "no firmware is written"))
    table = stroke_table(rig.machine, rig.move.rate, rig.move.acceleration)
    header = _sealed(header_text(rig, table).encode(), ".h")
    contents = {out: header}
    if not header_alone:
        contents = {out / name: data for name, data in source_files(True).items()}
        contents |= {out / HEADER: header, out / UNO_RIG: _sealed(uno_rig_text(rig, out).encode(), ".toml")}
    return Written(_write(out, contents), rig, table)


def _write(out: Path, contents: dict[Path, bytes]) -> list[Path]:
    for target, content in contents.items():
        with writing(out):
            if (
                target.exists()
                and (found := target.read_bytes()) != content
                and not _is_sealed(found, target)
            ):
                raise InputError(
                    "this file differs from linkrig's; move it away, or choose another --out", target
                )
    for target, content in contents.items():
        with writing(target):
            target.write_bytes(content)
    return list(contents)


def _sealed(content: bytes, suffix: str) -> bytes:
    """With a last line by which an edit shows."""
    return content + _SEALS[suffix].format(zlib.crc32(content)).encode()


def _is_sealed(content: bytes, path: Path) -> bool:
    """Git may have changed the line ends."""
    content = content.replace(b"\r\n", b"\n")
    above = content[: content.rfind(b"\n", 0, -1) + 1]
    return path.suffix in _SEALS and content == _sealed(above, path.suffix)
