"""``linkrig simulate``."""

from __future__ import annotations

from linkrig.cli import options, runs
from linkrig.cli.output import progress_display


def command(
    rig: options.RigArgument = None,
    scenario: runs.Scenarios = None,
    plant: runs.Plant = None,
    gains: runs.Gains = None,
    rate: runs.Rate = None,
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
    """Run a rig's scenarios with the reference controller, and size its drive along the stroke.

    By default it runs every motion scenario on the compiled plant.
    """
    from linkrig.hil.bench.results import BenchResult
    from linkrig.hil.bench.set_up import simulate
    from linkrig.hil.logs.mdf import require_mdf
    from linkrig.report.sections.advice import advice_sections
    from linkrig.report.sections.sizing import sizing_data, sizing_section

    def report(result: BenchResult) -> None:
        sizing = result.rig.sizing()
        runs.conclude_runs(
            "Simulation",
            result,
            [sizing_section(sizing), *advice_sections(result, sizing)],
            more_data={"sizing": sizing_data(sizing)},
            out=out,
            strict=strict,
            full=full,
            as_json=as_json,
            junit=junit,
            mdf=mdf,
        )

    with runs.reporting_interruption(report), progress_display() as progress:
        if mdf:
            require_mdf()
        result = simulate(
            rig,
            scenarios=scenario or "motion",
            plant=plant,
            gains=gains,
            rate=rate,
            seed=seed,
            runs=generated,
            out=out,
            scheduler=scheduler,
            progress=progress,
        )
    report(result)
