"""The whole product in one run: the catalogue validated, and the chute benched over a serial line."""

from __future__ import annotations

from dataclasses import dataclass

from linkrig.common.checks import Check
from linkrig.common.extras import has_pybullet, missing_pybullet
from linkrig.common.progress import Progress, part_of, silent
from linkrig.common.text_files import FilePath
from linkrig.hil.bench.results import BenchResult
from linkrig.hil.bench.set_up import bench
from linkrig.mechanisms.analysis import Analysis
from linkrig.mechanisms.catalog import CATALOG, Study
from linkrig.sim.validation import Validation, validate_all
from linkrig.workflows.linkages import analyze

_BENCH_SHARE = 0.25  # of the time


@dataclass(frozen=True)
class Demo:
    """The chute's `bench` run, and the `validations` of the catalogue.

    Without PyBullet there are none. The `exact` motions and studies take their place, and `skipped` says why.
    """

    bench: BenchResult
    validations: tuple[Validation, ...]
    exact: tuple[Analysis | Study, ...] = ()
    skipped: str | None = None

    @property
    def checks(self) -> tuple[Check, ...]:
        studies = (each for each in self.exact if isinstance(each, Study))
        judged: list[Validation | Study | BenchResult] = [*self.validations, *studies, self.bench]
        return tuple(check for each in judged for check in each.checks)

    @property
    def no_verdict(self) -> str | None:
        return self.bench.no_verdict

    @property
    def passed(self) -> bool:
        return self.bench.passed and all(check.passed for check in self.checks)


def demo(*, out: FilePath | None = None, progress: Progress = silent) -> Demo:
    """Bench the reference controller on the chute's `slew`, and validate the catalogue.

    With `out`, the bench's log is written into its folder ``logs``.
    """
    # The bench goes first: a folder or a port that does not work then shows at once.
    benched = bench(out=out, progress=part_of(progress, 0.0, _BENCH_SHARE))
    if not has_pybullet():
        exact = (each for name, entry in CATALOG.items() for each in (analyze(name), entry.study()))
        return Demo(benched, (), tuple(exact), str(missing_pybullet()))
    return Demo(benched, validate_all(progress=part_of(progress, _BENCH_SHARE, 1.0)))
