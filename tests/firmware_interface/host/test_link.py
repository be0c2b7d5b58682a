"""The host against the ways in which serial links fail.

They are real pseudo-terminals, except where the outcome would depend on a short wait.
"""

import os
import random
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from cobs import cobs

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.host import ports
from linkrig.firmware_interface.host.frame_link import FrameLink, open_link
from linkrig.firmware_interface.host.ports import SerialPort, require_baud
from linkrig.firmware_interface.host.serving import PtyPort, open_served_port
from linkrig.firmware_interface.reference.device import Device
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.framing import Frame, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import Control, Kind, State
from linkrig.firmware_interface.wire.text_codec import CodecSection
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.hosts import (
    EXPECTED,
    PULLED,
    SAFETY,
    TICK,
    ClockedPort,
    Example,
    Host,
    await_reply,
    commands,
    peer,
)
from tests.hil.virtual_time import VirtualLine

TEXT = CodecSection(kind="text", send=["setpoint"], reply=["command"])
both_codecs = pytest.mark.parametrize("section", [CodecSection(), TEXT], ids=["frames", "text"])


def test_a_board_that_resets_on_open_and_prints_a_banner():
    device, booted = Device(Example()), []

    def respond(data):
        if not booted:
            booted.extend([time.perf_counter() + 0.6] if data else [])
            return b"\xff\x00\xfeBootloader 1.0\r\n" if data else b""
        return device.receive(data, 0.0) if time.perf_counter() > booted[0] else b"."

    with peer(respond) as name, open_link(SerialPort(name)) as link:
        assert commands(link) == EXPECTED
        assert (link.identity.name, link.errors) == ("example", (0, 0))


@pytest.mark.parametrize("cut", range(2, 25, 4))
def test_a_reset_in_mid_frame_costs_only_that_frame(cut):
    host = Host(Device(Example()))
    host.send(0.0, Control.ENABLE, PULLED)
    host.port.answers = host.port.answers[:cut] + b"Bootloader"
    host.port.device = Device(Example())
    host.port.write(host.encode(TICK, Control.ENABLE, PULLED)[cut:])
    assert (host.tick().state, host.errors.damaged) == (State.INIT, 1)
    assert commands(host) == EXPECTED


def test_an_adapter_that_holds_bytes_for_16_ms():
    device, held = Device(Example()), SimpleNamespace(data=b"", until=0.0)

    def respond(data):
        held.data += device.receive(data, 0.0)
        if time.perf_counter() < held.until:
            return b""
        released, held.data, held.until = held.data, b"", time.perf_counter() + 0.016
        return released

    with peer(respond) as name, open_link(SerialPort(name)) as link:
        assert commands(link) == EXPECTED
        # A host that does not wait gets them late and in a bunch, each under its own number.
        sent = [link.send(0.2 + number * TICK, Control.ENABLE, PULLED) for number in range(3)]
        assert [link.receive(time.perf_counter() + 5).sequence for _ in sent] == sent


def test_the_host_asks_an_adapter_not_to_hold_bytes(monkeypatch):
    asked = []
    monkeypatch.setattr("serial.Serial.set_low_latency_mode", lambda _, on: asked.append(on), raising=False)
    with peer(lambda _: b"") as name:
        SerialPort(name).close()
    assert asked == [True]


def test_repeated_and_foreign_replies_are_dropped_and_counted():
    host = Host(Device(Example()))
    host.send(0.0, Control.ENABLE, PULLED)
    host.port.answers = 2 * host.port.answers + encode_frame(
        Frame(Kind.REPLY, host.sequence + 5, 0, bytes(11))
    )
    assert (await_reply(host).state, host.receive(0.0), host.errors) == (State.ACTIVE, None, (0, 2))


@both_codecs
@pytest.mark.parametrize(
    ("respond", "cause"),
    [
        (lambda _: b"", "does not answer; check its power"),
        (lambda _: random.Random(0).randbytes(500), "bytes arrive but no reply.*check the baud rate"),
        (lambda _: b"no delimiter" * 300, "bytes arrive but no reply"),
        (lambda data: data, "only echoes"),
    ],
    ids=["mute", "babbling", "endless", "echoing"],
)
def test_a_peer_that_is_no_controller_is_named(monkeypatch, section, respond, cause):
    line = VirtualLine(monkeypatch, SimpleNamespace(receive=lambda data, now: respond(data)))
    with pytest.raises(NoVerdictError, match=f"{line.name}: .*{cause}"):
        open_link(line, section.build()).connect(TICK, lockstep=True)


