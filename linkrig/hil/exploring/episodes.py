"""Episodes of a generated run. Each adds a few steps to a script, and leaves their details to chance.

Ways are 1 for extending and −1 for retracting.
"""

from __future__ import annotations

from dataclasses import replace
from random import Random

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.exploring import coverage as reach
from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.exploring.script import (
    Blindfold,
    Drift,
    Flicker,
    Jam,
    Move,
    Outage,
    Restart,
    Script,
    Settle,
    Strike,
    Switch,
    Wait,
)
from linkrig.hil.scenarios.faults import VALVE, TimedFault

# A controller must obey this many stops, or faults, in a row.
MANY = 10

# Seconds: the shortest and longest that a fault lasts, and that a machine is left idle.
_FAULT_TIMES = (0.3, 2.5)
_IDLE_TIMES = (12.0, 36.0)
# Seconds for which a loose contact flickers.
_FLICKER_TIME = 1.5
# Of the range: how far a setpoint goes past an end stop.
BEYOND, FAR_BEYOND = (0.02, 0.15), (0.5, 8.0)
# More than 2^8 moves and enables, and more than 2^15 hundredths of a second at rest.
_ENDURED_MOVES, _ENDURED_REST, _ENDURED_GAPS = 260, 335.0, 30
# More than 2^15 and 2^16 milliseconds.
_SIGNED_OVERFLOW, _ENDURED_OUTAGE = 33.0, 68.0

Event = str | TimedFault
"""A kind of event as `Coverage` names it, or one particular fault."""


def halting_faults(repertoire: Repertoire) -> list[TimedFault]:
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


def rest_in(tenth: int, script: Script, random: Random) -> None:
    low, high = script.span
    place = script.repertoire.build.output_at((tenth + random.uniform(0.1, 0.9)) / 10)
    script.add(Restart(), Move(min(max(place, low), high)), Settle())


def take_step(way: int, size: int, script: Script, random: Random) -> None:
    safety, up = script.repertoire.build.safety, _upwards(script, way)
    least, most = (*reach.STEP_SIZES, 1.0)[size : size + 2]
    distance = random.uniform(least, most) * (safety.output_max - safety.output_min)
    distance = min(distance, script.span[1] - script.span[0])
    _make_room(script, random, up, distance)
    script.add(Move(script.setpoint + up * distance), Settle())


def go_beyond(shares: tuple[float, float], way: int, script: Script, random: Random) -> None:
    build = script.repertoire.build
    end, other = (build.output_at(share) for share in ((1.0, 0.0) if way > 0 else (0.0, 1.0)))
    script.add(Restart())
    way_there = script.travel_time(end - script.setpoint)
    script.add(Move(end + random.uniform(*shares) * (end - other)), Wait(way_there + random.uniform(1, 4)))
    script.add(_anywhere(script, random), Wait(random.uniform(1, 3)))


def change_mind(way: int, script: Script, random: Random) -> None:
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


def creep(way: int, script: Script, random: Random) -> None:
    """Many steps, each of which is too small to count by itself."""
    up, count = _upwards(script, way), random.randint(15, 25)
    size = random.uniform(0.001, 0.004) * (script.span[1] - script.span[0])
    _make_room(script, random, up, count * size)
    script.add(*(Move(script.setpoint + up * size * (1 + index)) for index in range(count)), Settle())


def drift(script: Script, random: Random) -> None:
    """A ramp so slow that a filter against jitter may take all of it for noise."""
    up, span = random.choice(reach.WAYS), script.span[1] - script.span[0]
    distance = min(3 * (script.repertoire.build.rules.rest or span), 0.1 * span)
    _make_room(script, random, up, distance)
    script.add(Wait(script.time_to_arrive() + 1), Drift(up * distance), Settle())


def waggle(script: Script, random: Random) -> None:
    """Setpoints that come faster than the machine can follow."""
    script.add(Restart())
    for _ in range(random.randint(6, 12)):
        script.add(_anywhere(script, random), Wait(random.uniform(0, 0.7)))
    script.add(Settle())


def idle(cause: Event | None, script: Script, random: Random) -> None:
    """A long time at rest, or after a `cause` to stop, with the setpoint elsewhere."""
    script.add(Restart())
    if cause is not None:
        _cause(cause, script, random)
        script.add(_anywhere(script, random), Switch(Control.STOP, False))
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
        event = random.choice(halting_faults(script.repertoire))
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


def meet(event: Event, situation: str, script: Script, random: Random) -> None:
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


def in_order(first: str, second: str, script: Script, random: Random) -> None:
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


def jam(fault: TimedFault, way: int, script: Script, random: Random) -> None:
    before_the_move = VALVE in fault.carries and random.random() < 0.5
    share = 0.0 if before_the_move else random.uniform(0.1, 0.3)
    script.add(Jam(fault, _upwards(script, way), share), Restart(), _anywhere(script, random), Wait(1.0))


def late_jam(fault: TimedFault, script: Script, random: Random) -> None:
    """A jam when the time since enable no longer fits a signed 16-bit count of milliseconds."""
    script.add(Switch(Control.ENABLE, False), Restart(), Wait(_SIGNED_OVERFLOW))
    jam(fault, random.choice(reach.WAYS), script, random)


def outage(seconds: float, script: Script, random: Random) -> None:
    """Every message is lost for long, or else the cable is pulled. Then all comes back, still enabled."""
    faults = halting_faults(script.repertoire)
    lost = [it for it in faults if it.kind == "message-lost"] or [
        it for it in faults if it.kind == "cable-pulled"
    ]
    if lost:
        seconds = max(seconds, *(it.within + 1 for it in lost))
        script.add(Restart(), Outage(tuple(lost), seconds), _anywhere(script, random), Wait(seconds + 3))


