import pytest

from linkrig.firmware_interface.board.emulator import Emulator
from tests.firmware_interface.board.programs import require_emulator


@pytest.fixture(scope="module")
def chip():
    require_emulator()
    with Emulator() as emulator:
        yield emulator
