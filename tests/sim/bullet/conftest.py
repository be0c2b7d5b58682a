import pytest

from linkrig.sim.bullet import load_linkage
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


@pytest.fixture
def load(client, tmp_path):
    """Loads a name, a path or the text of a URDF, in a world with gravity."""
    pybullet.setGravity(0, 0, -9.81, client)

    def loaded(source, **keywords):
        if isinstance(source, str) and source.startswith("<"):
            (tmp_path / "robot.urdf").write_text(source)
            source = tmp_path / "robot.urdf"
        return load_linkage(source, client, **keywords)

    return loaded