def with_big_endian_crc(frame):
    packet = cobs.decode(encode_frame(frame).strip(b"\0"))
    return cobs.encode(packet[:-4] + packet[-4:][::-1]) + b"\0"


@pytest.mark.parametrize(
    ("spell", "mistake"),
    [
        (with_big_endian_crc, r"HELLO: its CRC is (..) (..) (..) (..), and should be \4 \3 \2 \1"),
        (
            lambda frame: encode_frame(frame._replace(sequence=0)),
            "HELLO: its sequence is 0, and should be .* 1",
        ),
        (lambda frame: encode_frame(frame._replace(kind=frame.kind & 0x7F)), "HELLO: its kind is 0x01"),
        (
            lambda frame: encode_frame(frame._replace(payload=frame.payload[:10])),
            "TICK: .*0x82, with 10 bytes",
        ),
    ],
)
def test_a_beginners_mistake_in_a_frame_is_named(monkeypatch, spell, mistake):
    device = Device(Example())

    def receive(data, now):
        return b"".join(map(spell, FrameReader().feed(device.receive(data, now))))

    link = open_link(VirtualLine(monkeypatch, SimpleNamespace(receive=receive)))
    with pytest.raises(NoVerdictError, match=f"does not answer {mistake}"):
        link.connect(TICK, lockstep=True)
        link.send(0.0, Control.NONE, PULLED)
        await_reply(link)


@both_codecs
def test_a_loopback_url_is_an_echo(section):
    with (
        open_link(SerialPort("loop://"), section.build(), patience=0.1) as link,
        pytest.raises(NoVerdictError, match="only echoes"),
    ):
        link.connect(TICK, lockstep=True)


def test_a_sketch_that_prints_without_being_asked_is_named(monkeypatch):
    chatty = VirtualLine(monkeypatch, SimpleNamespace(receive=lambda *_: b"0.5\r\n"))
    with pytest.raises(NoVerdictError, match="without being asked"):
        open_link(chatty, TEXT.build()).connect(TICK, lockstep=True)


def test_a_peer_that_falls_mute_in_a_run_is_given_up_within_ten_seconds():
    class Mute(ClockedPort):
        def read(self, deadline):
            self.waited = deadline - time.perf_counter()
            return b""

    host = Host(Device(Example()))
    host.port = Mute(host.port.device)
    with pytest.raises(NoVerdictError, match="does not answer"):
        host.tick()
    assert 0 < host.port.waited < 10 - ports.WRITE_TIMEOUT


def test_a_write_that_would_block_for_ever_gives_up(monkeypatch):
    monkeypatch.setattr(ports, "WRITE_TIMEOUT", 0.2)
    deaf = PtyPort()
    with open_link(SerialPort(deaf.name)) as link, pytest.raises(NoVerdictError, match="a write was blocked"):
        for _ in range(100_000):
            link.send(0.0, Control.NONE, PULLED)
    deaf.close()


def test_a_served_port_drops_what_the_host_does_not_read():
    deaf, frame = PtyPort(), bytes(2000)
    served = open_served_port(deaf.name)
    for _ in range(50):
        served.write(frame)
    first = deaf.read(time.perf_counter() + 30)
    rest = b"".join(iter(lambda: deaf.read(time.perf_counter() + 0.1), b""))
    assert 0 < len(first + rest) < 50 * len(frame)
    served.close()
    deaf.close()


def test_a_port_that_is_unplugged_fails_on_every_call():
    far = PtyPort()
    port = SerialPort(far.name)
    far.close()
    for call in (lambda: port.write(b"x"), lambda: port.read(time.perf_counter() + 5)):
        with pytest.raises(NoVerdictError, match=r"the port failed.*check the cable"):
            call()
    port.close()


