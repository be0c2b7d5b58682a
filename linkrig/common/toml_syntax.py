"""Parsing TOML, with the slips that engineers really make named and put right."""

from __future__ import annotations

import re
import sys
import tomllib
from typing import Any

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath
from linkrig.common.toml_lines import STRING

MAX_NESTING = 20

_TEXT_OR_COMMENT = re.compile(rf"\#[^\n]*|{STRING}", re.DOTALL)
_NUMBER = r"[+-]?\d[\d_]*(?:\.\d+)?(?:[eE][+-]?\d+)?"
_LITERAL = re.compile(rf"{_NUMBER}|true|false|[+-]?(?:inf|nan)")
_REMEDIES = {
    "Cannot overwrite": "this key is given twice; remove one, or rename it",
    "Duplicate inline": "a key is given twice between these braces; remove one",
    "Cannot declare": "this table is given twice; merge the two, or rename one",
    "Cannot mutate": "this table was already given in braces or as a list; put all of it in one place",
    "Unclosed array": "a list lacks a comma or its closing ]; check this line and the one above",
    "Unclosed inline": "a comma or the closing } is missing; keep all that is in braces on one line",
    "Unescaped": "a backslash in double quotes starts an escape; use / in paths, or 'single quotes'",
    "Invalid hex": "a backslash in double quotes starts an escape; use / in paths, or 'single quotes'",
    "Illegal character '\\n'": "a closing quote is missing; add it",
    "Unterminated": "a closing quote is missing; add it",
    "Expected ']": "a table's heading lacks its closing ]; add it, and quote a name that has spaces",
}


def parse(text: str, file: FilePath) -> dict[str, Any]:
    """The data of a TOML text, or an `InputError` that names the line and the way out."""
    _refuse_deep_nesting(text, file)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        lines = text.rstrip("\n").split("\n")
        found = re.match(r"line (\d+), column (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        column = int(found[2]) - 1 if found else len(lines[-1])
        raise InputError(_explain(cause, lines[number - 1], column), file, number) from None
    except ValueError:
        digits = re.search(rf"[\d_]{{{sys.get_int_max_str_digits()}}}", text)
        line = text.count("\n", 0, digits.start() if digits else 0) + 1
        raise InputError("this number has too many digits; shorten it", file, line) from None


def _refuse_deep_nesting(text: str, file: FilePath) -> None:
    """The parser recurses into brackets, and takes quadratic time over dotted keys."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    depth = dots = 0
    for mark in re.finditer(r"[\[\]{}.,=\n]", bare):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        dots = dots + 1 if mark[0] == "." else 0
        if max(depth, dots) > MAX_NESTING:
            message = f"this is nested past the limit of {MAX_NESTING}; check the brackets and dots"
            raise InputError(message, file, bare.count("\n", 0, mark.start()) + 1)


def _explain(cause: str, line: str, column: int) -> str:
    remedy = next((text for start, text in _REMEDIES.items() if cause.startswith(start)), None)
    if remedy and not cause.startswith("Unclosed"):
        return remedy
    return (
        _slip(cause, line[max(column - 200, 0) : column], line[column : column + 200])
        or remedy
        or f'this is not TOML ({cause.lower()}); write [table], key = 1.5, key = "text" or key = [1, 2]'
    )


def _slip(cause: str, before: str, after: str) -> str | None:
    """Recognise a common slip from the text on either side of where the parser stopped."""
    if re.match(r"[“”„‘’«»]", after):
        return 'these are a word processor\'s curly quotes; use plain ones, "like these"'
    if after[:1].isspace() and not after[0].isascii():
        return "this line has a no-break or other special space; retype it with plain spaces"
    if after.startswith(("−", "–")):
        return "this is a typographic minus; use a plain hyphen, as in -1.5"
    comma = re.search(r"=\s*([+-]?\d+,\d+)\s*([^\s,}#]*)", before[before.rfind("=") :] + after)
    if comma and "=" in before:
        fixed = comma[1].replace(",", ".")
        fixed = f'"{fixed} {comma[2]}"' if comma[2] else fixed
        return f"{comma[1]} has a comma, which may mark decimals or thousands; for decimals write {fixed}"
    if re.match(r"Invalid (statement|initial)|Expected '='", cause):
        name = re.split(r"[\[{,.]", before)[-1] + re.split(r"[=\].]", after)[0]
        if re.fullmatch(r"[\w ′'-]+", name) and re.search(r"[=\]]", after):
            return f'a name with spaces or letters beyond A to Z needs quotes; write "{name.strip()}"'
        return None
    return _unquoted_value(before, after)


def _unquoted_value(before: str, after: str) -> str | None:
    value = (re.split(r"[=\[,]", before)[-1] + re.split(r"[,\]}#]", after)[0]).strip()
    if not value:
        return "a value is missing; give one, or remove the key" if before.rstrip().endswith("=") else None
    if re.search(r"""["'=;\[\]{}]""", value) or _LITERAL.fullmatch(value):
        return None
    if re.fullmatch(rf"{_NUMBER}(\s+{_NUMBER})+", value):
        return f"{value} lacks commas; separate numbers with commas, in brackets: [1, 2]"
    if re.fullmatch(r"[+-]?(\.\d+|\d+\.|0\d+\.?\d*)", value):
        return f"{value} is not a TOML number; write {float(value)}"
    if value in ("True", "False"):
        return f"{value} must be in lower case; write {value.lower()}"
    kind = "a value with a unit" if re.match(_NUMBER, value) else "a name, text or formula"
    return f'{kind} needs quotes; write "{value}"'
