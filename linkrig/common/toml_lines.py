"""Where each key, table and array element of a valid TOML text stands."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator

Keys = tuple[str | int, ...]
"""A path into a TOML document: keys of tables, and indices of arrays."""

STRING = r'''"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+\''''
_DATE_AND_TIME = r"\d{4}-\d\d-\d\d \d[\w:.+-]*"
_TOKEN = re.compile(rf"""\#[^\n]*|{STRING}|{_DATE_AND_TIME}|[\n\[\]{{}},=]|[^\s\[\]{{}},=\#"']+""", re.DOTALL)


def key_lines(text: str) -> dict[Keys, int]:
    """The line, from 1, on which each path is first named. `text` must already have parsed."""
    scanner = _Scanner(text)
    scanner.document()
    return scanner.lines


class _Scanner:
    def __init__(self, text: str):
        self.lines: dict[Keys, int] = {}
        self._line = 1
        self._tokens = self._scan(text)
        self._table_counts: dict[Keys, int] = {}

    def document(self) -> None:
        table: Keys = ()
        for token in self._tokens:
            if token == "[":
                table = self._header()
            elif token not in ("\n", "]"):
                self._pair(table, token)

    def _scan(self, text: str) -> Iterator[str]:
        for match in _TOKEN.finditer(text):
            if not match[0].startswith("#"):
                yield match[0]
                self._line += match[0].count("\n")

    def _header(self) -> Keys:
        first = next(self._tokens)
        repeated = first == "["
        *parents, name = self._dotted(next(self._tokens) if repeated else first, "]")
        path: Keys = ()
        for parent in parents:
            path = (*path, parent)
            if path in self._table_counts:
                path = (*path, self._table_counts[path] - 1)
        path = (*path, name)
        if repeated:
            index = self._table_counts.get(path, 0)
            self._table_counts[path] = index + 1
            path = (*path, index)
        self._note(path)
        self.lines[path] = self._line
        return path

    def _pair(self, table: Keys, first: str) -> None:
        path = (*table, *self._dotted(first, "="))
        self._value(path, next(self._tokens))

    def _dotted(self, token: str, end: str) -> list[str]:
        names: list[str] = []
        while token != end:
            quoted = token[0] in "\"'"
            names += [tomllib.loads(f"a={token}")["a"]] if quoted else filter(None, token.split("."))
            token = next(self._tokens)
        return names

    def _value(self, path: Keys, first: str) -> None:
        self._note(path)
        if first == "[":
            for index, token in enumerate(self._items("]")):
                self._value((*path, index), token)
        elif first == "{":
            for token in self._items("}"):
                self._pair(path, token)

    def _items(self, end: str) -> Iterator[str]:
        """The first token of each item, up to the closing bracket."""
        while (token := next(self._tokens)) != end:
            if token not in (",", "\n"):
                yield token

    def _note(self, path: Keys) -> None:
        while path and path not in self.lines:
            self.lines[path] = self._line
            path = path[:-1]