@contextmanager
def second_program(name, exclusive):
    script = f"""if True:
        import contextlib, serial
        port = serial.Serial({name!r}, exclusive={exclusive})
        print(flush=True)
        while True:
            with contextlib.suppress(serial.SerialException):
                port.read(1000)
    """
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        try:
            yield rf".*close \S+ \(process {other.pid}\)" if sys.platform == "linux" else "."
        finally:
            other.kill()


def test_a_second_program_that_locked_the_port_is_named():
    with (
        peer(lambda _: b"") as name,
        second_program(name, True) as named,
        pytest.raises(NoVerdictError, match="the port is in use" + named),
    ):
        SerialPort(name)


def test_a_second_program_that_steals_the_answers_is_named():
    device = Device(Example())
    with (
        peer(lambda data: device.receive(data, 0.0)) as name,
        second_program(name, None) as named,
        open_link(SerialPort(name), patience=0.3) as link,
        pytest.raises(NoVerdictError, match=named),
    ):
        while True:
            assert commands(link) == EXPECTED


def test_a_missing_port_lists_those_that_exist(monkeypatch, tmp_path):
    from serial.tools.list_ports_common import ListPortInfo

    board = ListPortInfo("/dev/ttyACM0")
    board.description = "Arduino Uno"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [ListPortInfo("/dev/ttyS0"), board])
    with pytest.raises(NoVerdictError, match=r"no such port; .* /dev/ttyACM0 \(Arduino Uno\), /dev/ttyS0$"):
        SerialPort(str(tmp_path / "ttyUSB9"))
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    with pytest.raises(NoVerdictError, match="there are no serial ports here"):
        SerialPort(str(tmp_path / "ttyUSB9"))


def test_a_file_is_not_taken_for_a_port(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("keep me")
    with pytest.raises(NoVerdictError, match="cannot open it as a serial port"):
        SerialPort(os.fspath(notes))
    assert notes.read_text() == "keep me"


def test_a_socket_that_nobody_serves():
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        with pytest.raises(NoVerdictError, match="cannot connect"):
            SerialPort(f"socket://127.0.0.1:{unserved.getsockname()[1]}")


@pytest.mark.parametrize(
    ("url", "baud"), [("nonsense://x", 9600), ("loop://", 0), ("loop://", -1), ("", 9600)]
)
def test_a_senseless_port_is_bad_input(url, baud):
    with pytest.raises(InputError, match="give"):
        SerialPort(url, baud)


def test_a_rate_that_the_line_cannot_carry_names_what_would_do():
    require_baud(78, 132, 115_200)
    require_baud(78, 1000, 921_600)
    with pytest.raises(InputError, match=r"6\.77 ms of the 1 ms.*--baud 921600, or a rate of at most 132 Hz"):
        require_baud(78, 1000, 115_200)
    with pytest.raises(InputError, match="--baud 230400"):
        require_baud(78, 133, 115_200)


class Tampered:
    """The reference device, with each answer passed through `change`."""

    def __init__(self, change):
        self.device, self.change = Device(Example()), change

    def receive(self, data, now):
        answers = FrameReader().feed(self.device.receive(data, now))
        return b"".join(encode_frame(self.change(frame)) for frame in answers)


def on(kind, change):
    return Tampered(
        lambda frame: frame._replace(payload=change(frame.payload)) if frame.kind == kind else frame
    )


@pytest.mark.parametrize(
    ("device", "cause"),
    [
        (on(Kind.VALUES, lambda old: old[:3] + bytes(4) + old[7:]), "read back watchdog = 0, not 0.08"),
        (on(Kind.VALUES, lambda old: old[:2] + b"\0"), "did not keep the safety values"),
        (on(Kind.VALUES, lambda old: old[:1]), "VALUES is too short"),
        (on(Kind.IDENTITY, lambda _: b""), "IDENTITY is too short"),
        (Tampered(lambda frame: frame._replace(version=2)), "speaks version 2"),
    ],
)
def test_a_controller_that_answers_wrongly_is_named(device, cause):
    with pytest.raises(NoVerdictError, match=cause):
        Host(device)


def test_only_the_groups_that_a_controller_takes_are_uploaded():
    link = FrameLink(ClockedPort(on(Kind.IDENTITY, lambda _: messages.IDENTITY.pack(0, 0))))
    link.connect(TICK, lockstep=True)
    assert link.configure(PARAMETERS, SAFETY) == ()
