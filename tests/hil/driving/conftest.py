import pytest

from linkrig.firmware_interface.host import serving
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.hil.driving import drive, rehearsal, stream
from linkrig.hil.standalone.writing import write_firmware
from tests.firmware_interface.builds import link_harness
from tests.hil.driving.rigs import Clock, Hardware, Wire, chute


@pytest.fixture(scope="session")
def replay(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")
    write_firmware(folder)
    return link_harness(folder, "replay", "gcc", "-O1")


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (stream, rehearsal, serving):
        monkeypatch.setattr(module, "perf_counter", clock)
    monkeypatch.setattr(stream, "wait_until", clock.wait_until)
    return clock


@pytest.fixture
def wired(clock):
    """Makes a port to a controller of some class, with `Hardware` of some kind."""
    return lambda kind=ReferenceController, **hardware: Wire(clock, kind(Hardware(clock, **hardware)))


@pytest.fixture
def run(tmp_path):
    """By default an armed move to 200°. It is enabled at 1 s, and at full speed from 2.5 s to 4 s."""

    def run(port, rig=None, **arguments):
        where = {} if "scenario" in arguments else {"to": "200 deg"}
        return drive(rig or chute(), port=port, out=tmp_path, **{"arm": True, **where, **arguments})

    return run
