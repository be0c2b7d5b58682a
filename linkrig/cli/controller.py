"""``linkrig controller``."""

from __future__ import annotations

from contextlib import suppress
from typing import Annotated

import typer


def command(
    port: Annotated[
        str,
        typer.Option(
            "--port",
            metavar="URL",
            help="A device name or pyserial URL; or pty, or listen:NUMBER, to make a port for the bench.",
        ),
    ],
    baud: Annotated[int, typer.Option("--baud", metavar="N", help="The line's speed.")] = 115_200,
) -> None:
    """Serve the reference controller on a port, until Ctrl-C."""
    from linkrig.firmware_interface.controller import ReferenceController
    from linkrig.firmware_interface.serving import open_served_port, serve

    opened = open_served_port(port, baud)
    with suppress(KeyboardInterrupt):
        print(f"Serving the reference controller on {opened.name}", flush=True)
        serve(ReferenceController(), opened)
