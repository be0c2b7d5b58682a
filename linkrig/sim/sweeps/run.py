"""Running a sweep's cases, on all cores once that is worth starting them."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from linkrig.common.errors import InputError
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.common.workers import core_count, process_pool
from linkrig.formats.loading import model_parameters
from linkrig.mechanisms.analysis import DEFAULT_STEPS
from linkrig.mechanisms.travel import Quantity
from linkrig.sim.sweeps.results import Recipe, Subject, recipe_for
from linkrig.sim.sweeps.table import Case, Sweep
from linkrig.sim.sweeps.variations import Variation, cases_of, read_variations

MAX_SWEEP_STEPS = 100_000
MOST_CASES_WITH_CURVES = 16

_WORTH_A_POOL = 5.0  # seconds of work left; a new process takes about two to import the solver
_LARGEST_BATCH = 16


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
    progress: Progress = silent,
) -> Sweep:
    """Analyse a model with each parameter of `vary` changed in turn or, with `grid`, in every combination.

    `results` name what to tabulate. The other keywords are those of `load_model` and `analyze`, and hold for
    every case. A long sweep starts a process on each core unless it is given an `executor`.
    """
    if steps > MAX_SWEEP_STEPS:
        raise InputError(f"{steps:,} steps a case is past the limit of {MAX_SWEEP_STEPS:,}; ask for fewer")
    frames = tuple(loops)
    known = model_parameters(source, parameters=parameters, loops=frames)
    values = read_variations(vary, known)
    changes = cases_of(values, known, grid)
    subject = Subject(
        os.fspath(source),
        dict(parameters or {}),
        {"start": start, "input": input, "gravity": gravity, "loops": frames},
        {"from_q": from_q, "to_q": to_q, "steps": steps, "speed": speed},
    )
    progress("Nominal case", 0.0)
    nominal = subject.analysis({}, near={})
    recipe = recipe_for(subject, nominal, [results] if isinstance(results, str) else results)
    recipe = replace(recipe, keeps_curves=len(changes) <= MOST_CASES_WITH_CURVES)
    cases = [recipe.case({}, nominal)]
    for case in _run(recipe, changes[1:], executor):
        cases.append(case)
        progress(f"Case {len(cases):,} of {len(changes):,}", len(cases) / len(changes))
    return Sweep(
        nominal.model.name,
        nominal.motion.input,
        nominal.unit_of("lock_margin"),
        grid,
        {name: known[name][0] for name in values},
        {name: known[name][1] for name in values},
        {**recipe.units, **{name: nominal.unit_of(name) for name in recipe.nominal.columns}},
        tuple(cases),
        nominal.model.notes,
    )


def _run(recipe: Recipe, changes: list[dict[str, Quantity]], executor: Executor | None) -> Iterator[Case]:
    if executor is not None:
        yield from executor.map(recipe, changes)
        return
    cores = core_count()
    began = time.process_time()
    for done, change in enumerate(changes, start=1):
        yield recipe(change)
        left = changes[done:] if cores > 1 else []
        if (time.process_time() - began) / done * len(left) > _WORTH_A_POOL:
            yield from _run_in_pool(recipe, left, min(cores, len(left)))
            return


def _run_in_pool(recipe: Recipe, changes: list[dict[str, Quantity]], workers: int) -> Iterator[Case]:
    size = min(_LARGEST_BATCH, 1 + len(changes) // (8 * workers))
    with process_pool(workers) as pool:
        starts = range(0, len(changes), size)
        for batch in [pool.submit(_batch, recipe, changes[at : at + size]) for at in starts]:
            yield from batch.result()


def _batch(recipe: Recipe, changes: list[dict[str, Quantity]]) -> list[Case]:
    return [recipe(change) for change in changes]
