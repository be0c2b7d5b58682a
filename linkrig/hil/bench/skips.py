"""Why a scenario cannot be run: what it needs that the machine or the controller lacks."""

from __future__ import annotations

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.bench.connection import Capabilities
from linkrig.hil.scenarios.scenario import Need, Scenario
from linkrig.sim.hydraulics.machine import Machine


def skip_reason(scenario: Scenario, machine: Machine, controller: Capabilities) -> str | None:
    """The first thing that is missing, if any is. The machine comes first, as no firmware can mend it."""
    needs = scenario.all_needs
    reasons = [_machine_lacks(machine, need) for need in needs]
    if scenario.commands is None:
        reasons += [controller.unsupported_faults.get(fault.kind) for fault in scenario.faults]
        reasons += [_controller_lacks(controller, need) for need in needs]
    return next(filter(None, reasons), None)


def _machine_lacks(machine: Machine, need: Need) -> str | None:
    if need.startswith("pressure_") and not machine.sensors.has_pressure:
        return "the machine has no pressure sensors"
    for side, vented in zip("ab", machine.cylinder.vented, strict=True):
        if vented and need in (f"pressure_{side}", f"hose_{side}"):
            return f"the cylinder is single-acting, and has no oil in chamber {side.upper()}"
    if need == "proportional_valve" and machine.valve.kind == "on-off":
        return "the machine has an on/off valve"
    return None


def _controller_lacks(controller: Capabilities, need: Need) -> str | None:
    remedy = f"; {controller.how_to_add}" if controller.how_to_add else ""
    if need == "states" and not controller.has_states:
        return "the controller reports no state"
    if need in ("enable", "stop", "reset") and Control[need.upper()] not in controller.controls:
        return f"the controller is not sent {need}{remedy}"
    if need.startswith(("stroke", "pressure_")) and need not in controller.sensors:
        return f"the controller is not sent {'the position' if need == 'stroke' else need}{remedy}"
    return None
