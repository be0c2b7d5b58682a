"""Sections as one HTML file that needs nothing else."""

from __future__ import annotations

import datetime
import math
import platform
import re
import sys
from collections.abc import Sequence
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2

from linkrig import __version__
from linkrig.common.checks import Check
from linkrig.common.figures import Table
from linkrig.common.terminal_text import command_line
from linkrig.common.text_files import FilePath, writing
from linkrig.report.axes import cell
from linkrig.report.document import Section
from linkrig.report.drawings import drawing_spec
from linkrig.report.plots import ArrayPool, plot_height, plot_spec
from linkrig.report.verdicts import (
    advice_of,
    headline,
    limit_text,
    notes_of,
    skips_of,
    tally,
    time_text,
    value_text,
)

MAX_TABLE_ROWS = 2000

_MOST_PICTURES = 6
# A browser would break a line between the two hyphens of a flag.
_FLAG = re.compile(r"((?<!\S)--[a-z-]+)")


def write_page(
    sections: Sequence[Section],
    out: FilePath,
    *,
    title: str = "linkrig report",
    no_verdict: str | None = None,
) -> Path:
    """Write ``report.html`` into the folder `out`. `no_verdict` is why the run cannot be judged, if so."""
    pool = ArrayPool()
    script: dict[str, Any] = {"plots": {}, "drawings": {}}
    views = [
        _section_view(each, f"s{index}", script, pool)
        for index, each in enumerate(sections)
        if _has_body(each)
    ]
    # Only the first section can be the answer itself. All others are detail.
    for view in views:
        view["open"] = view is views[0] and not view["section"].folded
    checks = [check for view in views for check in view["checks"]]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("linkrig.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cell=cell, column_classes=_column_classes, split_at_flags=_FLAG.split)
    page = environment.get_template("report.html.j2").render(
        title=title,
        no_verdict=no_verdict,
        tally=tally(sections),
        failures=[check for check in checks if not check["passed"]],
        advice=[("", line) for line in advice_of(sections)],
        skips=[(names, f"{why}.") for names, why in skips_of(sections)],
        notes=notes_of(sections),
        listings=[section.listing for section in sections if section.listing],
        gallery=_gallery(views),
        sections=views,
        most_rows=MAX_TABLE_ROWS,
        data={**script, "arrays": pool.packed},
        provenance=_provenance(),
        style=_asset("linkrig.report", "page/report.css"),
        script="".join(
            _asset("linkrig.report", f"page/{name}.js") for name in ("scene", "drawing", "report")
        ),
        plotly=_asset("plotly", "package_data/plotly.min.js") if script["plots"] else "",
    )
    with writing(Path(out) / "report.html") as target:
        target.write_text(page, encoding="utf-8", errors="replace")
    return target


def _has_body(section: Section) -> bool:
    """Notes and advice are shown at the top, so a section with nothing else needs no place of its own."""
    return any(
        (section.summary, section.checks, section.facts, section.drawing, section.figures, section.tables)
    )


def _gallery(views: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The folded sections whose drawings open the page: those that failed, if any did."""
    drawn = [view for view in views if view["parts"] and not view["open"]]
    return ([view for view in drawn if view["status"] == "fail"] or drawn)[:_MOST_PICTURES]


def _section_view(section: Section, anchor: str, script: dict[str, Any], pool: ArrayPool) -> dict[str, Any]:
    figures: list[dict[str, Any]] = []
    for index, figure in enumerate(figure for figure in section.figures if figure.panels):
        figures.append({"id": f"{anchor}-f{index}", "figure": figure, "height": plot_height(figure)})
        script["plots"][figures[-1]["id"]] = plot_spec(figure, pool)
    parts = None
    if section.drawing is not None and len(section.drawing.x):
        parts, script["drawings"][anchor] = drawing_spec(section.drawing, pool)
    anchors = {view["figure"].key: view["id"] for view in figures}
    beside = [view for view in figures if parts and view["figure"].follows_drawing]
    checks = [_check_view(check, section, anchors.get(check.figure, anchor)) for check in section.checks]
    failed = sum(not check.passed for check in section.checks)
    return {
        "id": anchor,
        "section": section,
        "parts": parts,
        "beside": beside,
        "below": [view for view in figures if not any(view is other for other in beside)],
        "checks": checks,
        "status": "fail" if failed else "pass" if checks else "",
        "tally": f"✗ {failed} of {len(checks)} failed"
        if failed
        else f"✓ {len(checks)} passed" * bool(checks),
        "headline": headline(section.checks) if checks else section.summary,
    }


def _check_view(check: Check, section: Section, anchor: str) -> dict[str, Any]:
    part, whole = (check.limit, check.value) if check.at_least else (check.value, check.limit)
    used = part / whole if whole > 0 and math.isfinite(part / whole) else float(not check.passed)
    return {
        "name": check.name,
        "section": section.title,
        "passed": check.passed,
        "value": value_text(check),
        "limit": limit_text(check),
        "note": check.note,
        "time": check.time,
        "when": time_text(check),
        "link": anchor,
        "used": min(max(used, 0.0), 1.0),
    }


def _column_classes(table: Table) -> list[str]:
    return ["words" if table.holds_words(column) else "" for column in range(len(table.columns))]


def _asset(package: str, name: str) -> str:
    return resources.files(package).joinpath(name).read_text(encoding="utf-8")


def _provenance() -> list[tuple[str, str]]:
    libraries = ", ".join(f"{name} {_version(name)}" for name in ("pybullet", "numpy", "scipy", "numba"))
    program = "linkrig" if Path(sys.argv[0]).parent.name == "linkrig" else Path(sys.argv[0]).name
    return [
        ("Command", command_line(program, *sys.argv[1:])),
        ("Program", f"linkrig {__version__} with {libraries}"),
        ("Machine", f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"),
        ("Written", datetime.datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z")),
    ]


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(version unknown)"
