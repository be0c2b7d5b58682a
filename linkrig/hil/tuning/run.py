"""A tune from start to end."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.progress import Progress, part_of, silent
from linkrig.common.text_files import FilePath, writing
from linkrig.common.toml_files import BadKey
from linkrig.common.workers import dask_executor, process_pool
from linkrig.hil.bench.set_up import require_seed, simulate
from linkrig.hil.control.corners import corners, random_variants, read_spread
from linkrig.hil.control.gains_file import gain_in_si, gains_text, write_gains
from linkrig.hil.control.law import Alternative, LawGains
from linkrig.hil.control.laws import all_laws
from linkrig.hil.control.units import ControllerUnits
from linkrig.hil.rig.rig import Rig, Selection
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.hil.scenarios.measures import Measures
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.tuning.assessment import begin_assessing, begin_unseen
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.results import Outcome, Tuning
from linkrig.hil.tuning.search import POPULATION, Budget, search
from linkrig.hil.tuning.space import Space

MAX_SCENARIOS = 30
MAX_TICKS = 200_000
"""In one scenario."""
MAX_EFFORT = 100.0
UNSEEN_PLANTS = 100

_GENERATIONS = 110
_RETUNING = 0.38  # of the generations, for each alternative
_SEARCH_SHARE = 0.7  # of the work that judging leaves; the alternatives share the rest
_JUDGED_SETS = 5  # of gains, that a tune usually assesses in full
_SIMULATED_TICK = 5e-5  # s of work
_LEAST_LEFT = 0.45  # of the work, however dear the judging is
_DRAFT_FILE = "gains.partial.toml"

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
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Tuning:
    """Search for gains that pass `scenarios`, the first of them on every corner, and keep the margins.

    It starts from the rig's gains, or those in the file `gains`. Those named in `keep` stay as they are, or
    at the values that it maps them to. `spread` moves the corners, and `effort` multiplies the search's
    length. With `compare` it also retunes the law's alternatives, such as one without the gear ratio. With
    `out` it writes ``gains.toml`` there. It starts a process on each core unless it is given an `executor` or
    the address of a Dask `scheduler`, and the same `seed` gives the same gains with any.
    """
    _require_settings(effort, seed)
    sizes = read_spread(spread or {})
    loaded = _keeping(load_rig(rig, gains=gains, rate=rate), keep)
    law, units, kept = loaded.controller.law, loaded.controller.units, loaded.controller.kept
    chosen, skipped = _tunable(loaded, scenarios)
    file = None if out is None else Path(out, "gains.toml")
    if file is not None:
        # A folder that cannot be made should not cost a whole search.
        with writing(file):
            pass
    problem = Problem(
        machine=loaded.machine,
        move=loaded.move,
        rate=loaded.rate,
        scenarios=chosen,
        variants=corners(sizes),
        seed=seed,
        law=law,
        batches=POPULATION if scheduler else None,
    )
    space = Space(
        law, problem.duty, loaded.gains, {name: getattr(loaded.gains, name) for name in kept}, units
    )
    untuned, budget = space.admit(law.starting_gains(problem.duty)), _budget(problem, effort)
    progress("Preparing", 0.0)
    # Compiled here once, or each worker would do it.
    problem.loop(0).judge(problem.loop(0).run(untuned))

    searched = 0.6 if compare else 0.9
    with ExitStack() as stack:
        pool = stack.enter_context(dask_executor(scheduler)) or executor
        pool = pool or stack.enter_context(process_pool(POPULATION))
        stage, save = part_of(progress, 0.02, searched), partial(_save_draft, file, units)
        tuned = search(problem, space, [loaded.gains, untuned], budget, pool, stage, save)
        result = replace(loaded, gains=tuned)
        files: tuple[Path, ...] = ()
        if file is not None:
            files = tuple(write_gains(tuned, loaded.rate, file, units))
            file.with_name(_DRAFT_FILE).unlink(missing_ok=True)

        alternatives = tuple(law.alternatives(problem.duty, tuned)) if compare else ()
        retuned = _retune_each(problem, result, alternatives, budget, pool, part_of(progress, searched, 0.9))
        sets = {"untuned": untuned} if untuned != loaded.gains else {}
        sets |= {"before": loaded.gains, "after": tuned}
        pending = {name: begin_assessing(problem, each, pool) for name, each in sets.items()} | retuned
        plants = random_variants(sizes, UNSEEN_PLANTS, seed)
        fresh = replace(problem, scenarios=chosen[:1], variants=plants, seed=seed + len(problem.variants))
        tried = begin_unseen(fresh, [loaded.gains, tuned], pool)
        simulated = simulate(result, scenarios=chosen, seed=seed, progress=part_of(progress, 0.9, 1.0))
        outcomes = {name: outcome() for name, outcome in pending.items()}
        before, after = tried()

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


def _save_draft(file: Path | None, units: ControllerUnits, gains: LawGains) -> None:
    """So that a tune that is killed can go on from where it was."""
    if file is not None:
        text = gains_text(gains, "From a tune that did not end, and NOT JUDGED. Tune on with --gains.", units)
        with writing(file.with_name(_DRAFT_FILE)) as draft:
            draft.with_suffix(".new").write_text(text, encoding="utf-8")
            draft.with_suffix(".new").replace(draft)


def _retune_each(
    problem: Problem,
    tuned: Rig,
    alternatives: Sequence[Alternative],
    budget: Budget,
    pool: Executor,
    progress: Progress,
) -> dict[str, Callable[[], Outcome]]:
    """Search briefly for each alternative's best gains, and give what waits for their assessments."""
    work = budget.work * (1 / _SEARCH_SHARE - 1) / max(len(alternatives), 2)
    brief, pending = Budget(generations=math.ceil(_RETUNING * budget.generations), work=work), {}
    for index, other in enumerate(alternatives):
        law, starts = problem.law, [tuned.gains]
        fixed = {
            name: getattr(tuned.gains, name) for name in tuned.controller.kept if name not in other.freed
        }
        if other.law is not None:
            law, starts, fixed = all_laws()[other.law], [], {}
        changed = problem.under(law, other.mean_ratio)
        starts.append(law.starting_gains(changed.duty))
        changed.loop(0).run(starts[0])
        space = Space(law, changed.duty, starts[0], fixed | dict(other.fixed), tuned.controller.units)
        stage = part_of(progress, index / len(alternatives), (index + 1) / len(alternatives))
        found = search(changed, space, starts, brief, pool, stage, task=f"Retuning {other.words}")
        pending[other.name] = begin_assessing(changed, found, pool)
    return pending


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


def _budget(problem: Problem, effort: float) -> Budget:
    """The main search's. It is the same with and without alternatives, and so are the gains."""
    judging = _JUDGED_SETS * problem.full_work.sum() + 2 * UNSEEN_PLANTS * problem.full_work[0]
    judging += _SIMULATED_TICK * sum(each.tick_count(1 / problem.rate) for each in problem.scenarios)
    left = max(problem.law.tune_work - float(judging), _LEAST_LEFT * problem.law.tune_work)
    return Budget(generations=math.ceil(effort * _GENERATIONS), work=effort * _SEARCH_SHARE * left)
