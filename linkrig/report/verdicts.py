"""How verdicts are worded, alike in the terminal, the page and JUnit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from linkrig.common.checks import Check
from linkrig.report.axes import number, with_unit
from linkrig.report.document import Section

_MOST_NAMED = 5


def value_text(check: Check) -> str:
    # A value that only just fails must not be rounded onto its limit.
    digits = next(
        (n for n in range(3, 12) if check.passed or number(check.value, n) != number(check.limit, n)), 3
    )
    return with_unit(number(check.value, digits), check.unit)


def limit_text(check: Check) -> str:
    bound = with_unit(f"{'≥' if check.at_least else '≤'} {number(check.limit, 4)}", check.unit)
    return bound if check.passed else f"must be {bound}"


def headline(checks: Sequence[Check]) -> str:
    """The first check that failed, or else the first of all, which is a section's main one."""
    check = min(checks, key=lambda check: check.passed)
    return f"{check.name} {value_text(check)} ({limit_text(check)})"


def time_text(check: Check) -> str:
    """Such as ``at 4.21 s``, or nothing for a check that belongs to no moment."""
    return "" if check.time is None else f"at {round(check.time, 3):.10g} s"


def counts(sections: Sequence[Section]) -> dict[str, int]:
    """How many checks `passed` and `failed`, and how many scenarios or other parts were `skipped`."""
    verdicts = [check.passed for section in sections for check in section.checks]
    skipped = sum(len(section.skipped) for section in sections)
    return {"passed": sum(verdicts), "failed": verdicts.count(False), "skipped": skipped}


def tally(sections: Sequence[Section]) -> str:
    """The verdict in one line, or nothing if nothing was judged."""
    found = counts(sections)
    failed, total = found["failed"], found["passed"] + found["failed"]
    if total < 2:
        text = "The check failed" if failed else "The check passed" * total
    elif failed:
        text = f"{failed} of {total} checks failed{_failed_in(sections)}"
    else:
        text = f"{total} checks passed" if found["skipped"] else f"All {total} checks passed"
    return f"{text}; {found['skipped']} skipped and not judged" if text and found["skipped"] else text


def notes_of(sections: Sequence[Section]) -> list[tuple[str, str]]:
    """Each note once, after the titles of its sections. The report's main subject needs no naming."""
    notes = _grouped((section.title, note) for section in sections for note in section.notes)
    main = sections[0].title if len(sections) == 1 or (sections and not sections[0].folded) else None
    return [("" if titles == main else titles, note) for titles, note in notes]


def skips_of(sections: Sequence[Section]) -> list[tuple[str, str]]:
    """Each reason for a skip once, after all the names that it holds for."""
    return _grouped((entry for section in sections for entry in section.skipped), most=None)


def advice_of(sections: Sequence[Section]) -> list[str]:
    """What to do next, each thing once. A section's own advice comes before that of the failed checks."""
    own = [line for section in sections for line in section.advice]
    failed = [check.advice for section in sections for check in section.checks if not check.passed]
    return list(dict.fromkeys(filter(None, own + failed)))


def _grouped(entries: Iterable[tuple[str, str]], most: int | None = _MOST_NAMED) -> list[tuple[str, str]]:
    names: dict[str, list[str]] = {}
    for name, text in entries:
        names.setdefault(text, []).append(name)
    return [(_listed(each, most), text) for text, each in names.items()]


def _listed(names: Sequence[str], most: int | None = _MOST_NAMED) -> str:
    more = len(names) - len(names[:most])
    return ", ".join(names[:most]) + f" and {more} more" * bool(more)


def _failed_in(sections: Sequence[Section]) -> str:
    """In a long list the failures have scrolled away by the time that the tally is read."""
    if sum(bool(section.checks) for section in sections) < 2:
        return ""
    titles = [section.title for section in sections if not all(check.passed for check in section.checks)]
    return f", in {_listed(titles)}"
