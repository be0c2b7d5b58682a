"""What a tune assumed, and what to do if it failed. The hardware is blamed only on evidence."""

from __future__ import annotations

import math
from collections.abc import Iterator

from linkrig.firmware_interface.wire.messages import fault_names
from linkrig.hil.control.drive import output_band
from linkrig.hil.tuning.results import Outcome, Tuning
from linkrig.report.axes import number, quantity
from linkrig.sim.hydraulics.machine import Machine

_SATURATED = 0.25  # s
_WAY_TO = {
    "feed-forward": "take feed_forward = false out of [controller], if your controller can have it",
    "pressure sensors": 'fit them, and write law = "pressure-feedback" in [controller]',
}


def tuning_notes(tuning: Tuning) -> Iterator[str]:
    before, after, law = tuning.outcomes["before"], tuning.outcomes["after"], tuning.rig.controller.law
    if not before.keeps_margins and before.worst().tracking < after.worst().tracking:
        yield "The gains before tracked more closely, but did not keep the margins."
    if after.gains == before.gains:
        yield "The search found nothing better than the gains that it began with."
    first, missed = tuning.scenarios[0], (after.shares.max(axis=2) > 1).sum(axis=1).tolist()
    if others := [
        f"{each.name} on {count}"
        for each, count in zip(tuning.scenarios, missed, strict=True)
        if count and each is not first
    ]:
        yield f"Only {first.name} must pass on every corner. These fail on some: {', '.join(others)}."
    if law.has_user_units:
        unit = tuning.rig.machine.output_unit
        ramp = f"{quantity(first.rate, f'{unit}/s', 3)} and {quantity(first.acceleration, f'{unit}/s^2', 3)}"
        yield f"These figures are for a setpoint that is ramped at {ramp}. Your controller must ramp it too."
    yield from law.notes(after.gains)
    if law.loop_gain is None:
        yield f"The {law.name} law has no linear model, so it has no margins. Hunting shows a limit cycle."
    elif slowest := min(law.margin_speeds(tuning.duty)):
        yield (
            f"The margins hold from {100 * slowest:.0f} % of the working speed up. Nearer to rest, "
            "friction and the dead band decide, and the checks on hunting and rest judge that."
        )
    if tuning.rig.machine.valve.coil:
        yield (
            "The corners do not vary the coil. To tune for a hot one or a low battery, add a scenario with "
            "coil_temperature or voltage in its conditions."
        )
    if tuning.rig.machine.load.swinging:
        yield "The search and the margins hold the swinging joints. Only the simulated runs let them swing."
    for why in dict.fromkeys(tuning.skipped.values()):
        names = ", ".join(name for name, its in tuning.skipped.items() if its == why)
        yield f"Left out because {why}: {names}."


def tuning_advice(tuning: Tuning) -> Iterator[str]:
    if tuning.passed:
        return
    after, machine, first = tuning.outcomes["after"], tuning.rig.machine, tuning.scenarios[0]
    law = tuning.rig.controller.law
    for run in tuning.simulated.runs:
        if run.first_fault is not None:
            flags = ", ".join(fault_names(run.first_fault.faults))
            yield (
                f"In {run.scenario.name} the controller stopped on {flags}, which the search does not see. "
                "Look at that run with linkrig simulate, and at [safety]."
            )
            break
    if after.wear[0, 0, 0] > (first.limits.cavitation or math.inf):
        yield "A chamber cavitates on the rig itself. linkrig simulate says how to keep it full."
    if law.reads_pressure and (parts := _nonlinear_parts(machine)):
        yield (
            f"The {law.name} law is made for a linear valve on a constant supply, and not for this drive's "
            f'{", ".join(parts)}. Try law = "pid" in [controller].'
        )
    # An unstable loop opens the valve wide too, which says nothing of the drive's size.
    if after.saturation > _SATURATED and after.keeps_margins and not law.works_on_off:
        time = f"{number(after.saturation, 2)} s"
        if law.command_limits(after.gains) != (-1.0, 1.0):
            yield f"On one corner the command is at its greatest for {time}. Raise that, or slow the move."
        else:
            yield (
                f"On one corner the valve is wide open for {time}. Slow the move, or check the drive's size "
                "in the report of linkrig simulate."
            )
        return
    error = output_band(machine) / 2
    if first.limits.rest is not None and first.limits.rest < error:
        yield (
            f"The sensor's steps and noise come to {quantity(error, machine.output_unit, 2)}, which is "
            "more than the limit at rest. Widen the limit, or fit a finer sensor."
        )
    for other in tuning.alternatives:
        if other.name in _WAY_TO and _passes(tuning.outcomes[other.name]) and not _passes(after):
            yield f"{first.name} passes on every corner {other.words}: {_WAY_TO[other.name]}."
    if tuning.rig.controller.kept != tuning.rig.controller.absent:
        yield "The gains that were kept may be what stands in the way. Tune once without keeping them."
    if after.shares[0, 0].max() <= 1 < after.shares[0].max():
        yield (
            f"{first.name} passes on the rig itself, but not on every corner. If you know the machine better "
            "than the corners assume, narrow them with --spread."
        )
    yield (
        "These are the best gains that the search found, and better ones may exist. Go on from them with "
        "--gains and --effort 3. If that gains nothing, slow the move or widen the limits."
    )


def _nonlinear_parts(machine: Machine) -> list[str]:
    valve, supply = machine.valve, machine.supply
    parts = {
        "flow curve": valve.curve or valve.curve_retract,
        "compensator": valve.compensator,
        "load sensing": supply.load_sensing,
        "open centre": supply.open_centre,
        "counterbalance valve": any(machine.protection.counterbalances),
        "single-acting cylinder": any(machine.cylinder.vented),
    }
    return [name for name, fitted in parts.items() if fitted]


def _passes(outcome: Outcome) -> bool:
    return outcome.shares[0].max() <= 1 and outcome.keeps_margins
