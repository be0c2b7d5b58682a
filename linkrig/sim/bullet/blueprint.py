"""What PyBullet is given: a URDF, and the closures, gears, cams and loads that were read from it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from linkrig.mechanisms.model import Model
from linkrig.urdf.description import Description
from linkrig.urdf.reader import assembled_model, read_description
from linkrig.urdf.writer import write_urdf


@dataclass(frozen=True, eq=False)
class Blueprint:
    """A file's `description` and the `model` in it. Meshes and the copy that is loaded live in `folder`."""

    description: Description
    model: Model
    folder: Path

    @staticmethod
    def written(model: Model, folder: Path) -> Blueprint:
        """Write the model's URDF, and keep only what can be read back from it."""
        description = read_description(write_urdf(model, folder))
        return Blueprint(description, assembled_model(description), folder)

    @staticmethod
    def of_file(description: Description, model: Model, folder: Path) -> Blueprint:
        """Keep the file's own links, unless its tree leaves out a joint that PyBullet needs there."""
        needed = {entry.joint for entry in model.inputs}
        needed |= {name for gear in model.gears for name in (gear.driver, gear.follower)}
        if any(closure.name in needed or closure.kind == "prismatic" for closure in description.closures):
            return Blueprint.written(model, folder)
        return Blueprint(description, model, folder)
