"""Loads a user's own `Codec` by name, and reports its mistakes as errors of the input."""

from __future__ import annotations

import importlib
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from linkrig.common.errors import InputError, NoVerdictError, unknown_name
from linkrig.common.text_files import MAX_FILE_BYTES, read_bytes
from linkrig.firmware_interface.wire.codec import Codec
from linkrig.firmware_interface.wire.messages import Reply, Tick

_SETTINGS = "exchange_size", "has_states", "sequence_wrap", "has_checksum", "sent_controls", "sent_sensors"


def split_codec_name(name: str) -> tuple[str, str]:
    """The file or module, and the class, of ``packets.py:Packets`` or ``our.tools:Packets``."""
    place, _, class_name = name.rpartition(":")
    if not class_name.isidentifier() or not (place.endswith(".py") or re.fullmatch(r"\w+(\.\w+)*", place)):
        raise InputError(
            f"'{name}' names no codec; give a file or module and a class, as in packets.py:Packets"
        )
    return place, class_name


def load_codec(name: str, folder: Path) -> Codec:
    """Run the code that `name` points to, and make its codec. A file's path is taken from `folder`."""
    place, class_name = split_codec_name(name)
    file = (
        (folder / Path(place.replace("\\", "/")).expanduser()).absolute() if place.endswith(".py") else None
    )
    with _blaming(f"importing {place}", file):
        module = importlib.import_module(place) if file is None else _run(file)
    found = vars(module).get(class_name)
    if not _is_codec(found):
        if found is not None:
            raise InputError(f"{class_name} is no codec; make it a subclass of linkrig.Codec", file or place)
        codecs = [key for key, value in vars(module).items() if _is_codec(value)]
        problem = (
            unknown_name("codec", class_name, codecs) if codecs else "it has no subclass of linkrig.Codec"
        )
        raise InputError(problem, file or place)
    file = Path(module.__file__) if module.__file__ else None
    with _blaming(f"{class_name}()", file):
        return NamedCodec(getattr(module, class_name)(), file)


class NamedCodec(Codec):
    """A codec that the user has only named, so that no program of theirs can catch its errors."""

    def __init__(self, codec: Codec, file: Path | None):
        self._codec, self._file, self._class = codec, file, type(codec).__name__
        for setting in _SETTINGS:
            setattr(self, setting, getattr(codec, setting))

    @property
    def _title(self) -> str:
        return self._class

    def encode(self, tick: Tick) -> bytes:
        with _blaming(f"{self._class}.encode", self._file):
            data = self._codec.encode(tick)
            if not isinstance(data, bytes | bytearray):
                raise TypeError(f"it returned {type(data).__name__}, and must return bytes")
            return bytes(data)

    def decode(self, data: bytes) -> list[Reply]:
        with _blaming(f"{self._class}.decode", self._file):
            before = self._codec.damaged
            replies = list(self._codec.decode(data))
            self.damaged += self._codec.damaged - before
            if not all(isinstance(reply, Reply) for reply in replies):
                raise TypeError("it must give each reply as a linkrig.Reply")
            return [reply._replace(command=float(reply.command)) for reply in replies]


def _is_codec(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Codec) and value is not Codec


def _run(file: Path) -> ModuleType:
    """As with a script, the modules beside it can be imported. Its own name hides no other module."""
    module = ModuleType(f"_linkrig_codec_{file.stem}")
    module.__file__ = str(file)
    code = compile(read_bytes(file, MAX_FILE_BYTES), file, "exec", dont_inherit=True)
    sys.modules[module.__name__] = module
    sys.path.append(str(file.parent))
    try:
        exec(code, vars(module))
    finally:
        sys.path.remove(str(file.parent))
    return module


@contextmanager
def _blaming(action: str, file: Path | None) -> Iterator[None]:
    try:
        yield
    except (InputError, NoVerdictError):
        raise
    except (Exception, SystemExit) as error:
        lines = [
            step.lineno for step in traceback.extract_tb(error.__traceback__) if step.filename == str(file)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        raise InputError(
            f"{action} failed ({type(error).__name__}: {error}); mend the codec", file, line
        ) from error
