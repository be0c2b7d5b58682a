"""The catalogue's committed URDFs. `python -m tests.urdf.committed` writes them afresh."""

from pathlib import Path

import linkrig.urdf.writer
from linkrig.mechanisms.catalog import CATALOG

MODELS = Path(linkrig.urdf.__file__).parent / "models"

if __name__ == "__main__":
    for stale in MODELS.glob("*_meshes/*.obj"):
        stale.unlink()
    for entry in CATALOG.values():
        print(linkrig.urdf.writer.write_urdf(entry.build(), MODELS, overwrite=True))
