"""The ``linkrig`` command. Each subcommand is the function `command` of the module with its name."""

from __future__ import annotations

import errno
import importlib
import json
import os
import sys
import traceback
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from linkrig import __version__
from linkrig.cli.output import show_doubts
from linkrig.cli.safeguards import safeguarded
from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.terminal_text import SPELL_OUT, printable

_COMMANDS = {
    "Start here": ("demo", "list", "init"),
    "Linkages": ("analyze", "validate", "urdf", "sweep", "view"),
    "Hydraulic drives": ("simulate", "tune", "fit"),
    "Controllers": ("bench", "drive", "controller", "firmware"),
}
_WITHOUT_REPORT = ("urdf", "firmware")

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
        _command = importlib.import_module(f"linkrig.cli.{_name}").command
        app.command(_name, rich_help_panel=_panel)(safeguarded(_command, _name not in _WITHOUT_REPORT))


def main() -> None:
    # Our matrices are tiny, and BLAS threads that spin on them only take cores from the controller.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in ("stdout", "stderr"):
        # A service or pythonw.exe starts with none.
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL_OUT)
    show_doubts()
    try:
        app(prog_name="linkrig")
    except InputError as error:
        _fail(error, 2)
    except NoVerdictError as error:
        _fail(error, 3)
    except Exception as error:
        # Python would exit with 1, which blames the thing under test.
        if os.environ.get("LINKRIG_TRACEBACK"):
            traceback.print_exc()
        _fail(_explain_crash(error), 3)


def _explain_crash(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "memory ran out; ask for fewer steps or a shorter run"
    if isinstance(error, BrokenExecutor):
        return "a worker process was killed, perhaps for lack of memory; free some and run this again"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EFBIG):
        return f"the disk is full ({error}); free some space, also in the folder for temporary files"
    return (
        f"linkrig itself failed ({type(error).__name__}: {error}), so there is no verdict; "
        "to report it, run this again with LINKRIG_TRACEBACK=1 in the environment"
    )


def _fail(error: object, status: int) -> NoReturn:
    with suppress(OSError):
        print(printable(error), file=sys.stderr)
        if "--json" in sys.argv:
            print(json.dumps({"passed": False, "checks": [], "error": str(error)}), flush=True)
    sys.exit(status)
