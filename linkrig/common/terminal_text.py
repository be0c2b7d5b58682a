"""Text that is safe to print on any terminal."""

from __future__ import annotations

import codecs
import re
import shlex
import subprocess
import sys
import unicodedata

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_IN_ASCII = {
    "≤": "<=", "≥": ">=", "−": "-", "–": "-", "—": "-", "±": "+-", "×": "x", "·": "*", "°": " deg",
    "→": "->", "≈": "~", "∞": "inf", "√": "sqrt", "‘": "'", "’": "'", "“": '"', "”": '"', "′": "'",
    "Ø": "dia ", "µ": "u", "─": "-", "━": "-", "\ufffd": "?",
}  # fmt: skip

SPELL_OUT = "linkrig-spell-out"
"""The `errors` of a stream whose code page lacks signs such as ≤, as Windows' do."""


def printable(text: object) -> str:
    """Users' text with no character that a terminal would obey."""
    return _CONTROLS.sub("\ufffd", str(text))


def command_line(*words: object) -> str:
    """A command that can be pasted into this system's shell. Windows' own knows no single quotes."""
    texts = list(map(str, words))
    return printable(subprocess.list2cmdline(texts) if sys.platform == "win32" else shlex.join(texts))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(sign: str) -> str:
    name = unicodedata.name(sign, "")
    if sign not in _IN_ASCII and name.startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    return (
        _IN_ASCII.get(sign) or unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode() or "?"
    )


codecs.register_error(SPELL_OUT, _spell_out)
