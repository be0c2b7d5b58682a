"""``linkrig firmware``."""

from __future__ import annotations

import shlex

from linkrig.cli import options
from linkrig.cli.output import print_json


def command(out: options.Out, as_json: options.Json = False) -> None:
    """Write the reference firmware's C sources, with a Makefile."""
    from linkrig.firmware_interface.reference.sources import write_firmware

    files = write_firmware(out)
    if as_json:
        print_json({"files": files})
        return
    make = f"make -C {shlex.quote(str(out))}"
    print(f"Wrote {len(files)} files into {out}. Next:")
    print(f"  {make} posix    build it as a process, build/posix/firmware")
    print(f"  {make} qemu     build it for an STM32F405 and run it in QEMU")
    print("Either prints the port to give to linkrig bench --port.")
