"""The wire format: frozen vectors, the page that specifies it, and damage."""

import re
import struct
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.firmware_interface.host.ports import wire_time
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.codec import FrameCodec
from linkrig.firmware_interface.wire.framing import MAX_PAYLOAD, Frame, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import (
    Control,
    Demand,
    Fault,
    Feature,
    Group,
    Kind,
    Mode,
    Readings,
    Reply,
    Sample,
    State,
    Tick,
)
from linkrig.firmware_interface.wire.parameters import GROUP_FIELDS, Circuit, Direction
from linkrig.hil.bench.set_up import bench
from tests.firmware_interface.by_the_page import LeastController, frame_by_the_page
from tests.firmware_interface.hosts import STILL
from tests.firmware_interface.pages import example, page
from tests.hil.virtual_time import VirtualLine

C_FOLDER = Path(messages.__file__).parents[1] / "reference" / "c"
VECTORS = (C_FOLDER / "vectors.txt").read_text()
PAGE, EXAMPLES = page("protocol"), example("protocol", "text")

frames = st.builds(
    Frame,
    st.integers(0, 255),
    st.integers(0, 2**16 - 1),
    st.integers(0, 2**32 - 1),
    st.binary(max_size=MAX_PAYLOAD),
    st.just(1),
)


def exchanges(text):
    for block in text.split("\n\n"):
        sent, answer = (
            bytes.fromhex(" ".join(re.findall(f"^{mark} (.*)", block, re.MULTILINE))) for mark in "><"
        )
        if sent:
            yield sent, answer


@pytest.mark.parametrize("piece", [1, 7, 1000])
def test_both_controllers_answer_the_frozen_vectors(new_device, piece):
    device, vectors = new_device(), list(exchanges(VECTORS))
    assert len(vectors) == 24
    for sent, answer in vectors:
        pieces = (sent[at : at + piece] for at in range(0, len(sent), piece))
        assert b"".join(device.receive(data, 0.0) for data in pieces) == answer


def test_the_pages_examples_are_vectors_and_mean_what_it_says():
    assert all(block in VECTORS for block in EXAMPLES.split("\n\n"))
    sent, answer = list(exchanges(EXAMPLES))[-1]
    sample = Sample(1.5, 1.375, 0.3671875, 6e6, 8e6, 16e6, 16, 0, 6e4)
    assert sent == frame_by_the_page(2, 22, 20_000, struct.pack("<B9f", 1, *sample))
    assert sent == FrameCodec().encode(Tick(22, 0.02, Control.ENABLE, sample))
    assert FrameCodec().decode(answer) == [Reply(0.375, State.ACTIVE, 0, 1.5, 22)]


def test_the_page_and_the_c_header_give_every_number():
    header = (C_FOLDER / "protocol.h").read_text()
    for kind in Kind:
        assert f"`0x{kind:02X}` {kind.name}" in PAGE
        assert f"LR_{kind.name} = 0x{kind:02X}" in header
    for prefix, flags in (("MODE", Mode), ("CONTROL", Control), ("FAULT", Fault)):
        for flag in flags:
            assert f"LR_{prefix}_{flag.name} = {flag.value}" in header
    for member in (*Mode, *Control, *Fault, *Feature, *State):
        assert f"`{member.value}` {member.name}" in PAGE
    listed = {group: ", ".join(fields) for group, fields in GROUP_FIELDS.items()}
    listed[Group.CIRCUIT] = "; then for extending and again for retracting: ".join(
        map(", ".join, (Circuit._fields[:-2], Direction._fields))
    )
    for group in Group:
        assert f"| `{group.value}` {group.name} | {listed[group]} |" in PAGE


def test_the_pages_payloads_are_the_codes():
    def layout(kind):
        row = re.search(rf"^\| `0x..` {kind.name} \| (.*?) \|", PAGE, re.MULTILINE)[1]
        fields = re.sub(r"\(.*?\)|, that many.*|\. .*", "", row).replace("as REPLY, then ", "").split(", ")
        letters, letter = {"u8": "B", "u16": "H", "u32": "I", "f32": "f"}, None
        return "".join(letter := letters.get(field.split()[0], letter) for field in fields), row

    def spelled_out(packed):
        return re.sub(r"(\d)f", lambda run: int(run[1]) * "f", packed.format[1:])

    for kind in (Kind.HELLO, Kind.TICK, Kind.DEMAND, Kind.IDENTITY, Kind.REPLY, Kind.REFUSAL):
        assert layout(kind)[0] == spelled_out(getattr(messages, kind.name))
    assert layout(Kind.REPLY)[0] + layout(Kind.REPORT)[0] == spelled_out(messages.REPORT)
    for kind, values in ((Kind.TICK, Sample), (Kind.DEMAND, Demand), (Kind.REPORT, Readings)):
        assert layout(kind)[1].endswith(f"f32 {', '.join(values._fields)}")


