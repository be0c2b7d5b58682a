"""``linkrig urdf``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linkrig.cli import options
from linkrig.cli.output import print_json, progress_display
from linkrig.common.terminal_text import printable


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
    from linkrig.formats.loading import load_model
    from linkrig.urdf.writer import write_urdf

    with progress_display():
        loaded = load_model(model, **options.model_keywords(set_, start, loop, input, gravity))
        path = write_urdf(loaded, out, overwrite=force)
    if as_json:
        print_json({"files": [path], "notes": loaded.notes})
    else:
        print(printable("\n".join([f"Wrote {path}", *loaded.notes])))
