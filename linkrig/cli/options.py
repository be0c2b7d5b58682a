"""Arguments that several commands share, so that each is spelled and explained once."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from linkrig.common.errors import InputError

DEFAULT_OUT = Path("linkrig-out")

ModelArgument = Annotated[
    str, typer.Argument(metavar="MODEL", help="A catalogue name, or a TOML, URDF, xacro, SDF or MJCF file.")
]
RigArgument = Annotated[
    str | None, typer.Argument(metavar="[RIG]", help="A rig's TOML file. The default is the built-in chute.")
]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. Repeatable.")
]
Start = Annotated[
    list[str] | None,
    typer.Option("--start", metavar="JOINT=Q", help="Start at this pose, or choose an assembly. Repeatable."),
]
Loop = Annotated[
    list[str] | None,
    typer.Option(
        "--loop",
        metavar="FRAME=FRAME",
        help="Join two frames, or points such as LINK@X,Y,Z. End in :point or :weld for no pin. Repeatable.",
    ),
]
InputJoint = Annotated[str | None, typer.Option("--input", metavar="JOINT", help="The joint to drive.")]
From = Annotated[str | None, typer.Option("--from", metavar="Q", help="The input's first position.")]
To = Annotated[str | None, typer.Option("--to", metavar="Q", help="The input's last position.")]
Steps = Annotated[int, typer.Option("--steps", metavar="N", help="How many poses, both ends included.")]
Speed = Annotated[str | None, typer.Option("--speed", metavar="W", help="The input's speed.")]
Gravity = Annotated[str | None, typer.Option("--gravity", metavar="X,Y,Z", help="Gravity, in m/s².")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write into.")]
OptionalOut = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write report.html here.")]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write the table here, in SI.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Full = Annotated[bool, typer.Option("--full", help="Also print the checks that passed, and every table.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
]
Junit = Annotated[
    Path | None, typer.Option("--junit", metavar="FILE", help="Write the verdicts as JUnit XML.")
]


def assignments(flag: str, given: list[str] | None) -> list[tuple[str, str]]:
    """Split each ``NAME=VALUE`` of a repeatable flag."""
    pairs = []
    for text in given or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{flag} {text} needs two parts; write {flag} NAME=VALUE")
        pairs.append((name, value))
    return pairs


def model_keywords(
    set_: list[str] | None,
    start: list[str] | None,
    loop: list[str] | None,
    input: str | None = None,
    gravity: str | None = None,
) -> dict[str, Any]:
    """The keywords of `load_model` that the shared flags stand for."""
    return {
        "parameters": dict(assignments("--set", set_)),
        "start": dict(assignments("--start", start)),
        "loops": assignments("--loop", loop),
        "input": input,
        "gravity": None if gravity is None else gravity.split(","),
    }
