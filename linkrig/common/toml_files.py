"""TOML files read into strict sections, with every error at its line."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo, model_validator

from linkrig.common.doubts import InputWarning, doubt, holding_doubts
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import FilePath, read_text
from linkrig.common.toml_lines import Keys, key_lines
from linkrig.common.toml_syntax import parse
from linkrig.common.units import to_si

MAX_TOML_BYTES = 2_000_000

_SectionT = TypeVar("_SectionT", bound=BaseModel)

_NEEDS = {
    "float_type": "a number, without quotes",
    "int_type": "a whole number, without quotes",
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "tuple_type": "a list in [brackets]",
    "dict_type": "a table of key = value pairs",
    "model_type": "a table of key = value pairs",
    "finite_number": "a finite number",
    "greater_than": "a value above {gt:g}",
    "greater_than_equal": "a value of at least {ge:g}",
    "less_than": "a value below {lt:g}",
    "less_than_equal": "a value of at most {le:g}",
    "too_short": "at least {min_length} item(s)",
    "too_long": "at most {max_length} item(s)",
    "string_too_short": "at least {min_length} character(s)",
    "string_too_long": "at most {max_length} character(s)",
    "literal_error": "{expected}",
}


class BadKey(ValueError):
    """Raised by a section's validator to put its message on the line of one of the section's keys."""

    def __init__(self, message: str, *keys: str | int):
        super().__init__(message)
        self.keys = keys


class TomlSection(BaseModel):
    """A table of a file: frozen, with no unknown keys and no guessing of types. Arrays become tuples."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given:
            if key not in known:
                raise BadKey(unknown_name("key", key, known), key)
        return _with_tuples(given)


def quantity(unit: str) -> BeforeValidator:
    """Makes a float field take ``"63 mm"`` as well as SI: ``Annotated[float, quantity("m")]``."""

    def convert(value: object, info: ValidationInfo) -> float:
        return to_si(value, unit, info.field_name or "value")

    return BeforeValidator(convert)


