"""What the search aims at, and the steps that try to get there.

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
from linkrig.hil.exploring.coverage import Coverage
from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.exploring.script import Flicker, Jam, Move, Restart, Script, Settle, Strike, Switch, Wait
from linkrig.hil.scenarios.faults import VALVE, TimedFault

MANY = 10
"""A controller must obey this many stops, or faults, in one run."""

# Seconds: the shortest and longest that a fault lasts, and that a machine is left idle.
_FAULT_TIMES = (0.3, 2.5)
_IDLE_TIMES = (12.0, 36.0)
# Of the range: how far a setpoint goes past an end stop.
_BEYOND, _FAR_BEYOND = (0.02, 0.15), (0.5, 8.0)

Event = str | TimedFault
"""A kind of event as `Coverage` names it, or one particular fault."""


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


def _motion_aims(repertoire: Repertoire) -> Iterator[Aim]:
    # A hasty run keeps to the working move if the controller is told its rate.
    anywhere = False if repertoire.obeys_rate else None
    for tenth in reach.TENTHS:
        yield Aim(f"rest {tenth // 2}", partial(_rest_in, tenth), partial(_has, "rested", tenth), anywhere)
    for way, size in product(reach.WAYS, range(len(reach.STEP_SIZES))):
        is_large = reach.STEP_SIZES[size] >= 0.3
        reached = partial(_has, "steps", (way, size))
        if is_large:
            # A large step at the working rate is in `slew`, and does not open the valve fully.
            yield Aim(f"flick {way} {size}", partial(_step, way, size), hasty=True)
        else:
            yield Aim(f"step {size}", partial(_step, way, size), reached)
    for way in reach.WAYS:
        yield Aim(f"beyond {way}", partial(_go_beyond, _BEYOND, way), partial(_has, "beyond", way), anywhere)
        if not repertoire.obeys_rate:
            yield Aim(f"far beyond {way}", partial(_go_beyond, _FAR_BEYOND, way), hasty=True)
        yield Aim(f"change of mind {way}", partial(_change_mind, way), hasty=True)
        yield Aim("creep", partial(_creep, way))
    yield Aim("waggle", _waggle)
    for is_enabled in (True, False):
        yield Aim(f"idle {is_enabled}", partial(_idle, is_enabled))


def _event_aims(repertoire: Repertoire) -> Iterator[Aim]:
    stops = [name for name in ("disable", "stop") if reach.SWITCH_EVENTS[name][0] in repertoire.controls]
    resets = ["reset"] if Control.RESET in repertoire.controls else []
    events: list[Event] = [reach.SETPOINT, *stops, *resets, *repertoire.faults]
    for event, situation in product(events, reach.SITUATIONS):
        name = event if isinstance(event, str) else event.label
        hasty = True if situation in reach.WIDE_OPEN.values() else None
        if situation != reach.STOPPED or stops:
            reached = partial(_has, "situations", (name, situation))
            # What an operator does is tried in every situation. So is each fault, if there is time.
            family = f"{name} {situation}" if isinstance(event, str) else name
            yield Aim(family, partial(_meet, event, situation), reached, hasty)
    for order in reach.possible_orders(repertoire.controls):
        if reach.FAULT not in order or _halting_faults(repertoire):
            yield Aim(f"after {order[0]}", partial(_in_order, *order), partial(_has, "orders", order))
    for fault, way in product(repertoire.jams, reach.WAYS):
        if reach.WAY_NAMES[-way].removesuffix("ing") not in fault.carries:
            yield Aim(fault.label, partial(_jam, fault, way))
    for stop in stops:
        yield Aim(f"many {stop}", partial(_again_and_again, stop))
    for fault in _halting_faults(repertoire):
        yield Aim("many faults", partial(_again_and_again, fault))
        if resets:
            yield Aim("reset held", partial(_with_reset_held, fault))
        if fault.kind.endswith(("-open", "-shorted")) and not fault.cuts_switches:
            yield Aim(f"flicker {fault.channel or fault.part}", partial(_flicker, fault))
    if stops and _halting_faults(repertoire):
        for when in ("on the move", "before enable"):
            yield Aim(f"every fault {when}", partial(_every_fault, when == "before enable"))


def _has(field: str, item: object, coverage: Coverage) -> bool:
    return item in getattr(coverage, field)


def _halting_faults(repertoire: Repertoire) -> list[TimedFault]:
    """The faults that must stop the machine, and after which it can run again."""
    return [it for it in repertoire.faults if it.expect == "stop" and it.kind != "controller-reset"]


def _upwards(script: Script, way: int) -> int:
    """The sign of the output's motion, as the rod goes this way."""
    return way if script.repertoire.build.sizing.gear_ratio[0] > 0 else -way


