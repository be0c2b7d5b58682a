"""A tune from start to end."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.progress import Progress, part_of, silent
from linkrig.common.text_files import FilePath, writing
from linkrig.common.toml_files import BadKey
from linkrig.common.workers import process_pool
from linkrig.hil.bench.set_up import require_seed, simulate
from linkrig.hil.control.corners import corners, random_variants, read_spread
from linkrig.hil.control.drive import with_pressure_sensors
from linkrig.hil.control.gains_file import gain_in_si, write_gains
from linkrig.hil.control.law import Alternative, LawGains
from linkrig.hil.control.laws import all_laws
from linkrig.hil.rig.rig import Rig, Selection
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.tuning.cost import shares_of
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.results import Outcome, Tuning, Unseen
from linkrig.hil.tuning.search import POPULATION, search
from linkrig.hil.tuning.space import Space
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

Kept = str | Iterable[str] | Mapping[str, float | str | None]


def tune(
    rig: RigSource = None,
    *,
    scenarios: Selection = "motion",
    gains: FilePath | None = None,
    keep: Kept = (),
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

    It starts from the rig's gains, or those in the file `gains`. Those named in `keep` stay as they are, or
    at the values that it maps them to. `spread` moves the corners, and `effort` multiplies the search's
    length. With `compare` it also retunes the law's alternatives, such as one without the gear ratio. With
    `out` it writes ``gains.toml`` there. It starts a process on each core unless it is given an `executor`,
    and the same `seed` gives the same gains with any.
    """
    _require_settings(effort, seed)
    sizes = read_spread(spread or {})
    loaded = _keeping(load_rig(rig, gains=gains, rate=rate), keep)
    law, units, kept, _ = loaded.controller
    chosen, skipped = _tunable(loaded, scenarios)
    file = None if out is None else Path(out, "gains.toml")
    if file is not None:
        # A folder that cannot be made should not cost a whole search.
        with writing(file):
            pass
    problem = Problem(loaded.machine, loaded.move, loaded.rate, chosen, corners(sizes), seed, law)
    space = Space(
        law, problem.duty, loaded.gains, {name: getattr(loaded.gains, name) for name in kept}, units
    )
    untuned, generations = space.admit(law.starting_gains(problem.duty)), _generations(problem, effort)
    progress("Preparing", 0.0)
    # Compiled here once, or each worker would do it.
    problem.loop(0).measure(problem.loop(0).run(untuned))

    searched = 0.55 if compare else 0.92
    with nullcontext(executor) if executor else process_pool(POPULATION) as pool:
        tuned = search(
            problem, space, [loaded.gains, untuned], generations, pool, part_of(progress, 0.02, searched)
        )
        files = () if file is None else tuple(write_gains(tuned, loaded.rate, file, units))
        sets = {"untuned": untuned} if untuned != loaded.gains else {}
        sets |= {"before": loaded.gains, "after": tuned}
        outcomes = dict(zip(sets, problem.map(pool, assess, sets.values()), strict=True))
        result = replace(loaded, gains=tuned)
        alternatives = tuple(law.alternatives(problem.duty, tuned)) if compare else ()
        edges = np.linspace(searched, 0.93, len(alternatives) + 1).tolist()
        for index, other in enumerate(alternatives):
            stage = part_of(progress, edges[index], edges[index + 1])
            outcomes[other.name] = _retune(
                problem, result, other, math.ceil(_RETUNING * generations), pool, stage
            )

        progress("Trying plants that the search never saw", 0.93)
        plants = random_variants(sizes, UNSEEN_PLANTS, seed)
        fresh = replace(problem, scenarios=chosen[:1], variants=plants, seed=seed + len(problem.variants))
        before, after = fresh.map(pool, _try_unseen, [loaded.gains, tuned])

    simulated = simulate(result, scenarios=chosen, seed=seed, progress=part_of(progress, 0.96, 1.0))
    return Tuning(
        rig=result,
        scenarios=chosen,
        spread=sizes,
        corners=problem.variants,
        seed=seed,
        outcomes=outcomes,
        unseen={"before": before, "after": after},
        simulated=simulated,
        skipped=skipped,
        files=files,
        duty=problem.duty,
        kept=tuple(name for name in law.declared if name not in space.ranges),
        alternatives=alternatives,
    )


