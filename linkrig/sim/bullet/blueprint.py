"""What PyBullet is given: a URDF, and the closures, gears, cams and loads that were read from it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.formats.reading import read_description
from linkrig.mechanisms.linkage.description import Description, Geometry, Inertial
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.linkage.poses import in_space, inverse, moved, translation
from linkrig.mechanisms.modelling.from_description import assembled_model
from linkrig.sim.bullet.cam_shapes import with_smooth_cams
from linkrig.sim.bullet.cut_bodies import with_closures_in_tree
from linkrig.sim.bullet.masses import with_stand_ins
from linkrig.sim.bullet.rigid_tree import RigidTree
from linkrig.urdf.loadable import within_link_limit, write_loadable
from linkrig.urdf.writer import write_urdf


@dataclass(frozen=True, eq=False)
class Blueprint:
    """A file's `description` and the `model` in it. Meshes and the copy that is loaded live in `folder`."""

    description: Description
    model: Model
    folder: Path
    _files: dict[bool, Path] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def of(model: Model, description: Description | None, folder: Path) -> Blueprint:
        """The model's own file if it has one that suits PyBullet, or else its URDF, written and read back."""
        if model.description is not None:
            description = model.description
        elif description is None or not _suits(description, model):
            description = read_description(write_urdf(model, folder))
            model = assembled_model(description)
        return Blueprint(description, model, folder)

    @cached_property
    def tree(self) -> RigidTree:
        """The links as PyBullet has them, at the model's drawn pose."""
        description = with_closures_in_tree(self.description, _needed_in_tree(self.model))
        return RigidTree(description, {joint.name: joint.q0 for joint in self.model.joints})

    def loadable(self, floating: bool) -> Path:
        """The file that PyBullet loads, written when it is first asked for."""
        if floating not in self._files:
            file = write_loadable(within_link_limit(self.tree.description), self.folder, floating=floating)
            # Cams that were carried over from a design run on the file's own shapes.
            has_own_cams = self.model.cams and self.description.cams
            self._files[floating] = (
                with_smooth_cams(file, self.model, self.drawn_poses()) if has_own_cams else file
            )
        return self._files[floating]

    def drawn_poses(self) -> dict[str, Floats]:
        """Each link's frame at the model's drawn pose."""
        return self.description.poses({joint.name: joint.q0 for joint in self.model.joints})

    def bodies_in_loops(self) -> set[str]:
        body_of = self.description.bodies()
        return {
            body_of[joint.child]
            for closure in self.description.closures
            for path in self.description.paths(closure.parent, closure.child)
            for joint in path
        }

    def without_appearance(self) -> Blueprint:
        """For runs in an empty world with no window, where meshes would only take time to load."""
        if self.model.cams:
            return self
        speck = (Geometry("sphere", np.eye(4), (1e-3,)),)
        links = {
            name: replace(link, visuals=speck, collisions=()) for name, link in self.description.links.items()
        }
        return Blueprint(replace(self.description, links=links), self.model, self.folder)

    def with_stand_ins(self, share: float, only: Collection[str] | None = None) -> Blueprint:
        """With stand-in masses in the model and in its links alike."""
        if self.model.is_spatial:
            return Blueprint.of(with_stand_ins(self.model, share, only), None, self.folder)
        model, poses = with_stand_ins(self.model, share, only), self.drawn_poses()
        links, body_of = dict(self.description.links), self.description.bodies()
        for old, new in zip(self.model.bodies, model.bodies, strict=True):
            if old == new:
                continue
            members = [link for link in links.values() if body_of[link.name] == new.name]
            link = max(members, key=lambda link: link.inertial.mass if link.inertial else -1.0)
            centre = translation(moved(inverse(poses[link.name]), in_space(model.plane, new.centre)))
            own = link.inertial or Inertial(0.0, centre, np.zeros((3, 3)))
            tensor = own.tensor + (new.inertia - old.inertia) * np.eye(3)
            mass, pose = own.mass, own.pose.copy()
            if new.mass != old.mass:
                mass, pose[:3, 3] = new.mass, centre[:3, 3]
            links[link.name] = replace(link, inertial=Inertial(mass, pose, tensor))
        return Blueprint(replace(self.description, links=links), model, self.folder)


def _needed_in_tree(model: Model) -> set[str]:
    """PyBullet drives and gears only the joints of its tree."""
    geared = (name for gear in model.gears for name in gear.joints)
    return {*(entry.joint for entry in model.inputs), *model.idle, *geared}


def _suits(description: Description, model: Model) -> bool:
    """Whether the file's own tree is as good as any: its loops close at pins that nothing drives."""
    needed = _needed_in_tree(model)
    return not any(closure.name in needed or closure.kind == "prismatic" for closure in description.closures)
