"""``linkrig fit``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkrig.cli import options
from linkrig.cli.output import conclude, progress_display
from linkrig.common.errors import InputError

if TYPE_CHECKING:
    from linkrig.hil.fitting import Fit


def _option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help)


def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="[RIG] LOG",
            help="A rig (by default the chute), and a CSV of command, stroke and pressures.",
        ),
    ],
    parameter: Annotated[
        list[str] | None,
        _option(
            "--parameter",
            "NAME",
            "Fit this: valve_gain, overlap, friction, inertia, bulk_modulus… Repeatable.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None, _option("--column", "CHANNEL=HEADER", "Say which column is which. Repeatable.")
    ] = None,
    unit: Annotated[
        list[str] | None, _option("--unit", "CHANNEL=UNIT", "Give a unit that the header lacks. Repeatable.")
    ] = None,
    command_range: Annotated[
        str | None, _option("--command-range", "LOW,HIGH", "What the log holds at full command each way.")
    ] = None,
    stroke_offset: Annotated[str, _option("--stroke-offset", "Q", "Add this to the log's stroke.")] = "0",
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "The log's code page, such as cp1252.")
    ] = None,
    scenario: Annotated[
        str | None, _option("--scenario", "NAME", "The log was made under this scenario's conditions.")
    ] = None,
    out: options.Out = options.DEFAULT_OUT,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Estimate valve, friction, inertia and oil from a log, and write fitted.toml."""
    from linkrig.hil.fitting import LogLayout, fit
    from linkrig.report.sections.fit import fit_section

    if len(files) > 2 or files[-1].lower().endswith(".toml"):
        raise InputError("fit takes one log, after the rig; write linkrig fit rig.toml log.csv")
    layout = LogLayout(
        dict(options.assignments("--column", column)),
        dict(options.assignments("--unit", unit)),
        None if command_range is None else _ends(command_range),
        stroke_offset,
        encoding,
    )
    names = [name for text in parameter or () for name in text.split(",")]
    with progress_display() as progress:
        rig = files[0] if len(files) == 2 else None
        found = fit(rig, files[-1], parameters=names, layout=layout, scenario=scenario, progress=progress)
        written = found.write_rig(out / "fitted.toml") if found.passed else []
    title = f"Fit to {Path(files[-1]).name}"
    conclude(
        title,
        [fit_section(found)],
        _data(found),
        out=out,
        full=full,
        as_json=as_json,
        files=written,
        details=True,
    )


def _ends(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--command-range {text} needs two plain numbers; write one such as 4,20") from None
    return low, high


def _data(found: Fit) -> dict[str, Any]:
    estimates = {
        each.parameter.name: {
            "key": f"{each.parameter.table}.{each.parameter.key}",
            "was": each.parameter.start,
            "value": each.value,
            "uncertainty": each.uncertainty,
            "identified": each.identified,
        }
        for each in found.estimates
    }
    return {
        "rig": found.rig.name,
        "rows": len(found.time),
        "estimates": estimates,
        "warnings": found.warnings,
    }
