import pybullet
import pytest

from linkrig.formats.reading import read_model
from linkrig.urdf.meshes import SEARCH_PATHS


@pytest.fixture
def save(tmp_path, monkeypatch):
    # A machine with ROS or Gazebo would supply the packages and models that tests need to be missing.
    for variable in SEARCH_PATHS:
        monkeypatch.delenv(variable, raising=False)

    def write(text, name="machine.urdf"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def read(save):
    return lambda text, **keywords: read_model(save(text), **keywords)


@pytest.fixture
def client():
    number = pybullet.connect(pybullet.DIRECT)
    yield number
    pybullet.disconnect(number)