def _make_room(script: Script, random: Random, up: int, distance: float) -> None:
    """Get the machine running, at a place from which it can go this far up (1) or down (−1)."""
    script.add(Restart())
    near, far = script.span[::up]
    room = abs(far - near) - distance
    if not 0 <= up * (script.setpoint - near) <= room:
        place = near + up * room * random.uniform(0.3, 1.0)
        way_there = script.travel_time(place - script.setpoint)
        script.add(Move(place), Wait(way_there))


def _anywhere(script: Script, random: Random) -> Move:
    return Move(random.uniform(*script.span))


def _rest_in(tenth: int, script: Script, random: Random) -> None:
    low, high = script.span
    place = script.repertoire.build.output_at((tenth + random.uniform(0.1, 0.9)) / 10)
    script.add(Restart(), Move(min(max(place, low), high)), Settle())


def _step(way: int, size: int, script: Script, random: Random) -> None:
    safety, up = script.repertoire.build.safety, _upwards(script, way)
    least, most = (*reach.STEP_SIZES, 1.0)[size : size + 2]
    distance = random.uniform(least, most) * (safety.output_max - safety.output_min)
    distance = min(distance, script.span[1] - script.span[0])
    _make_room(script, random, up, distance)
    script.add(Move(script.setpoint + up * distance), Settle())


def _go_beyond(shares: tuple[float, float], way: int, script: Script, random: Random) -> None:
    build = script.repertoire.build
    end, other = (build.output_at(share) for share in ((1.0, 0.0) if way > 0 else (0.0, 1.0)))
    script.add(Restart())
    way_there = script.travel_time(end - script.setpoint)
    script.add(Move(end + random.uniform(*shares) * (end - other)), Wait(way_there + random.uniform(1, 4)))
    script.add(_anywhere(script, random), Wait(random.uniform(1, 3)))


def _change_mind(way: int, script: Script, random: Random) -> None:
    """Late in a long move the setpoint comes back to just behind the machine, which finds any wind-up."""
    up, (low, high) = _upwards(script, way), script.span
    distance, share = (high - low) * random.uniform(0.7, 0.9), random.uniform(0.4, 0.7)
    _make_room(script, random, up, distance)
    start = script.setpoint
    script.add(
        Wait(script.time_to_arrive()),
        Move(start + up * distance),
        Wait(share * script.shortest_time(distance)),
    )
    script.add(Move(start + up * distance * share * random.uniform(0.5, 0.9)), Settle())


def _creep(way: int, script: Script, random: Random) -> None:
    """Many steps, each of which is too small to count by itself."""
    up, count = _upwards(script, way), random.randint(15, 25)
    size = random.uniform(0.001, 0.004) * (script.span[1] - script.span[0])
    _make_room(script, random, up, count * size)
    script.add(*(Move(script.setpoint + up * size * (1 + index)) for index in range(count)), Settle())


def _waggle(script: Script, random: Random) -> None:
    """Setpoints that come faster than the machine can follow."""
    script.add(Restart())
    for _ in range(random.randint(6, 12)):
        script.add(_anywhere(script, random), Wait(random.uniform(0, 0.7)))
    script.add(Settle())


def _idle(is_enabled: bool, script: Script, random: Random) -> None:
    script.add(Restart(), Switch(Control.ENABLE, is_enabled))
    if not is_enabled:
        script.add(_anywhere(script, random))
    script.add(Wait(random.uniform(*_IDLE_TIMES)), Restart(), _anywhere(script, random), Settle())


def _get_into(situation: str, script: Script, random: Random) -> None:
    script.add(Restart())
    if situation == reach.AT_REST:
        script.add(Wait(script.time_to_arrive() + random.uniform(0.5, 2)))
    elif situation == reach.STOPPED:
        signals = [it for it in (Control.ENABLE, Control.STOP) if it in script.repertoire.controls]
        signal = random.choice(signals)
        script.add(
            _anywhere(script, random), Wait(random.uniform(0, 1)), Switch(signal, signal == Control.STOP)
        )
    else:
        way = 1 if situation in (reach.MOVING[1], reach.WIDE_OPEN[1]) else -1
        up, (low, high) = _upwards(script, way), script.span
        is_wide_open = situation in reach.WIDE_OPEN.values()
        distance = (high - low) * (random.uniform(0.6, 0.9) if is_wide_open else random.uniform(0.2, 0.4))
        _make_room(script, random, up, distance)
        under_way = random.uniform(0.0, 0.25) if is_wide_open else random.uniform(0.1, 0.6)
        script.add(Move(script.setpoint + up * distance), Wait(under_way * script.shortest_time(distance)))


