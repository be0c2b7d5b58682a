"""Any result as a report or as JUnit XML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from linkrig.common.text_files import FilePath
from linkrig.hil.bench.results import BenchResult
from linkrig.hil.driving import DriveResult
from linkrig.hil.fitting import Fit
from linkrig.hil.rig.rig import Rig
from linkrig.hil.tuning.results import Tuning
from linkrig.mechanisms.analysis import Analysis
from linkrig.mechanisms.cam_design.profile import cam_response
from linkrig.mechanisms.catalog import Study
from linkrig.report.document import Section
from linkrig.report.html import write_page
from linkrig.report.junit import write_suites
from linkrig.report.sections.analysis import analysis_section
from linkrig.report.sections.bench import bench_sections
from linkrig.report.sections.cam import cam_sections
from linkrig.report.sections.drive import drive_section
from linkrig.report.sections.fit import fit_section
from linkrig.report.sections.sizing import sizing_section
from linkrig.report.sections.study import study_section
from linkrig.report.sections.sweep import sweep_section
from linkrig.report.sections.tuning import tuning_sections
from linkrig.report.sections.validation import validation_sections
from linkrig.sim.sweeps import Sweep
from linkrig.sim.validation import Validation
from linkrig.workflows.demo import Demo

Result: TypeAlias = (
    Analysis | Study | Sweep | Validation | Rig | BenchResult | Tuning | Fit | DriveResult | Demo
)

_AFTER_THE_DEMO = (
    "For a linkage or robot of your own, run linkrig analyze FILE, or start one with linkrig init model.",
    "For a drive and its controller, run linkrig init rig, then linkrig simulate, tune and bench on it.",
)


def write_report(results: Result | Sequence[Result], out: FilePath, *, title: str = "linkrig report") -> Path:
    """Write ``report.html`` into the folder `out`. A rig stands for the sizing of its drive."""
    return write_page(sections_of(results), out, title=title, no_verdict=_no_verdict(results))


def write_junit(results: Result | Sequence[Result], path: FilePath) -> Path:
    """Write every check as a test case."""
    return write_suites(sections_of(results), path, no_verdict=_no_verdict(results))


def sections_of(results: Result | Sequence[Result]) -> list[Section]:
    return [section for result in _listed(results) for section in _sections(result)]


def _listed(results: Result | Sequence[Result]) -> Sequence[Result]:
    return results if isinstance(results, Sequence) else [results]


def _no_verdict(results: Result | Sequence[Result]) -> str | None:
    reasons = (getattr(result, "no_verdict", None) for result in _listed(results))
    return next(filter(None, reasons), None)


def _sections(result: Result) -> Sequence[Section]:
    match result:
        case Analysis():
            return [analysis_section(result), *cam_sections(cam_response(result.motion))]
        case Study():
            return [study_section(result)]
        case Sweep():
            return [sweep_section(result)]
        case Validation():
            return validation_sections(result)
        case Rig():
            return [sizing_section(result.sizing())]
        case BenchResult():
            return bench_sections(result)
        case Tuning():
            return tuning_sections(result)
        case Fit():
            return [fit_section(result)]
        case DriveResult():
            return [drive_section(result)]
        case Demo():
            parts = sections_of([*result.validations, *result.exact, result.bench])
            skipped = (("validate", result.skipped),) if result.skipped else ()
            closing = Section("PyBullet", skipped=skipped, advice=_AFTER_THE_DEMO if result.passed else ())
            return [*(replace(section, folded=True, advice=()) for section in parts), closing]
    raise TypeError(f"{type(result).__name__} is not a result; pass what analyze, validate or bench returns")
