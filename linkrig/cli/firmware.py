"""``linkrig firmware``."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linkrig.cli import options, runs
from linkrig.cli.output import print_json
from linkrig.common.terminal_text import command_line, printable

if TYPE_CHECKING:
    from linkrig.hil.rig.rig import Rig
    from linkrig.hil.standalone.tables import StrokeTable

_UNO_RATE = 100  # Hz, at which its longest tick leaves a margin


def command(
    target: Annotated[
        Path,
        typer.Option("--out", metavar="DIR", help="The folder to write into, or NAME.h for the header."),
    ],
    rig: Annotated[
        str | None,
        typer.Argument(metavar="[RIG]", help="Also write this rig as a C header. The built-in one is chute."),
    ] = None,
    gains: runs.Gains = None,
    rate: runs.Rate = None,
    as_json: options.Json = False,
) -> None:
    """Write the reference firmware's C sources, and a rig's header so that it runs with no PC."""
    from linkrig.hil.standalone.writing import write_for_rig

    files, loaded, table = write_for_rig(target, rig, gains, rate)
    notes = list(_notes(loaded, table, gains, with_ports=len(files) > 1)) if loaded and table else []
    if as_json:
        errors = {"table_rows": len(table.rows), "table_errors": table.errors._asdict()} if table else {}
        print_json({"files": files, **errors, **({"notes": notes} if table else {})})
        return
    lines = [f"Wrote {len(files)} files into {target}." if len(files) > 1 else f"Wrote {target}."]
    if loaded and table:
        from linkrig.hil.standalone.header import error_texts

        lines.append(f"Against the exact model, the header's {len(table.rows)} rows are within:")
        lines += [
            f"  {name:14}{text}"
            for name, text in error_texts(table.errors, loaded.machine.output_unit).items()
        ]
    print(printable("\n".join([*lines, *notes, *(_next_steps(target, bool(table)) if files[1:] else ())])))


def _notes(rig: Rig, table: StrokeTable, gains: object, with_ports: bool) -> Iterator[str]:
    import tomlkit

    from linkrig.hil.standalone.uno_rig import needs_ads1115, uno_resolution

    if not table.is_fine:
        yield "Even the longest table is coarse. If the linkage nears a dead centre, narrow the stroke."
    if gains is None and "gains" not in tomlkit.parse(rig.text):
        yield "The rig has no gains, so these are only starting ones. Run linkrig tune, and give --gains."
    if with_ports and rig.rate > _UNO_RATE:
        yield f"An Uno may drop ticks at this rate. For one, tune and write with --rate {_UNO_RATE}."
    if with_ports and needs_ads1115(rig):
        yield (
            "The rig's position sensor has over 10 bits, so the Uno port reads it through an ADS1115. To do "
            f"without one, write {uno_resolution(rig.machine)}, in place of any bits, and tune again."
        )


def _next_steps(out: Path, has_rig: bool) -> Iterator[str]:
    make = command_line("make", "-C", out)
    yield "Next:"
    if has_rig:
        yield f"  {make} uno      build it to run by itself on an Arduino Uno"
        yield f"  {command_line('linkrig', 'bench', out / 'uno.toml')}      try it at its pins, emulated"
        return
    yield f"  {make} posix    build it as a process, build/posix/firmware"
    yield f"  {make} qemu     build it for an STM32F405 and run it in QEMU"
    yield "Either prints the port to give to linkrig bench --port."
