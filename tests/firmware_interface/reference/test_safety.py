"""What the controllers notice, and the limits that they are given."""

import math

import pytest
from pydantic import ValidationError

from linkrig.common.toml_files import BadKey
from linkrig.firmware_interface.wire.messages import Fault, State
from tests.firmware_interface.driving import ONSET, chute, drive
from tests.firmware_interface.hosts import SAFETY, STILL, TICK, Host, limits


def first_fault(replies):
    """Its flags, and its time from the first reply. The valve must be centred from then on."""
    replies = list(replies)
    at = next((number for number, reply in enumerate(replies) if reply.faults), None)
    if at is None:
        return Fault.NONE, math.inf
    assert {(it.state, it.faults, it.command) for it in replies[at:]} == {
        (State.FAULT, replies[at].faults, 0)
    }
    return replies[at].faults, at * TICK


@pytest.mark.parametrize(
    ("fault", "flag", "within"),
    [
        (("stroke", "open"), Fault.STROKE_SENSOR, 0.0),
        (("stroke", "shorted"), Fault.STROKE_SENSOR, 0.0),
        (("stroke", "noisy", 0.002), Fault.STROKE_SENSOR, 0.2),
        (("stroke", "stuck"), Fault.MOTION_MISMATCH, 0.6),
        (("stroke", "drifting", 0.05), Fault.MOTION_MISMATCH, 0.6),
        (("pressure_a", "open"), Fault.PRESSURE_SENSOR, 0.0),
        (("pressure_supply", "shorted"), Fault.PRESSURE_SENSOR, 0.0),
        (("pressure_b", "noisy", 2e6), Fault.PRESSURE_SENSOR, 0.2),
        (("supply-lost",), Fault.SUPPLY_LOST, 0.6),
        (("hose-burst-a",), Fault.HOSE_BURST, 0.6),
        (("output-blocked",), Fault.STALL, 0.7),
        (("spool-stuck",), Fault.MOTION_MISMATCH, 2.9),
    ],
    ids=lambda value: "-".join(map(str, value[:2])) if isinstance(value, tuple) else "",
)
def test_a_fault_during_a_move_gets_its_own_flag(new_device, fault, flag, within):
    run = drive([new_device()], fault, duration=ONSET + within + 0.1)
    found, when = first_fault(reply for _, (reply,) in run)
    assert found == flag
    assert ONSET <= when <= ONSET + within


@pytest.mark.parametrize(("end", "limit"), [(400, "stroke_max"), (-100, "stroke_min")])
def test_a_setpoint_past_the_stops_ends_at_the_soft_limit(new_device, end, limit):
    run = list(drive([new_device()], start=150, end=end, duration=8.0))
    (low, high), strokes = chute().machine.stroke, [state.stroke for state, _ in run]
    assert low + 0.002 < min(strokes) and max(strokes) < high - 0.002
    assert strokes[-1] == pytest.approx(getattr(chute().safety, limit), abs=5e-4)
    assert run[-1][1][0].state == State.ACTIVE


def shown(device, samples):
    host = Host(device)
    return first_fault(host.tick(sample) for sample in samples)


def test_overpressure_must_last_20_ms(new_device):
    def pressed(ticks):
        return [
            STILL._replace(pressure_b=SAFETY.pressure_max + 1e5 * step) for step in (-1, *ticks * [1], -1)
        ]

    assert shown(new_device(), pressed(1))[0] == Fault.NONE
    assert shown(new_device(), pressed(2)) == (Fault.OVERPRESSURE, 0.02)


@pytest.mark.parametrize(
    ("swings", "ticks", "flag"),
    [
        ((2e6, -5e5), 100, Fault.NONE),
        ((-5e5, 2e6), 100, Fault.NONE),
        ((1e7, 0.0), 2, Fault.NONE),
        ((2e6, 0.0), 10, Fault.PRESSURE_SENSOR),
        ((2e6, 2e6), 10, Fault.PRESSURE_SENSOR),
    ],
    ids=["ringing-a", "ringing-b", "knock", "noise", "common-noise"],
)
def test_ringing_oil_and_a_knock_are_not_taken_for_noise(new_device, swings, ticks, flag):
    swung = STILL._replace(pressure_a=STILL.pressure_a + swings[0], pressure_b=STILL.pressure_b + swings[1])
    assert shown(new_device(), [STILL, *ticks // 2 * [swung, STILL]])[0] == flag


def test_a_stroke_that_jumps_within_its_range_is_a_sensor_fault(new_device):
    assert shown(new_device(), [STILL, STILL._replace(stroke=0.45)]) == (Fault.STROKE_SENSOR, TICK)


def test_a_rod_that_creeps_with_the_valve_centred_is_a_mismatch(new_device):
    creeping = (STILL._replace(stroke=0.43 + 2e-4 * step) for step in range(100))
    assert shown(new_device(), creeping)[0] == Fault.MOTION_MISMATCH


@pytest.mark.parametrize(("flicker", "flag"), [(0.0, Fault.PRESSURE_SENSOR), (1e4, Fault.NONE)])
def test_a_pressure_that_stays_exactly_the_same_through_a_move_is_frozen(new_device, flicker, flag):
    host = Host(new_device(), SAFETY._replace(mismatch=0.002))

    def moving():
        stroke = STILL.stroke
        for step in range(80):
            a, b = 6e6 + 5e4 * step, 8e6 + flicker * (step % 2)
            sample = STILL._replace(
                setpoint=9.5, output=20 * stroke, stroke=stroke, pressure_a=a, pressure_b=b
            )
            reply = host.tick(sample)
            stroke += TICK * 0.05 * max(reply.command - 0.1, 0.0)
            yield reply

    assert first_fault(moving())[0] == flag


@pytest.mark.parametrize("rate", [10, 25, 100, 1000])
def test_the_default_watchdog_outlasts_a_lost_tick_and_from_25_hz_keeps_the_promise(rate):
    safety = limits(rate)
    assert safety.is_sound()
    assert 2 / rate < safety.watchdog <= max(0.1, 2.5 / rate)


def test_the_table_replaces_the_defaults():
    safety = limits(watchdog="50 ms", stroke_max="500 mm", pressure_max="200 bar", supply_min=0)
    assert (safety.watchdog, safety.pressure_max, safety.supply_min) == pytest.approx((0.05, 2e7, 0.0))
    assert (safety.stroke_min, safety.stroke_max, safety.output_max) == pytest.approx((0.3532, 0.5, 10.0))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"stroke_max": "600 mm"}, "past an end stop; give a stroke from 350 mm to 510 mm"),
        ({"stroke_min": "508 mm"}, "leave no room to move"),
        ({"watchdog": "80 mm"}, "give a time"),
        ({"watchdog": "10 ms"}, "would trip between two ticks at 100 Hz"),
    ],
)
def test_a_limit_that_cannot_work_is_refused(keys, cause):
    with pytest.raises((BadKey, ValidationError), match=cause):
        limits(**keys)
