import pytest

from linkrig.sim.bullet.client import pybullet


@pytest.fixture
def client():
    """The id of a world that the test owns. It is never 0, so that a call which forgets it fails."""
    decoy = pybullet.connect(pybullet.DIRECT)
    own = pybullet.connect(pybullet.DIRECT)
    yield own
    assert pybullet.getNumBodies(decoy) == 0
    for each in (own, decoy):
        pybullet.disconnect(each)
