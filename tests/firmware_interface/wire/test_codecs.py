"""Lines of text, and codecs of the user's own."""

import math
import re
import struct
from contextlib import contextmanager
from time import perf_counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.toml_files import TomlFile
from linkrig.firmware_interface.host.frame_link import open_link
from linkrig.firmware_interface.host.launching import launch
from linkrig.firmware_interface.host.ports import SerialPort
from linkrig.firmware_interface.wire.messages import Control, Reply, Sample, Tick
from linkrig.firmware_interface.wire.text_codec import REPLY_FIELDS, SENT_FIELDS, CodecSection
from linkrig.hil.bench.set_up import bench
from tests.firmware_interface.builds import HARNESSES, run
from tests.firmware_interface.driving import chute
from tests.firmware_interface.hosts import STILL, TICK, await_reply, peer
from tests.firmware_interface.pages import example, page
from tests.tools import require

TABLE = example("codecs", "toml")


def section(text, output_unit="rad"):
    file = TomlFile(text, "rig.toml")
    found = file.validate(CodecSection, "codec")
    with file.blaming("codec"):
        found.require_output(output_unit)
    return found


def codec(send=("sequence", "setpoint"), reply=("command",), **keys):
    return CodecSection(kind="text", send=send, reply=reply, **keys).build()


def test_the_pages_lines_are_what_its_table_gives():
    tick, reply = re.search(r"such as `(T .*?)`, and its reply one such as `(.*?)`", page("codecs")).groups()
    sample = Sample(math.radians(90), math.radians(89.5), 0.4, 6e6, 8.05e6, 16e6, math.radians(1200), 0, 1)
    built = section(TABLE).build()
    assert built.encode(Tick(7, 0.07, Control.ENABLE, sample)) == f"{tick}\n".encode()
    assert built.decode(f"{reply}\r\n".encode()) == [Reply(-0.2, sequence=7)]
    longest = "T 32767,1,-343.7747,-343.775,-2.86479,300.0,300.0\nV 32767,-255\r\n"
    assert built.exchange_size == pytest.approx(len(longest), abs=4)
    assert all(f"`{field}`" in page("codecs") for field in (*SENT_FIELDS, *REPLY_FIELDS))


def test_the_pages_sketch_steers_the_chute(tmp_path):
    (tmp_path / "sketch.ino").write_text(example("codecs", "cpp"))
    (tmp_path / "rig.toml").write_text(f"{chute().text}\n{TABLE}", encoding="utf-8")
    run(require("g++", "clang++"), "-I.", HARNESSES / "arduino.cpp", "-o", "sketch", cwd=tmp_path)
    with launch([tmp_path / "sketch"]) as port:
        scenarios = "slew", "sensor-open", "frames-corrupted"
        result = bench(tmp_path / "rig.toml", port=port, scenarios=scenarios, plant="compiled")
    assert math.degrees(result["slew"].measures.tracking) < 1.5
    assert (result["slew"].link_errors, result.no_verdict) == ((0, 0), None)
    assert not result["sensor-open"].passed
    assert list(result.skipped) == ["frames-corrupted"]


def test_the_pages_own_codec_closes_the_loop():
    names, unread = {}, bytearray()
    exec(example("codecs", "python"), names)

    def respond(data):
        unread.extend(data)
        if len(unread) < 11:
            return b""
        _, sequence, enable, setpoint, output = struct.unpack_from("<BB?ff", unread)
        del unread[:11]
        command = enable * (2 * (setpoint - output) + math.copysign(0.09, setpoint - output))
        body = struct.pack("<BBh", 0x55, sequence, round(32767 * command))
        return (b"\x55" if sequence == 100 else b"") + body + bytes([sum(body) % 256])

    with peer(respond) as port:
        result = bench(port=port, codec=names["Packets"](), scenarios="step-middle", plant="compiled")
    (only,) = result.runs
    assert (result.setup.firmware, only.no_verdict, only.link_errors) == ("unnamed (Packets)", None, (4, 0))
    assert only.measures.rest < 0.25 * (only.trace["setpoint"].max() - only.trace["setpoint"].min())


def test_every_field_can_be_sent_in_any_order_and_scale():
    fields = [
        {"field": "pressure_a", "unit": "bar", "scale": 2.5575, "decimals": 0},
        {"field": "stroke", "unit": "mm", "offset": -350},
        {"field": "time", "unit": "ms"},
        *("stop", "reset", "enable", "sequence", "load"),
    ]
    tick = Tick(2**15 + 3, 1.5, Control.STOP | Control.ENABLE, STILL._replace(load=-1e-9))
    line = codec(fields, separator="\t", line_end="\r\n").encode(tick)
    assert line == b"153\t80.000\t1500\t1\t0\t1\t3\t0.0\r\n"


