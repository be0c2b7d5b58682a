"""What the search aims at, each with the episode that tries to get there.

An aim is something that `Coverage` can tell has been reached, or else an episode that is worth trying once.
Ways are 1 for extending and −1 for retracting.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from random import Random

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.exploring import coverage as reach
from linkrig.hil.exploring import episodes
from linkrig.hil.exploring.coverage import Coverage
from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.exploring.script import Script

# Seconds, which is longer than firmware waits before it restarts a dead link.
_OUTAGE = 12.0


@dataclass(frozen=True, eq=False)
class Aim:
    """`attempt` adds steps to a script. `hasty` is whether its run must be hasty, or must not, or None.

    Aims of one `family` are alike, so the search takes one from each family before a second from any.
    """

    family: str
    attempt: Callable[[Script, Random], None]
    is_reached: Callable[[Coverage], bool] = lambda _: False
    hasty: bool | None = None


def aims_of(repertoire: Repertoire) -> Iterator[Aim]:
    yield from _motion_aims(repertoire)
    yield from _event_aims(repertoire)
    yield from _jam_aims(repertoire)
    yield from _aftermath_aims(repertoire)


def _motion_aims(repertoire: Repertoire) -> Iterator[Aim]:
    # A hasty run keeps to the working move if the controller is told its rate.
    anywhere = False if repertoire.obeys_rate else None
    for tenth in reach.TENTHS:
        yield Aim(
            f"rest {tenth // 2}", partial(episodes.rest_in, tenth), partial(_has, "rested", tenth), anywhere
        )
    for way, size in product(reach.WAYS, range(len(reach.STEP_SIZES))):
        is_large = reach.STEP_SIZES[size] >= 0.3
        reached = partial(_has, "steps", (way, size))
        if is_large:
            # A large step at the working rate is in `slew`, and does not open the valve fully.
            yield Aim(f"flick {way} {size}", partial(episodes.take_step, way, size), hasty=True)
        else:
            yield Aim(f"step {size}", partial(episodes.take_step, way, size), reached)
    for way in reach.WAYS:
        yield Aim(
            f"beyond {way}",
            partial(episodes.go_beyond, episodes.BEYOND, way),
            partial(_has, "beyond", way),
            anywhere,
        )
        if not repertoire.obeys_rate:
            yield Aim(f"far beyond {way}", partial(episodes.go_beyond, episodes.FAR_BEYOND, way), hasty=True)
        yield Aim(f"change of mind {way}", partial(episodes.change_mind, way), hasty=True)
        yield Aim("creep", partial(episodes.creep, way))
    # A controller that plans its own way to each target would start and stop at every step of a drift.
    if not repertoire.obeys_rate:
        yield Aim("drift", episodes.drift)
    yield Aim("waggle", episodes.waggle)
    yield Aim("idle", partial(episodes.idle, None))


def _event_aims(repertoire: Repertoire) -> Iterator[Aim]:
    """Each event in each situation, and each two kinds of event in order."""
    stops = _stops_of(repertoire)
    resets = ["reset"] if Control.RESET in repertoire.controls else []
    events: list[episodes.Event] = [reach.SETPOINT, *stops, *resets, *repertoire.faults]
    for event, situation in product(events, reach.SITUATIONS):
        name = event if isinstance(event, str) else event.label
        hasty = True if situation in reach.WIDE_OPEN.values() else None
        if situation != reach.STOPPED or stops:
            reached = partial(_has, "situations", (name, situation))
            # What an operator does is tried in every situation. So is each fault, if there is time.
            family = f"{name} {situation}" if isinstance(event, str) else name
            yield Aim(family, partial(episodes.meet, event, situation), reached, hasty)
    for order in reach.possible_orders(repertoire.controls):
        if reach.FAULT not in order or episodes.halting_faults(repertoire):
            yield Aim(f"after {order[0]}", partial(episodes.in_order, *order), partial(_has, "orders", order))


def _jam_aims(repertoire: Repertoire) -> Iterator[Aim]:
    """Faults that show only as a machine that does not follow the valve."""
    for fault, way in product(repertoire.jams, reach.WAYS):
        if reach.WAY_NAMES[-way].removesuffix("ing") not in fault.carries:
            yield Aim(fault.label, partial(episodes.jam, fault, way))
    for fault in repertoire.jams:
        if fault.kind == "sensor-stuck":
            yield Aim("late jam", partial(episodes.late_jam, fault))
            for place, size in (("middle", "small"), ("low", "large"), ("high", "large"), ("middle", "held")):
                if size != "held" or Control.RESET in repertoire.controls:
                    yield Aim(f"blind {place} {size}", partial(episodes.blindfolded, fault, place, size))


def _aftermath_aims(repertoire: Repertoire) -> Iterator[Aim]:
    """What may go wrong while a machine is stopped, as it starts again, or after many stops."""
    stops, resets = _stops_of(repertoire), Control.RESET in repertoire.controls
    for fault in repertoire.faults:
        if fault.label == "frames corrupted" and episodes.halting_faults(repertoire):
            for stop in (*stops, reach.FAULT):
                yield Aim(f"garbled after {stop}", partial(episodes.garbled_while_stopped, fault, stop))
    for stop in stops:
        yield Aim(f"idle after {stop}", partial(episodes.idle, stop))
        if resets:
            yield Aim(f"{stop} with reset held", partial(episodes.with_reset_held, stop))
        yield Aim("start again", partial(episodes.start_again, stop), hasty=True)
        yield Aim("start beyond", partial(episodes.start_beyond, stop), hasty=not repertoire.obeys_rate)
        yield Aim(f"many {stop}", partial(episodes.again_and_again, stop))
    for fault in episodes.halting_faults(repertoire):
        yield Aim("many faults", partial(episodes.again_and_again, fault))
        yield Aim("idle after a fault", partial(episodes.idle, fault))
        if resets:
            yield Aim("reset held", partial(episodes.with_reset_held, fault))
        if fault.kind.endswith(("-open", "-shorted")) and not fault.cuts_switches:
            yield Aim(f"flicker {fault.channel or fault.part}", partial(episodes.flicker, fault))
    yield Aim("outage", partial(episodes.outage, _OUTAGE))
    if stops and episodes.halting_faults(repertoire):
        for when in ("on the move", "before enable"):
            yield Aim(f"every fault {when}", partial(episodes.every_fault, when == "before enable"))


def _stops_of(repertoire: Repertoire) -> list[str]:
    """The ways in which the operator can stop this controller."""
    return [name for name in ("disable", "stop") if reach.SWITCH_EVENTS[name][0] in repertoire.controls]


def _has(field: str, item: object, coverage: Coverage) -> bool:
    return item in getattr(coverage, field)
