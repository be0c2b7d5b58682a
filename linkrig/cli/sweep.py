"""``linkrig sweep``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkrig.cli import options
from linkrig.cli.output import conclude, progress_display
from linkrig.common.errors import InputError

if TYPE_CHECKING:
    from linkrig.sim.sweeps import Sweep

_VARY = "Such as rod=+-10%, rod,offset=+-0.5mm, rod=500mm,550mm or rod=500mm..600mm:11. Repeatable."
_RESULT = "A design figure, lock_margin, or a column of analyze: piston.q, piston.q.max, piston.q@90deg."


def command(
    model: options.ModelArgument,
    vary: Annotated[list[str] | None, typer.Option("--vary", metavar="NAME=VALUES", help=_VARY)] = None,
    result: Annotated[
        list[str] | None, typer.Option("--result", metavar="NAME", help=f"{_RESULT} Repeatable.")
    ] = None,
    grid: Annotated[bool, typer.Option("--grid", help="Try every combination, not one at a time.")] = False,
    input: options.InputJoint = None,
    from_q: options.From = None,
    to_q: options.To = None,
    steps: options.Steps = 361,
    speed: options.Speed = None,
    gravity: options.Gravity = None,
    set_: options.Set = None,
    start: options.Start = None,
    loop: options.Loop = None,
    scheduler: options.Scheduler = None,
    csv: options.Csv = None,
    out: options.OptionalOut = None,
    as_json: options.Json = False,
) -> None:
    """Vary parameters, one at a time or on a grid, and tabulate the results."""
    from linkrig.report.sections.sweep import sweep_section
    from linkrig.sim.sweeps import sweep

    kept_beside = csv or (out and out / "sweep.csv")
    # A device such as /dev/stdout has no folder in which to keep anything.
    is_device = csv is not None and csv.parts[1:2] in (("dev",), ("proc",))
    partial = None if is_device or not kept_beside else kept_beside.with_suffix(".partial.csv")
    with progress_display() as progress:
        found = sweep(
            model,
            _variations(vary),
            results=[name for names in result or () for name in names.split(",")],
            grid=grid,
            **options.model_keywords(set_, start, loop, input, gravity),
            from_q=from_q,
            to_q=to_q,
            steps=steps,
            speed=speed,
            scheduler=scheduler,
            partial_csv=partial,
            progress=progress,
        )
    files = [] if csv is None else [found.write_csv(csv)]
    if partial is not None:
        partial.unlink(missing_ok=True)
    section = sweep_section(found)
    conclude(section.title, [section], _data(found), out=out, as_json=as_json, files=files, details=True)


def _variations(vary: list[str] | None) -> dict[str, str]:
    variations: dict[str, str] = {}
    for name, values in options.assignments("--vary", vary):
        if name in variations:
            raise InputError(f"--vary {name} is given twice; give all of its values at once")
        variations[name] = values
    return variations


def _data(sweep: Sweep) -> dict[str, Any]:
    return {
        "model": sweep.model,
        "input": sweep.input,
        "parameter_units": sweep.units,
        "result_units": {name: sweep.result_units[name] for name in sweep.nominal.results},
        "cases": [
            {
                "parameters": sweep.parameters_of(case),
                "results": case.results,
                "change": sweep.differences(case),
                "problem": case.problem,
            }
            for case in sweep.cases
        ],
        "notes": sweep.notes,
    }