def test_a_controller_written_from_the_page_alone_can_be_benched(monkeypatch):
    least = LeastController()
    port = VirtualLine(monkeypatch, SimpleNamespace(receive=lambda data, now: least.receive(data)))
    result = bench(port=port, scenarios=("step-middle", "controller-reset"), plant="compiled")
    (only,) = result.runs
    assert (result.setup.firmware, only.no_verdict, only.link_errors) == ("least", None, (0, 0))
    assert set(only.trace["state"]) == {State.ACTIVE}
    assert only.measures.rest < 0.25 * np.ptp(only.trace["setpoint"])


@given(frames)
def test_any_frame_is_as_the_page_says_and_reads_back(frame):
    assert encode_frame(frame) == frame_by_the_page(*frame[:4])
    assert FrameReader().feed(encode_frame(frame)) == [frame]


@given(st.binary(max_size=600), frames, st.integers(1, 40))
def test_a_frame_is_found_after_any_rubbish(rubbish, frame, piece):
    reader, stream = FrameReader(), rubbish + encode_frame(frame)
    assert [
        found for at in range(0, len(stream), piece) for found in reader.feed(stream[at : at + piece])
    ] == [frame]


def test_a_tick_and_its_reply_leave_room_at_100_hz(new_device):
    tick = FrameCodec().encode(Tick(1, 0.0, Control.ENABLE, STILL))
    size = len(tick) + len(new_device().receive(tick, 0.0))
    assert size == FrameCodec.exchange_size == 78
    assert wire_time(size, 115_200) < 0.007


def test_the_host_reads_a_later_controller():
    longer = encode_frame(Frame(Kind.REPLY, 9, 0, messages.REPLY.pack(0.5, 1.0, 7, 0x1010) + b"more"))
    codec = FrameCodec()
    (reply,) = codec.decode(encode_frame(Frame(0x99, 8, 0, b"unknown")) + longer)
    assert (reply.command, codec.damaged) == (0.5, 0)
    assert (messages.state_name(reply.state), messages.fault_names(reply.faults)) == (
        "7",
        ["stall", "bit-12"],
    )


def test_a_short_reply_counts_as_damaged():
    codec = FrameCodec()
    assert (codec.decode(encode_frame(Frame(Kind.REPLY, 9, 0, bytes(10)))), codec.damaged) == ([], 1)


def test_a_name_cannot_hold_terminal_codes():
    assert messages.unpack_identity(b"\0\0\5a\x1b[2J").name == "a?[2J"


def damage(frame, how, at, noise):
    """`at` is inside the encoded bytes, and `noise` is 1 to 4 bytes, the first not zero."""
    if how == 0:
        return frame[:at] + bytes([frame[at] ^ 1 << noise[0] % 8]) + frame[at + 1 :]
    if how == 1:
        return frame[:at] + bytes([frame[at] ^ noise[0]]) + noise[1:] + frame[at + len(noise) :]
    if how == 2:
        return frame[:at] + frame[at + len(noise) :]
    return frame[:at] + noise + frame[at:] if how == 3 else frame[:at]


def test_a_million_damaged_frames_are_all_dropped_and_cost_no_good_one(new_c_device):
    random, reader, device = np.random.default_rng(0), FrameReader(), new_c_device()
    ticks = [encode_frame(Frame(Kind.TICK, 0, number, random.bytes(37))) for number in range(1000)]
    good = [encode_frame(Frame(Kind.SILENCE, number, 0)) for number in range(1, 101)]
    for _ in range(1000):
        # Clear of both ends, where added bytes could leave the frame whole.
        draws = random.integers((0, 2, 1, 1), (5, 46, 5, 256), (1000, 4)).tolist()
        noise = random.bytes(3)
        pieces = [
            damage(tick, how, at, bytes([first]) + noise[: count - 1])
            for tick, (how, at, count, first) in zip(ticks, draws, strict=True)
        ]
        pieces[9::10] = [piece + frame for piece, frame in zip(pieces[9::10], good, strict=True)]
        stream = b"".join(pieces)
        for found in (reader.feed(stream), FrameReader().feed(device.receive(stream, 0.0))):
            assert [frame.sequence for frame in found] == list(range(1, 101))
    assert reader.damaged >= 1_000_000
