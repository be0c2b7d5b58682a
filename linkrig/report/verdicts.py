"""How verdicts are worded, alike in the terminal, the page and JUnit."""

from __future__ import annotations

from collections.abc import Sequence

from linkrig.common.checks import Check
from linkrig.report.axes import number, with_unit
from linkrig.report.document import Section

_MOST_NAMED = 5


def value_text(check: Check) -> str:
    # A value that only just fails must not be rounded onto its limit.
    digits = next(
        (n for n in range(3, 12) if check.passed or number(check.value, n) != number(check.limit, n)), 3
    )
    return number(check.value, digits)


def limit_text(check: Check) -> str:
    return with_unit(f"{'≥' if check.at_least else '≤'} {number(check.limit, 4)}", check.unit)


def tally(sections: Sequence[Section]) -> str:
    checks = [check for section in sections for check in section.checks]
    failed = sum(not check.passed for check in checks)
    if failed and len(checks) == 1:
        return "The check failed"
    if failed:
        return f"{failed} of {len(checks)} checks failed{_failed_in(sections)}"
    return f"All {len(checks)} checks passed" if len(checks) > 1 else "The check passed"


def _failed_in(sections: Sequence[Section]) -> str:
    """In a long list the failures have scrolled away by the time that the tally is read."""
    if sum(bool(section.checks) for section in sections) < 2:
        return ""
    titles = [section.title for section in sections if not all(check.passed for check in section.checks)]
    more = f" and {len(titles) - _MOST_NAMED} more" if len(titles) > _MOST_NAMED else ""
    return f", in {', '.join(titles[:_MOST_NAMED])}{more}"
