"""``linkrig init``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

import typer

from linkrig.cli import options
from linkrig.cli.output import print_json
from linkrig.common.terminal_text import command_line, printable


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]", help="The file to write. A name such as rig or boom-rig gets a rig."
        ),
    ] = None,
    rig: Annotated[
        bool | None, typer.Option("--rig/--model", help="Say which to write.", show_default=False)
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a commented starter model or rig. Nothing is overwritten."""
    from linkrig.workflows.starters import write_starter

    if rig is None:
        rig = "rig" in re.split(r"[\W_]", Path(name or "").name.lower())
    path = write_starter(name or ("rig" if rig else "model"), "rig" if rig else "model")
    if as_json:
        print_json({"kind": "rig" if rig else "model", "files": [path]})
        return
    next_step = command_line("linkrig", "simulate" if rig else "analyze", path, "--out", options.DEFAULT_OUT)
    print(f"Wrote {printable(path)}. Edit it, or try it as it is:\n  {next_step}")
