"""``linkrig controller``."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Annotated

import typer

from linkrig.cli import options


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
    as_json: options.Json = False,
) -> None:
    """Serve the reference controller on a port, until Ctrl-C."""
    from linkrig.firmware_interface.host.serving import serve_controller

    def announce(name: str) -> None:
        print(
            json.dumps({"port": name}) if as_json else f"Serving the reference controller on {name}",
            flush=True,
        )

    with suppress(KeyboardInterrupt):
        serve_controller(port, baud=baud, ready=announce)
