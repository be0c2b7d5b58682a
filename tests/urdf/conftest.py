import pybullet
import pytest

from linkrig.formats.reading import read_model


@pytest.fixture
def save(tmp_path):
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