def with_reset_held(cause: Event, script: Script, random: Random) -> None:
    """A reset button that sticks must defeat neither a stop nor a fault."""
    script.add(Restart(), Switch(Control.RESET, True), _anywhere(script, random))
    _cause(cause, script, random)
    script.add(_anywhere(script, random), Wait(3.0))


def flicker(fault: TimedFault, script: Script, random: Random) -> None:
    tick = script.repertoire.build.tick
    _get_into(random.choice((reach.AT_REST, *reach.MOVING.values())), script, random)
    seconds = max(round(random.choice((1, 2)) * tick, 2), 0.01)
    script.add(Flicker(fault, seconds, round(_FLICKER_TIME / seconds / 2)))


def blindfolded(fault: TimedFault, place: str, size: str, script: Script, random: Random) -> None:
    """A stuck sensor at one `place` of the stroke, and a step of some `size`. Or one while reset is held."""
    (low, high), limits = script.span, script.repertoire.build.rules
    share = {
        "low": random.uniform(0, 0.05),
        "middle": random.uniform(0.4, 0.6),
        "high": random.uniform(0.95, 1),
    }
    up = {"low": 1, "high": -1}.get(place) or random.choice(reach.WAYS)
    step = random.uniform(0.05, 0.2) * (high - low)
    if size == "small":
        step = random.uniform(0.8, 1.4) * (limits.rest or 0.01 * (high - low))
    script.add(Restart(), Move(low + share[place] * (high - low)), Switch(Control.RESET, size == "held"))
    script.add(Blindfold(fault, up * step))


def garbled_while_stopped(fault: TimedFault, stop: str, script: Script, random: Random) -> None:
    """No damaged frame may start a machine that has been stopped, and has somewhere to go."""
    script.add(Restart())
    _cause(stop, script, random)
    script.add(_anywhere(script, random), Strike(replace(fault, size=0.5, expect="either"), 5.0), Wait(6.0))


def start_again(stop: str, script: Script, random: Random) -> None:
    """After a stop at speed, the setpoint goes back. Nothing of the old move may be left on enabling."""
    for way in reach.WAYS:
        _get_into(reach.MOVING[way], script, random)
        back = script.span[_upwards(script, way) < 0]
        script.add(Wait(0.4))
        _cause(stop, script, random)
        script.add(Move(back), Wait(1.5), Restart(), Wait(1.5))


def start_beyond(stop: str, script: Script, random: Random) -> None:
    """The setpoint is past an end stop already when enable rises."""
    build = script.repertoire.build
    end, other = random.sample([build.output_at(0.0), build.output_at(1.0)], 2)
    script.add(Restart())
    _cause(stop, script, random)
    way_there = script.travel_time(end - script.setpoint)
    script.add(Move(end + random.uniform(*BEYOND) * (end - other)), Restart(), Wait(way_there + 3))
    script.add(_anywhere(script, random), Wait(1.0))


def endure(script: Script, random: Random) -> None:
    """Enough moves to overflow an 8-bit count, enough rest for a 16-bit one, and then the faults again."""
    repertoire, (low, high) = script.repertoire, script.span
    middle, step = random.uniform(0.7 * low + 0.3 * high, 0.3 * low + 0.7 * high), 0.015 * (high - low)
    script.add(Move(middle), Settle())
    for count in range(_ENDURED_MOVES):
        script.add(Switch(Control.ENABLE, False), Restart(), Move(middle + step * (count % 2)))
        script.add(Wait(script.travel_time(step)))
    script.add(Wait(_ENDURED_REST), _anywhere(script, random), Settle())
    outage(_ENDURED_OUTAGE, script, random)
    # Gaps in the link that are too short to demand a stop may still be counted, or remembered.
    gaps = [it for it in repertoire.faults if it.kind in ("cable-pulled", "message-lost")]
    for _ in range(_ENDURED_GAPS if gaps else 0):
        gap = random.choice(gaps)
        script.add(Restart(), Flicker(gap, round(random.uniform(0.3, 0.9) * gap.within, 2), 1))
    script.add(Restart(), _anywhere(script, random), Settle())
    for fault in repertoire.jams:
        if VALVE not in fault.carries:
            jam(fault, random.choice(reach.WAYS), script, random)
    if halting_faults(repertoire):
        every_fault(False, script, random)


def every_fault(before_enable: bool, script: Script, random: Random) -> None:
    """One after another, as briskly as can be. Each strikes a moving machine, or one about to be enabled."""
    faults = halting_faults(script.repertoire)
    for fault in random.sample(faults, min(len(faults), MANY)):
        if not before_enable:
            script.add(Restart(), _anywhere(script, random), Strike(fault, 0.0), Wait(0.8))
        elif not fault.cuts_switches:
            script.add(
                Restart(), Switch(Control.ENABLE, False), Strike(fault, 1.5), _anywhere(script, random)
            )
            script.add(Switch(Control.ENABLE, True), Wait(1.0))


def again_and_again(event: Event, script: Script, random: Random) -> None:
    for _ in range(MANY + 1):
        script.add(Restart(), _anywhere(script, random), Wait(random.uniform(0, 0.3)))
        if isinstance(event, TimedFault):
            script.add(Strike(event, 0.0))
        else:
            _cause(event, script, random)
    script.add(Restart(), Settle())
