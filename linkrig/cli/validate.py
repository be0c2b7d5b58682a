"""``linkrig validate``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linkrig.cli import options
from linkrig.cli.output import conclude, progress_display
from linkrig.common.errors import InputError


def command(
    models: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MODEL]...",
            help="Catalogue names, or model or robot files. The default is the catalogue.",
        ),
    ] = None,
    urdf: Annotated[
        Path | None, typer.Option("--urdf", metavar="FILE", help="Run this URDF against MODEL, its design.")
    ] = None,
    input: options.InputJoint = None,
    from_q: options.From = None,
    to_q: options.To = None,
    speed: options.Speed = None,
    gravity: options.Gravity = None,
    set_: options.Set = None,
    start: options.Start = None,
    loop: options.Loop = None,
    no_before_step: Annotated[
        bool, typer.Option("--no-before-step", help="Judge only a script that does not call before_step().")
    ] = False,
    out: options.Out = options.DEFAULT_OUT,
    junit: options.Junit = None,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Run linkages in PyBullet against the exact answer, driven and in free motion."""
    if urdf is not None and len(models or ()) != 1:
        raise InputError(
            f"--urdf checks a file against one design; write linkrig validate MODEL --urdf {urdf}, "
            f"or check the file against its own exact answer with linkrig validate {urdf}"
        )
    from linkrig.report.sections.validation import validation_sections
    from linkrig.sim.validation import validate_all

    with progress_display() as progress:
        keywords = options.model_keywords(set_, start, loop, input, gravity)
        keywords |= {"urdf": urdf, "from_q": from_q, "to_q": to_q, "speed": speed}
        results = validate_all(models or None, before_step=not no_before_step, progress=progress, **keywords)
    names = [result.model.name for result in results]
    conclude(
        f"Validation of {names[0] if len(names) == 1 else f'{len(names)} linkages'}",
        [section for result in results for section in validation_sections(result)],
        {"models": [result.as_json() for result in results]},
        out=out,
        full=full,
        as_json=as_json,
        junit=junit,
    )
