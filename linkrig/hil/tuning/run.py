"""A tune from start to end."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError
from linkrig.common.progress import Progress, part_of, silent
from linkrig.common.text_files import FilePath, writing
from linkrig.common.workers import process_pool
from linkrig.firmware_interface.wire.parameters import Gains
from linkrig.hil.bench.set_up import require_seed, simulate
from linkrig.hil.control.corners import corners, random_variants, read_spread
from linkrig.hil.control.gains_file import write_gains
from linkrig.hil.control.starting_gains import starting_gains
from linkrig.hil.rig.rig import Rig, Selection
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.tuning.cost import shares_of
from linkrig.hil.tuning.problem import MOTIONS, Problem, Withheld
from linkrig.hil.tuning.results import Outcome, Tuning, Unseen
from linkrig.hil.tuning.search import POPULATION, search
from linkrig.sim.hydraulics.circuit import natural_step

MAX_SCENARIOS = 30
MAX_TICKS = 200_000
"""In one scenario."""
MAX_EFFORT = 100.0
UNSEEN_PLANTS = 100

_GENERATIONS = 55
_RETUNING = 0.38  # of the generations
_USUAL_STEPS = 80_000  # of the plant, in all scenarios together
_LEAST_THRIFT = 0.35


def tune(
    rig: RigSource = None,
    *,
    scenarios: Selection = "motion",
    gains: FilePath | None = None,
    rate: float | str | None = None,
    spread: Mapping[str, float | str] | None = None,
    effort: float = 1.0,
    compare: bool = True,
    seed: int = 0,
    out: FilePath | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Tuning:
    """Search for gains that pass `scenarios`, the first of them on every corner, and keep the margins.

    It starts from the rig's gains, or those in the file `gains`. `spread` moves the corners, and `effort`
    multiplies the search's length. With `compare` it also retunes without the gear ratio and without the
    load. With `out` it writes ``gains.toml`` there. It starts a process on each core unless it is given an
    `executor`, and the same `seed` gives the same gains with any.
    """
    _require_settings(effort, seed)
    sizes = read_spread(spread or {})
    loaded = load_rig(rig, gains=gains, rate=rate)
    chosen, skipped = _tunable(loaded, scenarios)
    file = None if out is None else Path(out, "gains.toml")
    if file is not None:
        # A folder that cannot be made should not cost a whole search.
        with writing(file):
            pass
    problem = Problem(loaded.machine, loaded.move, loaded.rate, chosen, corners(sizes), seed)
    untuned, generations = starting_gains(loaded.machine, loaded.rate), _generations(problem, effort)
    progress("Preparing", 0.0)
    # Compiled here once, or each worker would do it.
    problem.loop(0).measure(problem.loop(0).run(untuned))

    searched = 0.55 if compare else 0.92
    with nullcontext(executor) if executor else process_pool(POPULATION) as pool:
        tuned = search(problem, [loaded.gains, untuned], generations, pool, part_of(progress, 0.02, searched))
        files = () if file is None else tuple(write_gains(tuned, loaded.rate, file))
        sets = {"untuned": untuned} if untuned != loaded.gains else {}
        sets |= {"before": loaded.gains, "after": tuned}
        outcomes = dict(zip(sets, problem.map(pool, assess, sets.values()), strict=True))
        for index, withheld in enumerate(get_args(Withheld) if compare else ()):
            lacking, first = replace(problem, withheld=withheld), searched + 0.19 * index
            stage = part_of(progress, first, first + 0.19)
            retuned = search(lacking, [tuned, untuned], math.ceil(_RETUNING * generations), pool, stage)
            (outcomes[f"no {withheld}"],) = lacking.map(pool, assess, [retuned])

        progress("Trying plants that the search never saw", 0.93)
        plants = random_variants(sizes, UNSEEN_PLANTS, seed)
        fresh = replace(problem, scenarios=chosen[:1], variants=plants, seed=seed + len(problem.variants))
        before, after = fresh.map(pool, _try_unseen, [loaded.gains, tuned])

    result = replace(loaded, gains=tuned)
    simulated = simulate(result, scenarios=chosen, seed=seed, progress=part_of(progress, 0.96, 1.0))
    unseen = {"before": before, "after": after}
    return Tuning(result, chosen, sizes, problem.variants, seed, outcomes, unseen, simulated, skipped, files)


def assess(problem: Problem, gains: Gains) -> Outcome:
    """How `gains` do on all of a problem."""
    measures, margins = _measure_all(problem, gains), problem.margins(gains)
    shape = len(problem.scenarios), len(problem.variants), -1
    plan = problem.loop(0).plan
    responses = [problem.loop(case).run(gains) for case in range(len(problem.variants))]

    def along_stroke(values: Floats) -> Floats:
        by_plant = values.reshape(-1, len(MOTIONS), len(problem.strokes)).min(axis=1)
        return np.array([by_plant[0], by_plant.min(axis=0)])

    return Outcome(
        gains,
        measures.reshape(shape),
        shares_of(measures, problem.limits).reshape(shape),
        plan.time,
        np.array([response.output - plan.ideal for response in responses]),
        max(int((np.abs(response.command) >= 1).sum()) for response in responses) / problem.rate,
        problem.strokes,
        along_stroke(margins.gain),
        along_stroke(margins.phase),
    )


def _try_unseen(problem: Problem, gains: Gains) -> Unseen:
    measures = _measure_all(problem, gains)
    return Unseen(problem.variants, measures, shares_of(measures, problem.limits).max(axis=1) <= 1)


def _measure_all(problem: Problem, gains: Gains) -> Floats:
    return np.array([loop.measure(loop.run(gains)) for loop in map(problem.loop, problem.cases)])


def _require_settings(effort: float, seed: int) -> None:
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"an effort of {effort:g} is out of range; give above 0 and up to {MAX_EFFORT:g}")
    require_seed(seed)


def _tunable(rig: Rig, wanted: Selection) -> tuple[tuple[Scenario, ...], dict[str, str]]:
    """The scenarios to search over, and why each of the others is left out."""
    selected = rig.select(wanted)
    skipped = {each.name: why for each in selected if (why := _obstacle(each, rig.rate))}
    chosen = tuple(each for each in selected if each.name not in skipped)
    if not chosen:
        name, why = next(iter(skipped.items()))
        raise InputError(f"{name} cannot be tuned on: {why}; name a scenario such as slew")
    if len(chosen) > MAX_SCENARIOS:
        raise InputError(
            f"{len(chosen)} scenarios are past the limit of {MAX_SCENARIOS} for a tune; "
            "name those that matter with --scenario"
        )
    return chosen, skipped


def _obstacle(scenario: Scenario, rate: float) -> str | None:
    if scenario.commands is not None:
        return "no controller takes part"
    if scenario.faults:
        return "it has faults, which gains do not decide"
    if all(getattr(scenario.limits, name) is None for name in Measures._fields[:-1]):
        return "it sets no limit on the motion"
    if scenario.tick_count(1 / rate) > MAX_TICKS:
        return f"it is longer than {MAX_TICKS:,} ticks"
    return None


def _generations(problem: Problem, effort: float) -> int:
    """Fewer for a rig that is costly to run. No clock is read, so that the result can be repeated."""
    step = min(natural_step(problem.machine), 1 / problem.rate)
    steps = sum(scenario.duration for scenario in problem.scenarios) / step
    return math.ceil(effort * _GENERATIONS * min(max(_USUAL_STEPS / steps, _LEAST_THRIFT), 1.0))
