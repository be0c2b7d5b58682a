"""``linkrig bench``."""

from __future__ import annotations

from typing import Annotated

import typer

from linkrig.cli import options, runs
from linkrig.common.errors import NoVerdictError


def command(
    rig: options.RigArgument = None,
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="URL", help="The controller's device name or pyserial URL."),
    ] = None,
    scenario: runs.Scenarios = None,
    clock: Annotated[
        str,
        typer.Option(
            "--clock", metavar="lockstep|realtime", help="Wait for each reply, or keep to the wall clock."
        ),
    ] = "lockstep",
    rate: runs.Rate = None,
    baud: Annotated[
        int | None, typer.Option("--baud", metavar="N", help="The line's speed: the rig's, or 115200.")
    ] = None,
    plant: runs.Plant = "pybullet",
    gains: runs.Gains = None,
    seed: runs.Seed = 0,
    out: options.Out = options.DEFAULT_OUT,
    junit: options.Junit = None,
    as_json: options.Json = False,
) -> None:
    """Test a controller on a serial line against the simulated machine.

    By default it runs slew. Without --port, the reference controller is started on a pseudo-terminal.
    """
    from linkrig.hil.runs import bench
    from linkrig.report.junit import write_junit
    from linkrig.report.live import live_view

    try:
        with live_view() as (progress, watch):
            result = bench(
                rig,
                port=port,
                scenarios=scenario or "slew",
                clock=clock,
                plant=plant,
                gains=gains,
                rate=rate,
                baud=baud,
                seed=seed,
                out=out,
                progress=progress,
                watch=watch,
            )
    except NoVerdictError as error:
        # A build server must not pick up the passes of an earlier run.
        if junit is not None:
            write_junit([], junit, no_verdict=str(error))
        raise
    runs.conclude_runs("Bench test", result, out=out, as_json=as_json, junit=junit)