def _keeping(rig: Rig, keep: Kept) -> Rig:
    """The rig with these gains kept too, at any values that are given."""
    controller, values = rig.controller, {}
    wanted = keep if isinstance(keep, Mapping) else dict.fromkeys([keep] if isinstance(keep, str) else keep)
    for name, value in wanted.items():
        if name not in controller.law.declared:
            raise InputError(unknown_name("gain", name, controller.law.declared))
        if value is not None:
            try:
                values[name] = gain_in_si(name, value, controller)
            except BadKey as error:
                raise InputError(str(error)) from None
    gains = rig.gains._replace(**values)
    if conflict := controller.law.conflict(gains, rig.machine):
        raise InputError(conflict[1])
    return replace(rig, gains=gains, controller=controller._replace(kept=(*controller.kept, *wanted)))


def _retune(
    problem: Problem, tuned: Rig, other: Alternative, generations: int, pool: Executor, progress: Progress
) -> Outcome:
    """How the best gains of an alternative do, in a shorter search."""
    law, starts = problem.law, [tuned.gains]
    fixed = {name: getattr(tuned.gains, name) for name in tuned.controller.kept if name not in other.freed}
    machine = problem.machine
    if other.law is not None:
        law, starts, fixed = all_laws()[other.law], [], {}
        machine = with_pressure_sensors(machine) if law.reads_pressure else machine
    problem = replace(problem, machine=machine, law=law, mean_ratio=other.mean_ratio)
    starts.append(law.starting_gains(problem.duty))
    problem.loop(0).run(starts[0])
    space = Space(law, problem.duty, starts[0], fixed | dict(other.fixed), tuned.controller.units)
    task = f"Retuning {other.words}"
    found = search(problem, space, starts, generations, pool, lambda _, done: progress(task, done))
    return problem.map(pool, assess, [found])[0]


def assess(problem: Problem, gains: LawGains) -> Outcome:
    """How `gains` do on all of a problem."""
    measures, margins = _measure_all(problem, gains), problem.margins(gains)
    shape = len(problem.scenarios), len(problem.variants), -1
    plan = problem.loop(0).plan
    responses = [problem.loop(case).run(gains) for case in range(len(problem.variants))]

    def along_stroke(values: Floats) -> Floats:
        if not len(values):
            return np.empty((2, 0))
        by_plant = values.reshape(-1, len(problem.motions), len(problem.strokes)).min(axis=1)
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


def _try_unseen(problem: Problem, gains: LawGains) -> Unseen:
    measures = _measure_all(problem, gains)
    return Unseen(problem.variants, measures, shares_of(measures, problem.limits).max(axis=1) <= 1)


def _measure_all(problem: Problem, gains: LawGains) -> Floats:
    return np.array([loop.measure(loop.run(gains)) for loop in map(problem.loop, problem.cases)])


def _require_settings(effort: float, seed: int) -> None:
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"an effort of {effort:g} is out of range; give above 0 and up to {MAX_EFFORT:g}")
    require_seed(seed)


def _tunable(rig: Rig, wanted: Selection) -> tuple[tuple[Scenario, ...], dict[str, str]]:
    """The scenarios to search over, and why each of the others is left out."""
    selected = rig.select(wanted)
    skipped = {each.name: why for each in selected if (why := _skip_reason(each, rig.rate))}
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


def _skip_reason(scenario: Scenario, rate: float) -> str | None:
    if scenario.commands is not None:
        return "no controller takes part"
    if scenario.has_events:
        return "it has faults or controls, which gains do not decide"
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