def _cause(event: Event, script: Script, random: Random) -> None:
    if event == reach.FAULT:
        event = random.choice(_halting_faults(script.repertoire))
    if isinstance(event, TimedFault):
        # A fault that the controller is to ride through lasts long enough to matter.
        seconds = random.uniform(*_FAULT_TIMES) + (event.expect == "carry-on")
        script.add(Strike(event, seconds))
    elif event == reach.SETPOINT:
        script.add(_anywhere(script, random))
    else:
        script.add(Switch(*reach.SWITCH_EVENTS[event]))
        if event == "reset":
            script.add(Switch(Control.RESET, False))


def _meet(event: Event, situation: str, script: Script, random: Random) -> None:
    """The event in this situation, and then whatever shows that the controller has taken it well."""
    before = script.setpoint
    _get_into(situation, script, random)
    if event == reach.SETPOINT and situation not in (reach.AT_REST, reach.STOPPED):
        # It is called back the way that it came.
        far = script.span[script.setpoint < before]
        script.add(Move(far + random.uniform(0, 0.5) * (script.setpoint - far)))
    else:
        _cause(event, script, random)
    if isinstance(event, TimedFault) and situation == reach.STOPPED and random.random() < 0.5:
        script.add(Switch(Control.STOP, False), Switch(Control.ENABLE, False), Switch(Control.ENABLE, True))
    # A controller that has not really stopped shows it only if there is somewhere to go.
    if situation in (reach.AT_REST, reach.STOPPED) or random.random() < 0.3:
        script.add(_anywhere(script, random))
    if event == "stop" and random.random() < 0.5:
        script.add(Switch(Control.STOP, False))
    lasting = script.steps[-1].seconds if isinstance(script.steps[-1], Strike) else 0.0
    script.add(Wait(lasting + random.uniform(0.2, 1.5)), Restart())
    script.add(Settle() if random.random() < 0.35 else Wait(random.uniform(0.3, 1.5)))


def _in_order(first: str, second: str, script: Script, random: Random) -> None:
    script.add(Restart(), _anywhere(script, random), Wait(random.uniform(0, 1)))
    # Each switch is first put where the event can change it. The first event's has the last word.
    for kind in (second, first):
        if kind in reach.SWITCH_EVENTS:
            signal, on = reach.SWITCH_EVENTS[kind]
            script.add(Switch(signal, not on))
    _cause(first, script, random)
    script.add(Wait(random.uniform(0, 0.5)))
    _cause(second, script, random)
    script.add(Wait(random.uniform(0.5, 2.5)))


def _jam(fault: TimedFault, way: int, script: Script, random: Random) -> None:
    before_the_move = VALVE in fault.carries and random.random() < 0.5
    share = 0.0 if before_the_move else random.uniform(0.1, 0.3)
    script.add(Jam(fault, _upwards(script, way), share), Restart(), _anywhere(script, random), Wait(1.0))


def _with_reset_held(fault: TimedFault, script: Script, random: Random) -> None:
    """A reset button that sticks must not defeat the latch."""
    script.add(
        Restart(), Switch(Control.RESET, True), Strike(fault, 0.5), _anywhere(script, random), Wait(2.0)
    )


def _flicker(fault: TimedFault, script: Script, random: Random) -> None:
    tick = script.repertoire.build.tick
    _get_into(random.choice((reach.AT_REST, *reach.MOVING.values())), script, random)
    script.add(Flicker(fault, max(random.choice((0.01, 0.02, 0.03)), round(tick, 2)), random.randint(10, 25)))


def _every_fault(before_enable: bool, script: Script, random: Random) -> None:
    """One after another, as briskly as can be. Each strikes a moving machine, or one about to be enabled."""
    faults = _halting_faults(script.repertoire)
    for fault in random.sample(faults, min(len(faults), MANY)):
        if not before_enable:
            script.add(Restart(), _anywhere(script, random), Strike(fault, 0.0), Wait(0.8))
        elif not fault.cuts_switches:
            script.add(
                Restart(), Switch(Control.ENABLE, False), Strike(fault, 1.2), _anywhere(script, random)
            )
            script.add(Switch(Control.ENABLE, True), Wait(1.0))


def _again_and_again(event: Event, script: Script, random: Random) -> None:
    for _ in range(MANY + 1):
        script.add(Restart(), _anywhere(script, random), Wait(random.uniform(0, 0.3)))
        if isinstance(event, TimedFault):
            script.add(Strike(event, 0.0))
        else:
            _cause(event, script, random)
    script.add(Restart(), Settle())
