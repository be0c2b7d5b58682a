"""All that a generated run may do with one rig and one controller."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.scenarios.builder import ScenarioBuilder
from linkrig.hil.scenarios.exploration import MARGIN, Exploration
from linkrig.hil.scenarios.faults import TRAFFIC_KINDS, VALVE, TimedFault
from linkrig.hil.scenarios.scenario import Scenario

# Seconds in which a hand throws a lever from end to end.
_FLICK = 0.2
# These show only as a rod that stands while the valve is open.
_JAM_KINDS = ("sensor-stuck", "spool-stuck", "output-blocked")


@dataclass(frozen=True, eq=False)
class Repertoire:
    """Runs are made from the `template`, to the scale of `build`, and work the `controls`.

    The `faults` can strike at any moment, and the `jams` only during a long move. Both have their reaction
    times, and await their place in a run. A hasty run has `hasty_rate` and `hasty_acceleration`, and keeps
    to the working move if the controller `obeys_rate`. `reboot_time` is as in a connection's capabilities.
    A run may start `parked` at one of these outputs, past a soft limit.
    """

    template: Scenario
    build: ScenarioBuilder
    controls: Control
    faults: tuple[TimedFault, ...]
    jams: tuple[TimedFault, ...]
    hasty_rate: float
    hasty_acceleration: float
    obeys_rate: bool
    reboot_time: float | None
    parked: tuple[float, ...]


def repertoire_of(
    exploration: Exploration,
    can_run: Callable[[Scenario], bool],
    *,
    controls: Control,
    own_faults: Iterable[TimedFault],
    obeys_rate: bool,
    reboot_time: float | None,
) -> Repertoire:
    """The faults are those of the standard scenarios that the bench `can_run`, and the wiring's own.

    So a fault that the rig leaves out is not staged, and one for which it allows more time gets it here too.
    """
    standard = [each for each in exploration.standard_faults if len(each.faults) == 1 and not each.controls]
    left_out = {each.faults[0].label for each in standard if each.left_out is not None}
    found: dict[str, TimedFault] = {}
    for scenario in standard:
        (fault,) = scenario.faults
        if can_run(scenario) and fault.label not in left_out:
            slowest = max(fault.within, found.get(fault.label, fault).within)
            found[fault.label] = replace(fault, within=slowest)
    stuck_spool, pulled_cable = found.get("spool stuck"), found.get("cable pulled")
    if pulled_cable and (corrupted := found.get("frames corrupted")):
        garbled = replace(corrupted, size=1.0, expect="stop", within=pulled_cable.within)
        found[garbled.label] = garbled
    for fault in own_faults:
        if VALVE not in fault.carries:
            # A rig that allows its controller longer to miss a cable allows that for each part of it too.
            within = max(fault.within, pulled_cable.within) if pulled_cable else fault.within
            found[fault.label] = replace(fault, within=within)
        elif stuck_spool:
            found[fault.label] = replace(fault, within=stuck_spool.within)
    faults = [replace(it, at=0.0, until=None, within=round(MARGIN * it.within, 2)) for it in found.values()]
    faults = [fault for fault in faults if fault.kind not in exploration.without]

    build = exploration.build
    span = build.safety.output_max - build.safety.output_min
    # A controller that is told the rate tries to keep it, so it is told the rate of `wind-up`. That
    # scenario never turns round at speed, which these runs do, so they get half of its acceleration.
    hasty = build.hasty_move
    rate = hasty.rate if obeys_rate else max(span / _FLICK, hasty.rate)
    gentler = max(hasty.acceleration / 2, build.move.acceleration)
    parked = (
        each for each in exploration.standard_faults if each.name.endswith(("parked-low", "parked-high"))
    )
    return Repertoire(
        template=exploration.template,
        build=build,
        controls=controls,
        faults=tuple(filter(_shows_at_any_time, faults)),
        jams=tuple(it for it in faults if it.kind in _JAM_KINDS or VALVE in it.carries),
        hasty_rate=rate,
        hasty_acceleration=gentler if obeys_rate else 4 * rate / _FLICK,
        obeys_rate=obeys_rate,
        reboot_time=reboot_time,
        parked=tuple(each.start for each in parked if each.left_out is None),
    )


def _shows_at_any_time(fault: TimedFault) -> bool:
    is_overpressure = fault.kind == "sensor-drifting" and fault.channel != "stroke"
    return fault.is_evident or is_overpressure or fault.kind in TRAFFIC_KINDS
