"""``linkrig tune``."""

from __future__ import annotations

import math
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkrig.cli import options, runs
from linkrig.cli.output import conclude, progress_display

if TYPE_CHECKING:
    from linkrig.hil.tuning.results import Outcome, Tuning

_MOST_WORKERS = 28  # one for each member of the search's largest population


def command(
    rig: options.RigArgument = None,
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            "--scenario",
            metavar="NAME",
            help="Tune on this. Repeatable; the first must pass on every corner.",
        ),
    ] = None,
    gains: Annotated[
        Path | None, typer.Option("--gains", metavar="FILE", help="Start from these gains.")
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(
            "--keep", metavar="GAIN[=VALUE]", help="Leave this gain as it is, or at this value. Repeatable."
        ),
    ] = None,
    rate: runs.Rate = None,
    spread: Annotated[
        list[str] | None,
        typer.Option(
            "--spread",
            metavar="NAME=VALUE",
            help="Move the corners: inertia=30%, bulk_modulus=40%, friction=50%, slope=10deg, "
            "valve_gain=5%, overlap=10%. Repeatable.",
        ),
    ] = None,
    effort: Annotated[float, typer.Option("--effort", metavar="X", help="Search X times as long.")] = 1.0,
    compare: Annotated[
        bool, typer.Option(help="Also retune to show what the gear ratio, feed-forward and sensors buy.")
    ] = True,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the search, noise and gusts.")] = 0,
    scheduler: options.Scheduler = None,
    out: options.Out = options.DEFAULT_OUT,
    junit: options.Junit = None,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Find the gains of a rig's control law, and write gains.toml.

    By default it searches over every motion scenario, and slew must pass on every corner.
    """
    from linkrig.common.workers import process_pool

    # The workers load their code while this process loads its own, and reads the rig.
    workers = nullcontext() if scheduler else process_pool(_MOST_WORKERS, "linkrig.hil.tuning.assessment")
    with workers as pool, progress_display() as progress:
        from linkrig.hil.tuning.run import tune
        from linkrig.report.sections.tuning import tuning_sections

        result = tune(
            rig,
            scenarios=scenario or "motion",
            gains=gains,
            keep=_kept(keep or []),
            rate=rate,
            spread=dict(options.assignments("--spread", spread)),
            effort=effort,
            compare=compare,
            seed=seed,
            out=out,
            executor=pool,
            scheduler=scheduler,
            progress=progress,
        )
    conclude(
        f"Tuning of {result.rig.name}",
        tuning_sections(result),
        _data(result),
        out=out,
        full=full,
        as_json=as_json,
        junit=junit,
        files=result.files,
        details=True,
        no_verdict=result.no_verdict,
    )


def _kept(given: list[str]) -> dict[str, str | None]:
    named = dict.fromkeys(name.strip() for text in given if "=" not in text for name in text.split(","))
    return named | dict(options.assignments("--keep", [text for text in given if "=" in text]))


def _data(result: Tuning) -> dict[str, Any]:
    law, units = result.rig.controller.law, result.rig.controller.units.readable()
    return {
        "rig": result.rig.name,
        "seed": result.seed,
        "law": law.name,
        "gains": result.gains._asdict(),
        "gains_to_type": {
            name: {"value": getattr(result.gains, name) / units.size(gain), "unit": units.label(gain)}
            for name, gain in law.declared.items()
        },
        "kept": result.kept,
        "spread": result.spread._asdict(),
        "skipped": result.skipped,
        "outcomes": {name: _figures(result, outcome) for name, outcome in result.outcomes.items()},
        "unseen": {
            name: {
                "plants": len(tried.plants),
                "passed": tried.passed.sum(),
                "worst": tried.worst()._asdict(),
            }
            for name, tried in result.unseen.items()
        },
    }


def _figures(result: Tuning, outcome: Outcome) -> dict[str, Any]:
    return {
        "gains": outcome.gains._asdict(),
        "worst": {each.name: outcome.worst(index)._asdict() for index, each in enumerate(result.scenarios)},
        "gain_margin_db": outcome.gain_margin.min(initial=math.inf),
        "phase_margin_deg": math.degrees(outcome.phase_margin.min(initial=math.inf)),
    }