@pytest.mark.parametrize(
    "line", [b"ok,255,2,16\n", b"x , +255.0 , 2 , 16,\r\n", b"\0\r\n\r\n-,2.55e2,2.00,16\r", b" ,255,2,16 \n"]
)
def test_a_reply_as_people_print_it(line):
    built = codec(reply=["ignore", {"field": "command", "scale": 127, "offset": 128}, "state", "faults"])
    assert [reply for byte in line for reply in built.decode(bytes([byte]))] == [Reply(1.0, 2, 16)]
    assert (built.damaged, built.has_states) == (0, True)


@pytest.mark.parametrize(
    "line",
    [b"0.5", b"0.5,2,3", b"0.5,2.5", b"0.5,-1", b"0.5,nan", b"1_0,2", b"0.\xff5,2", b"0" * 5000 + b",2"],
)
def test_a_line_that_does_not_fit_is_counted_and_costs_no_other(line):
    built = codec(reply=["command", "state"])
    assert (built.decode(line) + built.decode(b"\n0.25,2\n"), built.damaged) == ([Reply(0.25, 2)], 1)


def test_with_a_prefix_other_prints_are_no_errors():
    built = codec(reply_prefix="V ")
    assert (built.decode(b"debug\n0.75\nV 0.5\nV oops\n"), built.damaged) == ([Reply(0.5)], 1)


@pytest.mark.parametrize("word", [b"nan", b"-nan", b"inf", b"ovf"])
def test_a_command_that_has_gone_wrong_reaches_the_bench(word):
    (reply,) = codec().decode(word + b"\r\n")
    assert math.isnan(reply.command)


@given(st.lists(st.binary(max_size=60)))
def test_a_reply_is_found_after_any_rubbish(pieces):
    built = codec(reply=["sequence", "command"])
    for piece in pieces:
        built.decode(piece)
    assert built.decode(b"\n7,0.5\n")[-1] == Reply(0.5, sequence=7)


@contextmanager
def connected(respond, built):
    with peer(respond) as name, open_link(SerialPort(name), built) as link:
        link.connect(TICK, lockstep=True)
        yield link


def answer(link):
    link.send(0.0, Control.ENABLE, STILL)
    return await_reply(link)


def test_a_reply_that_looks_like_its_tick_is_no_echo():
    with connected(lambda data: data and b"0\r\n", codec([{"field": "load", "decimals": 0}])) as link:
        assert answer(link).command == 0.0


def test_an_echo_that_could_pass_for_a_reply_is_refused_and_another_is_not():
    def respond(data):
        return data and data + b"%s,0.5\n" % data.split(b",")[0]

    with connected(respond, codec(["sequence", "load", "output"], ["sequence", "command"])) as link:
        assert answer(link).command == 0.5
    for echo, reply in ((respond, ["ignore", "command"]), (lambda data: data, ["sequence", "command"])):
        with pytest.raises(NoVerdictError, match="echoes"), connected(echo, codec(reply=reply)):
            pass


def test_numbers_wrap_and_a_watchdog_may_speak_under_the_last_one():
    def respond(data):
        return data and b"%s,0.5\n%s,0.5\n%s,0\n" % (3 * (data.split(b",")[0],))

    with connected(respond, codec(reply=["sequence", "command"])) as link:
        link.sequence = 2**15 - 2
        for number in range(2**15 - 1, 2**15 + 2):
            assert answer(link) == Reply(0.5, sequence=number)
            assert link.receive(perf_counter() + 30) == Reply(0.0, sequence=None)
        assert link.errors == (0, 3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"enable"', '"enabled"', ":6: unknown send field 'enabled'; did you mean 'enable'"),
        ('"output", unit = "deg"', '"output", unit = "bar"', ":8: output = bar is a pressure; give an angle"),
        ('"output", unit = "deg"', '"output", unit = "mm"', ":8: output = mm is a length; give an angle"),
        ("scale = 255", "scale = 0", ":14: a scale of 0 loses the value"),
        ("scale = 255", 'unit = "V"', ":14: command has no unit; use scale"),
        ('"command"', '"state"', ":14: state is a whole number that is never scaled"),
        ('"command"', '"reference"', ":14: the reply lacks the valve command"),
        ('["sequence", ', '["command", ', ":14: the reply holds command twice"),
        ('    "sequence",\n', "", ":13: the reply returns a sequence that is never sent"),
        ('send_prefix = "T "', 'separator = "."', ":3: the separator could be part of a number"),
        ('"V "', '"V\\n"', ":13: the prefix holds a line end"),
        ('kind = "text"\n', "", 'add kind = "text"'),
    ],
)
def test_a_mistake_in_the_table_is_named_at_its_line(old, new, cause):
    with pytest.raises(InputError, match=cause):
        section(TABLE.replace(old, new))


def test_an_output_that_slides_takes_lengths():
    sliding = TABLE.replace('"deg/mm"', '"mm/mm"').replace('"deg"', '"mm"')
    line = section(sliding, "m").build().encode(Tick(1, 0.0, 0, STILL._replace(setpoint=0.25, output=0.2)))
    assert line.startswith(b"T 1,0,250.0000,200.00,20.0000,")
