"""The process in which a xacro file is expanded, so that it can be held to limits of time and memory.

It reads a request from its standard input and writes the answer to its standard output, both in JSON.
"""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from pathlib import Path
from types import ModuleType
from typing import Any
from xml.dom import minidom
from xml.parsers.expat import ErrorString, ExpatError

from linkrig.common.errors import InputError
from linkrig.common.text_files import read_text

MAX_CPU_SECONDS = 15
MAX_MEMORY = 1 << 30
MAX_CHARACTERS = 20_000_000

# Where a package that is nowhere is said to be. A mesh may be missing, so only an include from there fails.
_NOWHERE = "/no-such-package/"
_PARENTS_SEARCHED = 5


class _Arguments(dict[str, str]):
    """The values of <xacro:arg>, which remember the names that the file declares or uses."""

    def __init__(self, given: dict[str, str]):
        super().__init__(given)
        self.used: set[str] = set()

    def __contains__(self, name: object) -> bool:
        self.used.add(str(name))
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.used.add(name)
        return super().__getitem__(name)


def expand(path: Path, given: dict[str, str]) -> dict[str, Any]:
    import xacro

    # xacro asks ROS 2's index where a package is. This one needs no ROS.
    index = ModuleType("ament_index_python.packages")
    vars(index)["get_package_share_directory"] = lambda name: next(_packages(name, path), _NOWHERE + name)
    sys.modules.update({"ament_index_python": index, index.__name__: index})
    xacro.parse = lambda _, filename: _parse(Path(filename))
    arguments = _Arguments(given)
    try:
        text = xacro.process_file(str(path), mappings=arguments).documentElement.toxml()
        if len(text) > MAX_CHARACTERS:
            raise MemoryError
    except InputError as error:
        return {"error": error.message, "file": error.file, "line": error.line}
    except Exception as error:  # the file's own expressions may raise anything
        return {"error": _explained(error), "file": (xacro.filestack or [str(path)])[-1], "line": None}
    return {
        "text": re.sub(f"(?:file://)?{_NOWHERE}", "package://", text),
        "arguments": {name: str(value) for name, value in arguments.items() if name in arguments.used},
        "files": [str(path), *xacro.all_includes],
    }


def _parse(path: Path) -> minidom.Document:
    if missing := re.search(f"{_NOWHERE}([^/]*)", path.as_posix()):
        raise InputError(
            f"the ROS package '{missing[1]}', from which {path.name} is included, was not found; put its "
            "folder beside this file's package, or name the folder above it in ROS_PACKAGE_PATH"
        )
    text = re.sub(r"\A\s*<\?xml\b[^>]*>", lambda found: "\n" * found[0].count("\n"), read_text(path))
    if "<!ENTITY" in text:
        line = text.count("\n", 0, text.index("<!ENTITY")) + 1
        raise InputError("XML entities are never expanded; write them as <xacro:property>", path, line)
    try:
        return minidom.parseString(text)
    except ExpatError as error:
        cause = ErrorString(error.code)
        raise InputError(f"this is not well-formed XML ({cause}); mend it", path, error.lineno) from None


def _explained(error: BaseException) -> str:
    causes: list[BaseException] = [error]
    while isinstance(inner := getattr(causes[-1], "exc", None), BaseException):
        causes.append(inner)
    if isinstance(causes[-1], MemoryError):
        return "expanding this is past the limit of 20 MB of text or 1 GB of memory; cut it down"
    if isinstance(causes[-1], RecursionError):
        return "a macro or an include calls itself without end; give it a condition that stops it"
    cause = " ".join(str(error).split())[:300]
    if wanted := re.search(r"Undefined substitution argument (\S+)", cause):
        return f"the xacro needs a value for its argument {wanted[1]}; give --set {wanted[1]}=VALUE"
    return f"xacro cannot expand this ({cause}); mend it"


def _packages(name: str, file: Path) -> Iterator[str]:
    """The folders that are the package: above the file, beside those, or where ROS's variables say."""
    parents = list(file.parents)[:_PARENTS_SEARCHED]
    for folder in parents:
        with suppress(OSError):
            manifest = (folder / "package.xml").read_text(encoding="utf-8", errors="replace")
            if re.search(rf"<name>\s*{re.escape(name)}\s*</name>", manifest):
                yield str(folder)

    def listed(variable: str) -> list[Path]:
        return [Path(root) for root in os.environ.get(variable, "").split(os.pathsep) if root]

    workspaces = [*(folder for folder in parents if folder.name == "src"), *listed("ROS_PACKAGE_PATH")]
    places = [folder for folder in (*parents, *workspaces) if folder.name == name]
    places += [folder / name for folder in (*parents, *workspaces)]
    places += [folder / name for root in workspaces for depth in ("*", "*/*") for folder in root.glob(depth)]
    places += [root / "share" / name for root in listed("AMENT_PREFIX_PATH")]
    yield from (str(place) for place in places if place.is_dir())


def _limit_resources() -> None:
    with suppress(ImportError):
        import resource

        for limit, value in ((resource.RLIMIT_CPU, MAX_CPU_SECONDS), (resource.RLIMIT_AS, MAX_MEMORY)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))


if __name__ == "__main__":
    _limit_resources()
    request = json.load(sys.stdin)
    with redirect_stdout(sys.stderr):
        answer = expand(Path(request["file"]), request["arguments"])
    json.dump(answer, sys.stdout)
