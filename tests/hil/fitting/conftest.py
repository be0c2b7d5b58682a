import pytest

from linkrig.hil.rig.rig_file import load_rig
from tests.hil.fitting.logs import TRUTH, record


@pytest.fixture(scope="session")
def rig():
    return load_rig()


@pytest.fixture(scope="session")
def rows(rig):
    """From the other plant, through the rig's noisy sensors, of a machine that is not as the rig says."""
    rows = record(rig.machine.scaled(**TRUTH), "pybullet")
    rows.flags.writeable = False
    return rows
