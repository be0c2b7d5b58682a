"""``linkrig urdf``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linkrig.cli import options
from linkrig.cli.output import print_json, progress_display


def command(
    model: options.ModelArgument,
    out: options.Out = Path(),
    input: options.InputJoint = None,
    gravity: options.Gravity = None,
    set_: options.Set = None,
    start: options.Start = None,
    loop: options.Loop = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that has been edited.")] = False,
    as_json: options.Json = False,
) -> None:
    """Write a model as URDF, with its loops, inertias and visuals."""
    from linkrig.workflows.linkages import write_urdf

    with progress_display():
        path = write_urdf(
            model, out, overwrite=force, **options.model_keywords(set_, start, loop, input, gravity)
        )
    if as_json:
        print_json({"files": [path]})
    else:
        print(f"Wrote {path}")
