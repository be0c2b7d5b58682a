from tests.urdf.conftest import client, save

__all__ = ["client", "save"]