class TomlFile:
    """A parsed TOML text. `data` holds all of it but ``format``, which may be at most `newest_format`."""

    def __init__(self, text: str, file: FilePath, *, newest_format: int = 1):
        self.text = text
        self.file = str(file)
        self.doubts: list[InputWarning] = []
        self.data = parse(text, file)
        self.format = self.data.pop("format", 1)
        if type(self.format) is not int or self.format < 1:
            raise self.error(f"format must be a version number; write format = {newest_format}", "format")
        if self.format > newest_format:
            raise self.error(
                f"format = {self.format} is newer than this linkrig, which reads up to {newest_format}; "
                "upgrade linkrig",
                "format",
            )

    @classmethod
    def read(cls, path: FilePath, *, newest_format: int = 1) -> TomlFile:
        return cls(read_text(path, max_bytes=MAX_TOML_BYTES), path, newest_format=newest_format)

    def line(self, *keys: str | int) -> int:
        """The line of a key, table or array element, or else of the nearest thing that holds it."""
        while keys and keys not in self._lines:
            keys = keys[:-1]
        return self._lines.get(keys, 1)

    def error(self, message: str, *keys: str | int) -> InputError:
        return InputError(message, self.file, self.line(*keys))

    @contextmanager
    def blaming(self, *keys: str | int) -> Iterator[None]:
        """Put a `BadKey`, or an `InputError` that names no file, on the line of `keys`."""
        try:
            with self.placing_doubts(*keys):
                yield
        except BadKey as error:
            raise self.error(str(error), *keys, *error.keys) from None
        except InputError as error:
            if error.file is not None:
                raise
            raise type(error)(error.message, self.file, self.line(*keys)) from None

    @contextmanager
    def placing_doubts(self, *keys: str | int) -> Iterator[None]:
        """Give each warning of the block the line of its value, at or below `keys`. `doubts` keeps them."""
        try:
            with holding_doubts() as held:
                yield
        finally:
            for warning in held:
                for placed in [warning] if warning.file else self._placed(warning, keys):
                    if placed.file == self.file and str(placed) not in map(str, self.doubts):
                        self.doubts.append(placed)
                    doubt(placed)

    def _placed(self, warning: InputWarning, keys: Keys) -> list[InputWarning]:
        def names_it(path: Keys) -> bool:
            return next(key for key in reversed(path) if isinstance(key, str)) in warning.name.split()

        same = [path for path, value in _leaves(_follow(self.data, keys)[1], keys) if value == warning.given]
        paths = [path for path in same if names_it(path)] or same[:1] or [(*keys, warning.name)]
        return [InputWarning(warning.message, self.file, self.line(*path), path) for path in paths[:5]]

    def validate(self, section: type[_SectionT], *keys: str | int, context: Any = None) -> _SectionT:
        """The table at `keys`, or the whole file, as a `section`. An absent table counts as empty."""
        table: Any = self.data
        for key in keys:
            table = table[key] if _holds(table, key) else {}
        try:
            with self.placing_doubts(*keys):
                return section.model_validate(table, context=context)
        except ValidationError as failure:
            raise self._explain(failure, table, keys) from None

    @cached_property
    def _lines(self) -> dict[Keys, int]:
        return key_lines(self.text)

    def _explain(self, failure: ValidationError, table: Any, keys: Keys) -> InputError:
        located = [(*_follow(table, problem["loc"]), problem) for problem in failure.errors()]
        # A union fails once for each of its forms; the form that got deepest is the one that was meant.
        outer = located[0][0]
        path, value, problem = max(
            (found for found in located if found[0][: len(outer)] == outer),
            key=lambda found: (len(found[0]), not found[2]["type"].endswith("_type")),
        )
        path = (*keys, *path)
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, InputError) and cause.file is not None:
            return cause
        if isinstance(cause, Exception):
            return self.error(str(cause), *path, *(cause.keys if isinstance(cause, BadKey) else ()))
        return self.error(_message(problem, path, value), *path)


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def _leaves(value: Any, path: Keys) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*path, key))
    else:
        yield path, value


def _holds(container: Any, key: str | int) -> bool:
    if isinstance(container, list):
        return isinstance(key, int) and key < len(container)
    return isinstance(container, dict) and key in container


def _follow(value: Any, location: Keys) -> tuple[Keys, Any]:
    """The part of pydantic's `location` that is really in the file, and what stands there."""
    path: Keys = ()
    for key in location:
        if _holds(value, key):
            path, value = (*path, key), value[key]
    return path, value


def _message(problem: Mapping[str, Any], path: Keys, value: Any) -> str:
    kind, details = problem["type"], problem.get("ctx", {})
    names = [key for key in path if isinstance(key, str)]
    subject = names[-1] if names else "the file"
    if kind == "missing":
        lacking = problem["loc"][-1]
        item = f"item {lacking + 1}" if isinstance(lacking, int) else f"the key '{lacking}'"
        return f"{'.'.join(names) or subject} lacks {item}; add it"
    if kind == "literal_error" and isinstance(value, str):
        choices = [choice.strip("'") for choice in details["expected"].replace(" or ", ", ").split(", ")]
        return unknown_name(subject, value, choices)
    if kind == "tuple_type" and isinstance(value, dict):
        return f"{subject} is a list of tables; head each one [[{'.'.join(names)}]], with double brackets"
    if not isinstance(value, dict):
        written = json.dumps(value, ensure_ascii=False, default=str)
        written = written if len(written) <= 60 else written[:60] + "…"
        subject = (
            f"{written} in {subject}" if path and isinstance(path[-1], int) else f"{subject} = {written}"
        )
    if kind in _NEEDS:
        return f"{subject} is not allowed; give {_NEEDS[kind].format(**details)}"
    return f"{subject} is not allowed; {problem['msg'][0].lower()}{problem['msg'][1:]}"
