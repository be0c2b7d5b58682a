"""``linkrig bench``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from linkrig.cli import options, runs
from linkrig.common.extras import BENCH_PLANT


def command(
    rig: options.RigArgument = None,
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="URL", help="The controller's device name, pyserial URL or CAN bus."),
    ] = None,
    scenario: runs.Scenarios = None,
    firmware: Annotated[
        Path | None,
        typer.Option("--firmware", metavar="FILE", help="The .hex or .elf for the rig's emulated board."),
    ] = None,
    codec: Annotated[
        str | None, typer.Option("--codec", metavar="FILE.py:CLASS", help="Run this codec of your own.")
    ] = None,
    allow_code: Annotated[
        bool, typer.Option("--allow-code", help="Run the Python codec that the rig names.")
    ] = False,
    clock: Annotated[
        str | None,
        typer.Option(
            "--clock",
            metavar="lockstep|realtime",
            help="Wait for each reply, or keep to the wall clock. Default: lockstep, and on CAN realtime.",
        ),
    ] = None,
    rate: runs.Rate = None,
    baud: runs.Baud = None,
    plant: runs.Plant = BENCH_PLANT,
    gains: runs.Gains = None,
    seed: runs.Seed = 0,
    generated: runs.Runs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = options.DEFAULT_OUT,
    junit: options.Junit = None,
    mdf: runs.Mdf = False,
    strict: runs.Strict = False,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Test a controller against the simulated machine: on a serial line, on CAN or on an emulated board.

    By default it runs slew. Without --port it runs the firmware of the rig's board, or else the reference
    controller.
    """
    from linkrig.hil.bench.set_up import bench
    from linkrig.hil.logs.mdf import require_mdf
    from linkrig.report.live import live_view

    report = partial(
        runs.conclude_runs,
        "Bench test",
        out=out,
        strict=strict,
        full=full,
        as_json=as_json,
        junit=junit,
        mdf=mdf,
    )
    with runs.reporting_interruption(report), live_view() as (progress, watch):
        if mdf:
            require_mdf()
        result = bench(
            rig,
            port=port,
            scenarios=scenario or "slew",
            clock=clock,
            plant=plant,
            gains=gains,
            rate=rate,
            baud=baud,
            codec=codec,
            allow_code=allow_code,
            firmware=firmware,
            seed=seed,
            runs=generated,
            out=out,
            scheduler=scheduler,
            progress=progress,
            watch=watch,
        )
    report(result)
