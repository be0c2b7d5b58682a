"""A real rig's latched fault, frames without their end, and codecs that users name."""

import re
from dataclasses import replace

import pytest

from linkrig.common.errors import InputError, NoVerdictError
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.reference.device import Device
from linkrig.firmware_interface.wire.messages import Control, Demand, Fault, Readings
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.rig.rig_file import load_rig
from tests.hil.benches import benched, failures, loaded, write_rig
from tests.hil.virtual_time import VirtualLine


class BrokenSensor:
    def read(self):
        return Readings(-1.0, 5e6, 5e6, 16e6)

    def drive(self, command):
        assert command == 0


class ClearsOnTheBench(ReferenceController):
    """As firmware may, it forgets every fault when it is told that the plant is simulated."""

    def greet(self, simulated, *others):
        if simulated:
            self.power_up()
        super().greet(simulated, *others)


def short(rig=None):
    return replace((rig or loaded()).scenarios["slew"], duration=0.3)


@pytest.mark.parametrize("kind", [ReferenceController, ClearsOnTheBench])
def test_a_bench_leaves_a_real_rigs_fault_latched_and_names_it(kind):
    controller, rig = kind(BrokenSensor()), loaded()
    link = FrameLink(LocalPort(controller))
    link.connect(0.01, lockstep=False, simulated=False)
    link.configure(rig.parameters(short()), rig.safety)
    for control in (Control.NONE, Control.ENABLE):
        link.send_demand(0.0, control, Demand(2.0, 0.4, 2.0, 20.0, 0.0, 1e3))
    with pytest.raises(
        NoVerdictError, match=r"holds a fault from a real rig \(stroke-sensor\).*drive --reset"
    ):
        benched(controller, short())
    assert controller.faults == Fault.STROKE_SENSOR


@pytest.mark.parametrize("hardware", [None, BrokenSensor()])
def test_a_fault_that_a_bench_left_does_not_bar_the_next(hardware):
    controller = ReferenceController(hardware)
    benched(controller, "sensor-open")
    assert controller.faults
    result = benched(controller, short())
    assert failures(result) == {}
    assert any("has forgotten any fault" in note for note in result.notes) == bool(hardware)


class Clipped(Device):
    """Leaves the last byte off each answer for which `clips` is true, given how many came before."""

    def __init__(self, clips):
        super().__init__(ReferenceController())
        self.clips, self.count = clips, 0

    def receive(self, data, now):
        answer = super().receive(data, now)
        self.count += bool(answer)
        return answer[:-1] if self.clips(self.count, answer) else answer


@pytest.mark.parametrize("clock", ["lockstep", "realtime"])
@pytest.mark.parametrize(
    "clips", [lambda *_: True, lambda _, answer: b"\1\x82" in answer[:4]], ids=["all", "replies"]
)
def test_a_reply_without_its_closing_zero_is_diagnosed(monkeypatch, clips, clock):
    line = VirtualLine(monkeypatch, Clipped(clips))
    try:
        said = bench(loaded(), port=line, scenarios=short(), clock=clock, plant="compiled").no_verdict
    except NoVerdictError as error:
        said = str(error)
    assert "lack their closing zero" in said
    assert line.now < 2


def test_one_closing_zero_that_noise_takes_is_forgiven(monkeypatch):
    line = VirtualLine(monkeypatch, Clipped(lambda count, _: count in (2, 30)))
    assert failures(bench(loaded(), port=line, scenarios=short(), plant="compiled")) == {}


CODEC = """from pathlib import Path
from linkrig import Codec, Control, Reply
from full_scale import FULL

Path(__file__).with_name("ran").touch()

class Bytes(Codec):
    sent_controls = Control.ENABLE

    def encode(self, tick):
        return bytes([tick.control & Control.ENABLE]) * 2

    def decode(self, data):
        return [Reply(byte / FULL) for byte in data]
"""


class Answers:
    def receive(self, data, now):
        return b"\5" * (len(data) // 2)


@pytest.fixture
def own_codec(tmp_path, monkeypatch):
    """Benches a rig that names the codec in `text`."""

    def run(text=CODEC, name="codec.py:Bytes", **options):
        (tmp_path / "codec.py").write_text(text)
        (tmp_path / "full_scale.py").write_text("FULL = 100")
        rig = load_rig(write_rig(tmp_path, f'[codec]\nkind = "python"\nclass = "{name}"'))
        assert simulate(rig, scenarios=short(rig)).passed
        return bench(
            rig, port=VirtualLine(monkeypatch, Answers()), scenarios=short(rig), plant="compiled", **options
        )

    return run


def test_a_rigs_codec_is_run_only_with_consent(own_codec, tmp_path):
    with pytest.raises(InputError, match=r"codec.py:Bytes.*--allow-code"):
        own_codec()
    assert not (tmp_path / "ran").exists()
    result = own_codec(allow_code=True)
    assert (result.setup.firmware, result["slew"].trace["command"][-1]) == ("unnamed (Bytes)", 0.05)


def test_naming_a_codec_is_consent_to_that_one_alone(own_codec, tmp_path):
    assert own_codec(name="other.py:Other", codec=f"{tmp_path / 'codec.py'}:Bytes").no_verdict is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("class Bytes(Codec):", "class Bytes(Codec)", "codec.py:7: importing codec.py failed (SyntaxError"),
        ("class Bytes(Codec):", "class Byte(Codec):", "did you mean 'Byte'"),
        ("class Bytes(Codec):", "class Bytes:", "make it a subclass of linkrig.Codec"),
        ("def decode", "def read", "Bytes() failed (TypeError"),
        ("byte / FULL", "byte / 0", "codec.py:14: Bytes.decode failed (ZeroDivisionError"),
        ("Reply(byte / FULL)", "byte", "as a linkrig.Reply"),
        ("bytes([tick.control & Control.ENABLE])", "'1'", "it returned str, and must return bytes"),
    ],
)
def test_a_mistake_in_a_codec_is_named_with_its_line(own_codec, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        own_codec(CODEC.replace(old, new), allow_code=True)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("codec.py", "names no codec"),
        ("codex.py:Bytes", "did you mean 'codec.py'"),
        ("no_such:Bytes", "No module"),
    ],
)
def test_a_codec_that_is_not_there_is_named(own_codec, name, message):
    with pytest.raises(InputError, match=message):
        own_codec(name=name, allow_code=True)
