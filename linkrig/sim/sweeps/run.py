"""Running a sweep's cases, on all cores once that is worth starting them."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from linkrig.common.errors import InputError
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.common.workers import core_count, dask_executor, process_pool
from linkrig.formats.loading import model_parameters
from linkrig.mechanisms.analysis import DEFAULT_STEPS
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.solver.travel import Quantity
from linkrig.sim.sweeps.results import Recipe, Subject, recipe_for
from linkrig.sim.sweeps.table import Case, Sweep
from linkrig.sim.sweeps.variations import Variation, cases_of, read_variations

MAX_SWEEP_STEPS = 100_000
MOST_CASES_WITH_CURVES = 16

_WORTH_A_POOL = 5.0  # seconds of work left; a new process takes about two to import the solver
_LARGEST_BATCH = 16
_CLUSTER_WORKERS = 64  # as many as batches are cut for, since an executor does not tell


def sweep(
    source: FilePath,
    vary: Mapping[str, Variation],
    *,
    results: Sequence[str] = (),
    grid: bool = False,
    parameters: Mapping[str, Quantity] | None = None,
    start: Mapping[str, Quantity] | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
    from_q: Quantity | None = None,
    to_q: Quantity | None = None,
    steps: int = DEFAULT_STEPS,
    speed: Quantity | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    partial_csv: FilePath | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Analyse a model with each parameter of `vary` changed in turn or, with `grid`, in every combination.

    `results` name what to tabulate. The other keywords are those of `load_model` and `analyze`, and hold for
    every case. A long sweep starts a process on each core unless it is given an `executor`, or the address
    of a Dask `scheduler`. The file `partial_csv` takes each case as it ends, so a killed run keeps them.
    """
    if steps > MAX_SWEEP_STEPS:
        raise InputError(f"{steps:,} steps a case is past the limit of {MAX_SWEEP_STEPS:,}; ask for fewer")
    frames = tuple(loops)
    known = model_parameters(source, parameters=parameters, loops=frames)
    values = read_variations(vary, known)
    changes = cases_of(values, known, grid)
    files = [] if source in CATALOG else [source]
    subject = Subject(
        # A cluster's workers have another current folder.
        os.fspath(Path(source).absolute() if scheduler and files else source),
        dict(parameters or {}),
        {"start": start, "input": input, "gravity": gravity, "loops": frames},
        {"from_q": from_q, "to_q": to_q, "steps": steps, "speed": speed},
    )
    progress("Nominal case", 0.0)
    nominal = subject.analysis({}, near={})
    recipe = recipe_for(subject, nominal, [results] if isinstance(results, str) else results)
    recipe = replace(recipe, keeps_curves=len(changes) <= MOST_CASES_WITH_CURVES)
    begun = Sweep(
        model=nominal.model.name,
        input=nominal.motion.input,
        input_unit=nominal.unit_of("lock_margin"),
        grid=grid,
        parameters={name: known[name][0] for name in values},
        units={name: known[name][1] for name in values},
        result_units={**recipe.units, **{name: nominal.unit_of(name) for name in recipe.nominal.columns}},
        cases=(recipe.case({}, nominal),),
        nominal_motion=nominal.motion,
        notes=nominal.model.notes,
    )
    cases: list[Case] = []

    def keep(case: Case) -> Case:
        cases.append(case)
        progress(f"Case {len(cases):,} of {len(changes):,}", len(cases) / len(changes))
        return case

    with (
        dask_executor(scheduler, files) as cluster,
        closing(_run(recipe, changes[1:], cluster or executor)) as rest,
    ):
        coming = map(keep, chain(begun.cases, rest))
        if partial_csv is None:
            deque(coming, maxlen=0)
        else:
            begun.write_cases(partial_csv, coming)
    return replace(begun, cases=tuple(cases))


def _run(
    recipe: Recipe, changes: list[dict[str, Quantity]], executor: Executor | None
) -> Generator[Case, None, None]:
    cores = core_count()
    if executor is not None:
        yield from _run_in_batches(recipe, changes, executor, _CLUSTER_WORKERS)
        return
    began = time.process_time()
    for done, change in enumerate(changes, start=1):
        yield recipe(change)
        left = len(changes) - done if cores > 1 else 0
        if (time.process_time() - began) / done * left > _WORTH_A_POOL:
            with process_pool(left) as pool:
                yield from _run_in_batches(recipe, changes[done:], pool, cores)
            return


def _run_in_batches(
    recipe: Recipe, changes: list[dict[str, Quantity]], pool: Executor, workers: int
) -> Iterator[Case]:
    size = min(_LARGEST_BATCH, 1 + len(changes) // (8 * workers))
    batches = [changes[at : at + size] for at in range(0, len(changes), size)]
    for batch in pool.map(partial(_batch, recipe), batches):
        yield from batch


def _batch(recipe: Recipe, changes: list[dict[str, Quantity]]) -> list[Case]:
    return [recipe(change) for change in changes]
