"""The C controller against the Python one, given the same bytes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from linkrig.firmware_interface.reference.device import Device
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.codec import FrameCodec
from linkrig.firmware_interface.wire.framing import Frame, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import Kind, State
from linkrig.hil.bench.set_up import bench
from tests.firmware_interface.builds import CDevice
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.driving import drive
from tests.firmware_interface.hosts import PULLED, SAFETY, Board, ClockedPort, Example, Host
from tests.hil.mobile_rigs import mobile_rig


@pytest.mark.parametrize(("start", "end"), [(65, 245), (245, 65), (150, 152), (200, 400)])
def test_both_give_the_same_commands_through_a_move_and_a_dwell(new_c_device, start, end):
    devices = [Device(Example()), new_c_device()]
    pairs = [replies for _, replies in drive(devices, start=start, end=end, duration=9.0)]
    assert {(reply.state, reply.faults) for pair in pairs for reply in pair} == {(State.ACTIVE, 0)}
    assert max(abs(python.command) for python, _ in pairs) > 0.15
    assert max(abs(python.reference - c.reference) for python, c in pairs) < 1e-4
    assert max(abs(python.command - c.command) for python, c in pairs) < 2e-3


def write(group, values):
    return Kind.WRITE, bytes([group]) + messages.pack_values(values)


controls = st.sampled_from([0, 1, 1, 1, 1, 2, 3, 5, 0xF9])
samples = st.sampled_from([*4 * [PULLED], PULLED._replace(stroke=0.0), PULLED._replace(load=math.nan)])
ticks = st.builds(lambda bits, sample: (Kind.TICK, messages.TICK.pack(bits, *sample)), controls, samples)
demands = controls.map(lambda bits: (Kind.DEMAND, messages.DEMAND.pack(bits, 9, 0.43, 8.6, 20, 0, 6e4)))
others = st.one_of(
    st.tuples(st.just(Kind.HELLO), st.integers(0, 7).map(lambda mode: messages.HELLO.pack(mode, 10_000))),
    st.tuples(st.integers(0, 9), st.binary(max_size=5)),
    st.sampled_from(
        [write(0, SAFETY), write(1, (0.0, 1.0)), write(1, PARAMETERS.trajectory), write(3, (1.0,))]
    ),
    st.sampled_from([write(2, PARAMETERS.drive), write(3, PARAMETERS.gains)]),
    st.builds(write, st.integers(4, 7), st.sampled_from([27 * [0.5], 27 * [0.0], 27 * [2.0], 12 * [0.5]])),
)
steps = st.tuples(
    st.integers(0, 5).flatmap(lambda pick: others if pick == 0 else demands if pick == 1 else ticks),
    st.sampled_from([1, 1, 1, 1, 0, -1, 2**15 - 1, 2**15]),
    st.sampled_from([10_000, 10_000, 10_000, 0, -10_000, 79_999, 80_000, 2**31]),
)


def gist(answers):
    """The frames without their commands and references, whose last digits differ."""
    statuses = (Kind.REPLY, Kind.REPORT, Kind.ALARM)
    return [
        frame._replace(payload=(any(frame.payload[:4]), frame.payload[8:]))
        if frame.kind in statuses
        else frame
        for frame in FrameReader().feed(answers)
    ]


@settings(max_examples=100, phases=[Phase.generate])
@given(st.booleans(), st.booleans(), st.lists(steps, min_size=20, max_size=40))
def test_both_answer_any_conversation_alike(replay, lockstep, simulated, conversation):
    boards = Board(), Board()
    devices = Device(Example(boards[0])), CDevice(replay, boards[1])
    try:
        for device in devices:
            Host(device, lockstep=lockstep, simulated=simulated)
        sequence = time = 0
        for (kind, payload), ahead, later in conversation:
            sequence, time = sequence + ahead, time + later
            request = encode_frame(Frame(kind, sequence, time, payload))
            python, c = (gist(device.receive(request, time / 1e6)) for device in devices)
            assert python == c
            assert len({any(board.driven[-1:]) for board in boards}) == 1
    finally:
        devices[1].close()


class Both(ClockedPort):
    """A port to two devices. The first one's answers steer, and the replies of each are kept."""

    def __init__(self, first, second):
        super().__init__(first)
        self.second, self.replies = second, ([], [])

    def write(self, data):
        answers = [device.receive(data, 0.0) for device in (self.device, self.second)]
        self.answers += answers[0]
        for replies, answer in zip(self.replies, answers, strict=True):
            replies += FrameCodec().decode(answer)


@pytest.mark.parametrize(
    ("name", "sensed", "gains"),
    [
        ("curves", False, {"ki": 0.5, "kd": 0.01, "filter": 0.05, "error_filter": 0.02}),
        ("on-off", False, {}),
        ("load sensing", True, {"ki": 0.5, "most_retract": 0.5}),
        ("single-acting", True, {}),
    ],
)
def test_both_run_the_simple_laws_alike_and_fault_on_the_same_tick(new_c_device, name, sensed, gains):
    rig, both = mobile_rig(name, sensed), Both(Device(Example()), new_c_device())
    rig = replace(rig, gains=rig.gains._replace(**gains))
    scenarios = "frames-dropped", "output-blocked-back", "hose-burst", "spool-stuck"
    bench(rig, port=both, scenarios=scenarios, plant="compiled")
    python, c = (np.array([reply[:3] for reply in replies]) for replies in both.replies)
    assert np.abs(python[:, 0]).max() > 0.3 and python[:, 2].any()
    assert np.array_equal(python[:, 1:], c[:, 1:])
    assert np.abs(python[:, 0] - c[:, 0]).max() < 2e-3
