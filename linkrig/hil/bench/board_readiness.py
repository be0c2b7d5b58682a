"""Finds out, before any run, whether the emulated board is set up so that its firmware can be judged."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linkrig.firmware_interface.wire.messages import Control, Sample
from linkrig.hil.bench.board_connection import BoardConnection
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.valve_use import Opening

# Seconds. Firmware that opens the valve within the first time is ready, and the trial ends at the second.
_PROMPT, _PATIENCE = 0.25, 1.5
# The boot times (s) that are tried, beyond the rig's own.
_LONGER_BOOTS = (0.5, 1.0, 2.0, 3.0, 5.0, 10.0)
# Of the working move. Any controller opens the valve for a setpoint this far away.
_FAR = 0.25


def why_not_ready(rig: Rig, connect: Callable[[float], BoardConnection], at_rest: Sample) -> str | None:
    """Why a failure would be the bench's and not the firmware's, if it would.

    `connect` gives a connection to the board with a boot time (s). The firmware is enabled and shown a
    distant setpoint. If it answers that sooner after a longer boot, it was still booting.
    """
    assert rig.board is not None
    boot_time = rig.board.boot_time
    delay = _answer_time(rig, connect(boot_time), at_rest)
    if delay <= _PROMPT:
        return None
    patient = connect(boot_time + _LONGER_BOOTS[-1])
    least_delay = _answer_time(rig, patient, at_rest)
    if math.isinf(least_delay):
        return _missing_chip(patient) if math.isinf(delay) else None
    if delay <= least_delay + _PROMPT:
        return None
    longer = (boot_time + more for more in _LONGER_BOOTS)
    enough = next(it for it in longer if _answer_time(rig, connect(it), at_rest) <= least_delay + _PROMPT / 2)
    return (
        f"the firmware is still booting after the rig's boot_time of {boot_time:g} s; "
        f'write boot_time = "{enough:g} s" in [board]'
    )


def _answer_time(rig: Rig, connection: BoardConnection, at_rest: Sample) -> float:
    """The time (s) from enable until the valve opens, with a machine that stands still."""
    build, tick, opening = rig.exploration.build, 1 / rig.rate, Opening(rig.machine)
    connection.start(replace(rig.exploration.template, faults=(), controls=(), is_generated=True), at_rest)
    way = math.copysign(_FAR * build.move.travel, sum(build.reachable) / 2 - at_rest.output)
    asked = at_rest._replace(setpoint=at_rest.output + way)
    for count in range(round(_PATIENCE / tick)):
        if opening(np.array(connection.exchange(count * tick, asked, Control.ENABLE).command)):
            return count * tick
    return math.inf


def _missing_chip(connection: BoardConnection) -> str | None:
    usage = connection.usage()
    way_out = "build it without that device, or bench a real board with --port"
    if usage.unanswered:
        addresses = ", ".join(f"0x{address:02X}" for address in usage.unanswered)
        return (
            f"the firmware never opens the valve, and calls I²C {addresses}, where the bench has no device; "
            "if that is an ADS1115, wire an input to it and give its address as ads1115 in [board]; "
            f"otherwise {way_out}"
        )
    if usage.used_spi:
        return f"the firmware never opens the valve, and uses SPI, where the bench has no device; {way_out}"
    return None
