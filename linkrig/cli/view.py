"""``linkrig view``."""

from __future__ import annotations

import sys
from dataclasses import asdict
from typing import Annotated

import typer

from linkrig.cli import options
from linkrig.cli.output import print_json


def command(
    model: options.ModelArgument,
    input: options.InputJoint = None,
    gravity: options.Gravity = None,
    set_: options.Set = None,
    start: options.Start = None,
    loop: options.Loop = None,
    duration: Annotated[
        str | None, typer.Option("--duration", metavar="T", help="Close the window after this long.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Open a linkage in PyBullet's window, with a slider for each input."""
    from linkrig.sim.bullet.viewer import view

    print("Opening a window. Ctrl-drag turns the view and the wheel zooms; Esc ends.", file=sys.stderr)
    seen = view(model, duration=duration, **options.model_keywords(set_, start, loop, input, gravity))
    if as_json:
        print_json(asdict(seen))
    else:
        print(f"The widest gap in any loop was {1e3 * seen.loop_gap:.2g} mm.")
