"""The one place where users' text files are opened and decoded."""

from __future__ import annotations

import codecs
import itertools
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from linkrig.common.errors import InputError, unknown_name

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 20_000_000

_ENOUGH_TO_TELL = 400
_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# An XML declaration, or a comment such as "# coding: cp1251" on one of the first two lines.
_DECLARED = re.compile(
    rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)"""
    rb"""|(?:[^\n]*\n)??[ \t]*\#[^\n]*?coding\s*[:=]\s*["']?([\w.-]+)"""
)


def read_text(path: FilePath, *, encoding: str | None = None, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A file's text with ``\\n`` line ends.

    Without `encoding`, a byte-order mark decides, then the pattern of UTF-16, then what the file
    declares; otherwise it must be UTF-8. A legacy code page is never guessed.
    """
    data = read_bytes(Path(path), max_bytes)
    codec = encoding or _detect(data)
    try:
        text = data.decode(codec)
    except LookupError:
        raise InputError(f"unknown encoding '{codec}'; save the file as UTF-8", path, 1) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"this line is not {codec.upper()} text; save the file as UTF-8, or declare its encoding on the "
            'first line (# coding: cp1252, or in XML <?xml version="1.0" encoding="cp1252"?>)',
            path,
            line,
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not a text file; save it as UTF-8 text", path, line)
    if not text.strip():
        raise InputError("the file is empty; check that it was saved, or that this is the right one", path, 1)
    return text


def first_bytes(path: FilePath, *, max_bytes: int) -> bytes:
    """Enough of a file to tell its format."""
    return read_bytes(Path(path), max_bytes, _ENOUGH_TO_TELL)


def text_blocks(path: FilePath, *, encoding: str | None = None) -> Iterator[str]:
    """A long file's text, decoded as by `read_text`, in blocks of whole lines unless one is endless.

    It is lenient, for what instruments write: NULs are dropped, and what cannot be decoded becomes U+FFFD.
    """
    codec = encoding or _detect(first_bytes(path, max_bytes=sys.maxsize))
    try:
        with Path(path).open(encoding=codec, errors="replace", newline="") as file:
            while block := file.read(_BLOCK):
                block = (block + file.readline(_BLOCK)).replace("\r\r\n", "\n").replace("\r\n", "\n")
                yield block.replace("\r", "\n").replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
    except (LookupError, UnicodeError):
        raise InputError(f"cannot read it as '{codec}'; give an encoding such as cp1252", path, 1) from None


@contextmanager
def writing(path: FilePath) -> Iterator[Path]:
    """Make the folder for a file that is about to be written, and turn a failure into a clear error."""
    target = Path(path)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield target
    except OSError as error:
        raise cannot_write(target, error) from None


def cannot_write(path: FilePath, error: OSError) -> InputError:
    in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
    cause = "a file is in the folder's place" if in_the_way else error.strerror
    return InputError(f"cannot write here ({cause}); choose another place", path)


def write_keeping(path: FilePath, text: str) -> list[Path]:
    """Write a file and list those written. A different one in its place is kept, as in ``gains.1.toml``."""
    data = text.encode()
    with writing(path) as target:
        kept = []
        if target.is_file() and target.read_bytes() != data:
            spares = (target.with_suffix(f".{number}{target.suffix}") for number in itertools.count(1))
            kept.append(target.rename(next(spare for spare in spares if not spare.exists())))
        target.write_bytes(data)
    return [target, *kept]


def read_bytes(path: Path, max_bytes: int, count: int | None = None) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file in it", path)
        if path.exists() and not path.is_file():
            raise InputError("this is not an ordinary file; save the text to a file first", path)
        with path.open("rb") as file:
            data = file.read(count or max_bytes + 1)
            size = max(len(data), os.fstat(file.fileno()).st_size)
    except FileNotFoundError:
        siblings = sorted(other.name for other in path.parent.glob(f"*{path.suffix}") if other.is_file())
        hint = unknown_name("file", path.name, siblings) if siblings else "no such file; check the path"
        raise InputError(hint, path) from None
    except OSError as error:
        raise InputError(
            f"cannot read it ({error.strerror}); check the path and its permissions", path
        ) from None
    if size > max_bytes:
        raise InputError(
            f"the file is over the limit of {max_bytes / 1e6:g} MB; split it or cut it down", path
        )
    return data


def _detect(data: bytes) -> str:
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    head = data[:_ENOUGH_TO_TELL]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(head)
    codec = (declared[1] or declared[2]).decode() if declared else "utf-8"
    # A declaration that could be read as ASCII is wrong about being UTF-16: an editor re-saved the file.
    return "utf-8" if codec.lower().replace("-", "").startswith(("utf16", "utf32")) else codec
