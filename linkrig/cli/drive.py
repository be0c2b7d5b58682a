"""``linkrig drive``."""

from __future__ import annotations

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linkrig.cli import options, runs
from linkrig.cli.output import conclude
from linkrig.common.errors import InputError
from linkrig.common.terminal_text import printable

if TYPE_CHECKING:
    from linkrig.hil.driving import DriveResult

_WARNING = "linkrig is no safety function. Keep everyone clear, and an emergency stop within reach."


def command(
    port: Annotated[
        str,
        typer.Option(
            "--port",
            metavar="URL",
            help="The controller's device name or pyserial URL; or rehearsal, for a simulated machine.",
        ),
    ],
    rig: options.RigArgument = None,
    arm: Annotated[bool, typer.Option("--arm", help="Let it move without asking first.")] = False,
    scenario: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="The one to run. The default is slew."),
    ] = None,
    to: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="Q", help="Go to this output position instead. Repeatable."),
    ] = None,
    speed: Annotated[
        str | None,
        typer.Option("--speed", metavar="W", help="Slow the output down to this, such as 10deg/s."),
    ] = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="First clear a fault that the controller holds.")
    ] = False,
    gains: runs.Gains = None,
    rate: runs.Rate = None,
    baud: runs.Baud = None,
    out: options.Out = options.DEFAULT_OUT,
    mdf: runs.Mdf = False,
    junit: options.Junit = None,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Move a real cylinder through a controller with sensors of its own, and log it for fit.

    Nothing moves until you arm it. This is no safety function, and has never run on physical hardware.
    """
    from linkrig.hil.driving import DriveInterrupted, drive
    from linkrig.report.live import live_view

    with _ending_the_script_on_ctrl_c():
        interrupted = False
        try:
            with live_view() as (progress, watch):
                result = drive(
                    rig,
                    port=port,
                    arm=partial(_ask, armed=arm),
                    scenario=_only(scenario),
                    to=to,
                    speed=speed,
                    reset=reset,
                    gains=gains,
                    rate=rate,
                    baud=baud,
                    out=out,
                    mdf=mdf,
                    progress=progress,
                    watch=watch,
                )
        except DriveInterrupted as stopped:
            result, interrupted = stopped.result, stopped.signal == signal.SIGINT
        try:
            _conclude(result, out=out, full=full, as_json=as_json, junit=junit)
        finally:
            if interrupted:
                raise KeyboardInterrupt


def _only(scenarios: list[str] | None) -> str | None:
    """``bench`` takes several, so a second must not be dropped without a word."""
    if scenarios and len(scenarios) > 1:
        raise InputError("a real rig is armed for one scenario at a time; give --scenario once")
    return scenarios[0] if scenarios else None


def _ask(briefing: str, armed: bool) -> bool:
    """Only a person at a terminal is asked: a pipe from ``yes`` must not start a machine."""
    print(printable(briefing), _WARNING, sep="\n", file=sys.stderr, flush=True)
    if armed or not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return armed
    _discard_typed_ahead()
    print(
        "Type arm and Enter to start, or just Enter to leave. Ctrl-C stops it: ",
        end="",
        file=sys.stderr,
        flush=True,
    )
    return sys.stdin.readline().strip().casefold() == "arm"


def _discard_typed_ahead() -> None:
    """What was typed or pasted before the briefing is no answer to it."""
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


def _conclude(result: DriveResult, *, out: Path, full: bool, as_json: bool, junit: Path | None) -> None:
    from linkrig.report.sections.drive import drive_section

    if not result.stop_confirmed and result.armed:
        # Writing the report takes seconds, and this cannot wait.
        print(result.no_verdict, file=sys.stderr, flush=True)
    conclude(
        f"Drive of {result.rig.name}",
        [drive_section(result)],
        result.summary(),
        out=out,
        full=full,
        as_json=as_json,
        junit=junit,
        files=[path for path in (result.log, result.mdf) if path],
        details=True,
        no_verdict=result.no_verdict,
    )


@contextmanager
def _ending_the_script_on_ctrl_c() -> Iterator[None]:
    """A shell goes on to its script's next move unless the signal itself ended the command."""
    try:
        yield
    except KeyboardInterrupt:
        sys.stdout.flush()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
        raise
