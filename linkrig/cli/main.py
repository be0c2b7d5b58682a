"""The ``linkrig`` command. Each subcommand is the function `command` of the module with its name."""

from __future__ import annotations

import importlib
import json
import os
import sys
from typing import Annotated, NoReturn

import typer

from linkrig import __version__
from linkrig.common.errors import InputError, NoVerdictError

_COMMANDS = {
    "Start here": ("demo", "list", "init"),
    "Linkages": ("analyze", "validate", "urdf", "sweep", "view"),
    "Hydraulic drives": ("simulate", "tune", "fit"),
    "Controllers": ("bench", "drive", "controller", "firmware"),
}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"linkrig {__version__}")
        raise typer.Exit


@app.callback()
def _linkrig(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Closed-loop linkages: exact kinematics, PyBullet with a known error, and a controller bench.

    Exit status: 0 passed, 1 a check failed, 2 bad input, 3 no verdict.
    """


for _panel, _names in _COMMANDS.items():
    for _name in _names:
        app.command(_name, rich_help_panel=_panel)(importlib.import_module(f"linkrig.cli.{_name}").command)


def main() -> None:
    # Our matrices are tiny, and BLAS threads that spin on them only take cores from the controller.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="linkrig")
    except InputError as error:
        _fail(error, 2)
    except NoVerdictError as error:
        _fail(error, 3)


def _fail(error: Exception, status: int) -> NoReturn:
    print(error, file=sys.stderr)
    if "--json" in sys.argv:
        print(json.dumps({"passed": False, "checks": [], "error": str(error)}))
    sys.exit(status)
