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
            help="A rig (by default the chute), and a log of command, position and any pressures.",
        ),
    ],
    parameter: Annotated[
        list[str] | None,
        _option(
            "--parameter",
            "NAME",
            "Fit only these: valve_gain, overlap, dead_time, curve_bend, friction… Repeatable.",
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
    calibration: Annotated[
        str | None,
        _option(
            "--calibration",
            "READING=Q,READING=Q",
            "What two readings of the position stand for, as 0.5=-20deg,4.5=60deg.",
        ),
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
    if len(files) > 2 or files[-1].lower().endswith(".toml"):
        raise InputError("fit takes one log, after the rig; write linkrig fit rig.toml log.csv")
    from linkrig.hil.fitting import LogLayout, fit
    from linkrig.report.sections.fit import fit_section

    layout = LogLayout(
        columns=dict(options.assignments("--column", column)),
        units=dict(options.assignments("--unit", unit)),
        command_range=None if command_range is None else _ends(command_range),
        stroke_offset=stroke_offset,
        encoding=encoding,
        calibration=None if calibration is None else _readings(calibration),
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


def _readings(text: str) -> dict[float, str]:
    try:
        return {
            float(reading): position for reading, position in (part.split("=") for part in text.split(","))
        }
    except ValueError:
        raise InputError(
            f"--calibration {text} needs two readings and their positions, as in 0.5=350mm,4.5=510mm"
        ) from None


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
    ahead, valve = found.prediction, found.machine.valve
    figures = ("start", "horizon", "error", "still_error", "output_error")
    return {
        "rig": found.rig.name,
        "rows": len(found.time),
        "columns": {
            use.channel: {"header": use.header, "read_as": use.read_as} for use in found.recording.columns
        },
        "command_range": found.recording.command_range,
        "estimates": estimates,
        "curves": {"curve": valve.curve, "curve_retract": valve.curve_retract},
        "prediction": ahead and {name: getattr(ahead, name) for name in figures},
        "warnings": found.warnings,
    }
