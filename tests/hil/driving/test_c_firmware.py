"""`drive` against the C firmware, with a simulated machine for its sensors and valve."""

import pytest

from linkrig.common.errors import NoVerdictError
from tests.firmware_interface.builds import CDevice


@pytest.fixture
def board(replay, wired):
    wire = wired()
    wire.device = CDevice(replay, wire.hardware)
    yield wire
    wire.device.close()


def test_it_moves_the_rig_only_when_armed_and_leaves_the_valve_centred(board, run):
    assert "not armed" in run(board, arm=False).no_verdict
    assert not board.hardware.ever_opened
    result = run(board)
    assert result.passed and result.stop_confirmed and result.firmware == "example"
    assert board.hardware.degrees == pytest.approx(200, abs=0.5)
    assert board.hardware.commands[-1][1] == 0


def test_its_watchdog_stops_the_rig_and_holds_the_fault_until_a_reset(board, run, clock):
    board.carries = lambda: not 3.0 <= clock.now < 5.0
    assert "DID NOT CONFIRM" in run(board).no_verdict
    assert 3.0 < board.hardware.last_opened < 3.1
    clock.stall(2.0)
    with pytest.raises(NoVerdictError, match="host-lost"):
        run(board)
    assert run(board, reset=True).passed
