"""``linkrig demo``."""

from __future__ import annotations

from linkrig.cli import options
from linkrig.cli.output import conclude, progress_display


def command(
    out: options.Out = options.DEFAULT_OUT,
    junit: options.Junit = None,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Validate the catalogue, bench the chute over a serial line, and write one report."""
    from linkrig.report.results import sections_of
    from linkrig.workflows.demo import demo

    with progress_display() as progress:
        result = demo(out=out, progress=progress)
    data = {
        "models": [each.as_json() for each in result.validations],
        "runs": [run.summary() for run in result.bench.runs],
    }
    conclude(
        "linkrig demo",
        sections_of(result),
        data,
        out=out,
        full=full,
        as_json=as_json,
        junit=junit,
        files=[run.log for run in result.bench.runs if run.log],
        no_verdict=result.no_verdict,
    )
