"""What a bench's verdict leaves open: things not tried, scenarios left out, and misleading fault flags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from linkrig.common.extras import has_pybullet
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.wire.messages import Fault, fault_names
from linkrig.hil.bench.connection import Connection
from linkrig.hil.bench.results import Run, Setup
from linkrig.hil.bench.serial_connection import SerialConnection
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.faults import TimedFault
from linkrig.hil.scenarios.scenario import TIME_SLACK


def bench_notes(rig: Rig, setup: Setup, connection: Connection, runs: Sequence[Run]) -> Iterator[str]:
    controlled = any(run.scenario.commands is None for run in runs)
    if controlled and not connection.capabilities.own_clock and setup.port != LocalPort.name:
        yield (
            "In lockstep the firmware's own watchdog and clock were not tried, as time came from the bench. "
            "Try them with --clock realtime."
        )
    if rig.codec.kind != "frames" and not isinstance(connection, SerialConnection):
        yield "The rig's [codec] was not used, as it is for a controller on a serial line."
    yield from dict.fromkeys(note for run in runs for note in run.connection_notes)
    if setup.port != LocalPort.name and not has_pybullet():
        yield "PyBullet is not installed, so the compiled plant moved the machine."
    # Generated runs have many faults each, so their first report says little about any one of them.
    runs = [run for run in runs if not run.scenario.is_generated]
    ran = {run.scenario.name for run in runs}
    for name, scenario in rig.scenarios.items():
        if scenario.left_out is not None and name not in ran and len(ran) > 1:
            yield f"The rig leaves out {name}{': ' * bool(scenario.left_out)}{scenario.left_out.rstrip('.')}."
    if restarted := [run.scenario.name for run in runs if run.restarted and run.passed]:
        yield (
            f"In {', '.join(restarted)} the controller started again by itself when the cause had gone. "
            "A machine with people near it should wait for its operator."
        )
    staged = [fault for run in runs for fault in run.scenario.faults if fault.channel not in (None, "stroke")]
    if staged and not any(fault.kind == "sensor-stuck" for fault in staged):
        yield (
            "A frozen pressure sensor was not tried, as it does not show on every drive. If the controller "
            "relies on the pressures, run the scenarios pressure-sensor-stuck and pressure-sensor-b-stuck."
        )
    yield from _flag_notes(runs)


def _flag_notes(runs: Sequence[Run]) -> Iterator[str]:
    reports = list(_first_reports(runs))
    pairs = combinations((fault.fitting_flags for _, fault, _ in reports), 2)
    if len({flags for _, _, flags in reports}) == 1 and any(not one & other for one, other in pairs):
        names = ", ".join(fault_names(reports[0][2])) or "no flag"
        yield f"The controller reported {names} for every fault, so an operator cannot tell what has failed."
        return
    for name, fault, flags in reports:
        # Flags that the protocol leaves to the firmware may mean anything.
        if flags and flags <= sum(Fault) and not flags & fault.fitting_flags:
            names = ", ".join(fault_names(flags))
            yield f"In {name} the controller reported {names}, though the fault was {fault.label}."


def _first_reports(runs: Sequence[Run]) -> Iterator[tuple[str, TimedFault, int]]:
    """For each run whose first fault stopped the controller: its name, that fault, and the flags raised."""
    for run in runs:
        stops = [fault for fault in run.scenario.faults if fault.expect == "stop"]
        if stops and run.first_fault:
            fault = min(stops, key=lambda fault: fault.at)
            if run.first_fault.time >= fault.at - TIME_SLACK:
                yield run.scenario.name, fault, run.first_fault.faults
