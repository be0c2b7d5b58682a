"""The whole product in one run: the catalogue validated, and the chute benched over a serial line."""

from __future__ import annotations

from dataclasses import dataclass

from linkrig.common.checks import Check
from linkrig.common.progress import Progress, part_of, silent
from linkrig.common.text_files import FilePath
from linkrig.hil.bench.results import BenchResult
from linkrig.hil.bench.set_up import bench
from linkrig.sim.validation import Validation, validate_all

_BENCH_SHARE = 0.25  # of the time


@dataclass(frozen=True)
class Demo:
    """The chute's `bench` run, and the `validations` of the catalogue."""

    bench: BenchResult
    validations: tuple[Validation, ...]

    @property
    def checks(self) -> tuple[Check, ...]:
        return (*(check for each in self.validations for check in each.checks), *self.bench.checks)

    @property
    def passed(self) -> bool:
        return self.bench.passed and all(validation.passed for validation in self.validations)


def demo(*, out: FilePath | None = None, progress: Progress = silent) -> Demo:
    """Bench the reference controller on the chute's `slew`, and validate the catalogue.

    With `out`, the bench's log is written into its folder ``logs``.
    """
    # The bench goes first: a folder or a port that does not work then shows at once.
    benched = bench(out=out, progress=part_of(progress, 0.0, _BENCH_SHARE))
    return Demo(benched, validate_all(progress=part_of(progress, _BENCH_SHARE, 1.0)))
