"""Find an SDF file's model, follow its includes, and resolve the poses of its links, joints and frames."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.formats.joint_graph import WORLD
from linkrig.mechanisms.linkage.description import LinkFrame
from linkrig.mechanisms.linkage.poses import Y, Z, inverse
from linkrig.urdf.elements import Element, read_xml
from linkrig.urdf.gazebo import missing_pose_values, sdf_axis, sdf_pose, sdf_version
from linkrig.urdf.meshes import find_file
from linkrig.urdf.notes import naming
from linkrig.urdf.tree import by_name, check_link_count

MAX_MODELS = 200
MAX_NESTING = 16

_MODEL = "__model__"


@dataclass(frozen=True, eq=False)
class PlacedJoint:
    """`frame` is in the model's, and the `axes` are in it. `scope` stands before the names that it uses."""

    element: Element
    scope: str
    parent: str
    child: str
    frame: Floats
    axes: tuple[Floats, Floats]

    @property
    def name(self) -> str:
        return self.scope + self.element.text("name")


@dataclass
class PlacedModel:
    """A model with those nested in it. Each of `frames` has its pose in the model, and the link it is on."""

    name: str
    links: dict[str, Element] = field(default_factory=dict)
    frames: dict[str, LinkFrame] = field(default_factory=dict)
    joints: list[PlacedJoint] = field(default_factory=list)
    scopes: list[tuple[str, Element]] = field(default_factory=list)

    def add_nested(self, inner: PlacedModel, scope: str, pose: Floats) -> None:
        def named(link: str) -> str:
            return link if link == WORLD else scope + link

        self.links |= {scope + name: element for name, element in inner.links.items()}
        frames = {scope + name: LinkFrame(named(f.link), pose @ f.pose) for name, f in inner.frames.items()}
        self.frames = frames | self.frames
        self.scopes += [(scope + own, element) for own, element in inner.scopes]
        for j in inner.joints:
            # A joint's pose is in its child's frame, and the world does not move with the model.
            frame = j.frame if j.child == WORLD else pose @ j.frame
            self.joints.append(
                replace(j, scope=scope + j.scope, parent=named(j.parent), child=named(j.child), frame=frame)
            )


def placed_model(sdf: Element) -> tuple[PlacedModel, list[str]]:
    """The file's model in the world's frame, and notes. Of several, it is the one with the most loops."""
    reader = _Reader()
    holder = next(iter(sdf.children("world")), sdf)
    candidates = [(element, reader.model(element)) for element in holder.children("model")]
    missing = []
    for element in holder.children("include"):
        try:
            candidates.append((element, reader.included(element)))
        except FileNotFoundError:
            # A world includes its sun and ground from a library that need not be here.
            missing.append(element.word("uri"))
    if not candidates:
        raise sdf.error("the file has no <model> that could be found; name the model's own .sdf")
    element, inner = max(candidates, key=lambda candidate: _loops_and_joints(candidate[1]))
    model, pose = PlacedModel(inner.name), _pose_of(element, inner)
    model.add_nested(inner, "", sdf_pose(pose) @ _placement(element, inner))
    others = (other.name for _, other in candidates if other is not inner and other.joints)
    parts = {**model.links, **{joint.name: joint.element for joint in model.joints}}
    short = (
        name
        for name, part in parts.items()
        if any(map(missing_pose_values, (*part.children("pose"), *part.find("inertial", "pose"))))
    )
    notes = [
        *naming("Only the model with the most loops, or else joints, is read, and not {}.", others),
        *naming("These included models were not found, and are left out: {}.", missing),
        *naming("A pose of {} has fewer than six numbers. As in Gazebo Classic, the rest are 0.", short),
    ]
    if holder.children("joint"):
        notes.append("The joints of the <world> itself are left out.")
    if pose and pose.get("relative_to") not in ("", WORLD):
        notes.append(f"The model's pose is taken in the world's frame, and not in {pose.get('relative_to')}.")
    return model, notes


def _loops_and_joints(model: PlacedModel) -> tuple[int, int]:
    joined = {link for joint in model.joints for link in (joint.parent, joint.child)}
    return max(len(model.joints) + 1 - len(joined), 0) if joined else 0, len(model.joints)


class _Reader:
    def __init__(self) -> None:
        self.count = 0

    def included(self, include: Element, depth: int = 0) -> PlacedModel:
        uri = include.word(include.need("uri").tag)
        path = next(_model_files(uri, include.file), None)
        models = [] if path is None else read_xml(path).children("model")
        if not models:
            raise FileNotFoundError(uri)
        model = self.model(models[0], depth)
        model.name = include.word("name", model.name)
        return model

    def model(self, element: Element, depth: int = 0) -> PlacedModel:
        self.count += 1
        if self.count > MAX_MODELS or depth > MAX_NESTING:
            raise element.error(
                f"the file is past the limit of {MAX_MODELS} models, nested {MAX_NESTING} deep; "
                "see that no model includes itself"
            )
        check_link_count(element, len(element.children("link", "joint", "frame")) / 3)
        element.check_spelling(("link", "joint", "frame", "model", "include", "pose", "static"))
        nested = [(child, self.inner(child, depth + 1)) for child in element.children("model", "include")]
        return _resolved(element, nested)

    def inner(self, element: Element, depth: int) -> PlacedModel:
        try:
            return self.model(element, depth) if element.tag == "model" else self.included(element, depth)
        except FileNotFoundError as missing:
            raise element.error(
                f"the included model {missing} is no SDF on this machine, and nothing is fetched; put its "
                "folder beside this model's, or name the folder above it in GZ_SIM_RESOURCE_PATH"
            ) from None


def _model_files(uri: str, file: Path) -> Iterator[Path]:
    """A URI names a file, or a folder with a model.config or a model.sdf."""
    if uri.startswith(("http://", "https://")):
        uri = "model://" + uri.rstrip("/").rpartition("/")[2]
    if Path(uri).suffix == ".sdf" and (path := find_file(uri, file)):
        yield path
    if config := find_file(uri.rstrip("/") + "/model.config", file, by_name=False):
        with suppress(InputError):
            for entry in reversed(read_xml(config).children("sdf")):
                if os.access(config.parent / entry.content, os.R_OK):
                    yield config.parent / entry.content
    if path := find_file(uri.rstrip("/") + "/model.sdf", file, by_name=False):
        yield path


def _pose_of(holder: Element, inner: PlacedModel) -> Element | None:
    """An <include> without a pose keeps that of the model in its file."""
    return holder.child("pose") or inner.scopes[0][1].child("pose")


def _placement(holder: Element, inner: PlacedModel) -> Floats:
    """The model's frame in the frame that its pose places."""
    name = holder.get("placement_frame") or holder.word("placement_frame")
    if name and name not in inner.frames:
        raise holder.error(unknown_name("frame", name, inner.frames))
    return inverse(inner.frames[name].pose) if name else np.eye(4)


def _resolved(element: Element, nested: list[tuple[Element, PlacedModel]]) -> PlacedModel:
    links, joints, frames = (by_name(element, tag) for tag in ("link", "joint", "frame"))
    # By frame: its element, what its pose is relative to, that pose, and what the frame is attached to.
    written: dict[str, tuple[Element, str, Floats, str]] = {}

    def note(name: str, part: Element, usual: str, attached: str, pose: Element | None) -> None:
        base = "" if pose is None else pose.get("relative_to") or pose.get("frame")
        written.setdefault(name, (part, base or usual, sdf_pose(pose), attached))

    for name, link in links.items():
        note(name, link, _MODEL, name, link.child("pose"))
    for name, frame in frames.items():
        attached = frame.get("attached_to") or _MODEL
        note(name, frame, attached, attached, frame.child("pose"))
    # Before SDF 1.7 a joint could have a link's name, so each also has a name that no file can use.
    for name, joint in joints.items():
        for key in (name, f"\0{name}"):
            note(key, joint, _end(joint, "child"), _end(joint, "child"), joint.child("pose"))
    for count, (holder, inner) in enumerate(nested):
        key, scope = f"\0{count}\0", _scope(holder, inner)
        note(f"{key} ", holder, _MODEL, _MODEL, _pose_of(holder, inner))
        written[key] = holder, f"{key} ", _placement(holder, inner), _MODEL
        for name, at in inner.frames.items():
            alias = inner.name if name == _MODEL else scope + name
            for known in dict.fromkeys((alias, scope + name)):
                if known != _MODEL:
                    written.setdefault(known, (holder, key, at.pose, scope + at.link))

    model = PlacedModel(element.get("name") or element.file.stem, dict(links), scopes=[("", element)])
    poses = _poses(written, model.name)
    for count, (holder, inner) in enumerate(nested):
        model.add_nested(inner, _scope(holder, inner), poses[f"\0{count}\0"])
    if not model.links:
        raise element.error("<model> has no <link>; export the model again")
    canonical = element.get("canonical_link") or next(iter(model.links))

    def link_of(name: str, user: Element) -> str:
        for _ in range(len(written) + 2):
            name = canonical if name == _MODEL else name
            if name in model.links or name == WORLD:
                return name
            if name not in written and name.startswith(f"{model.name}::"):
                name = name.removeprefix(f"{model.name}::")
            elif name not in written:
                raise user.error(unknown_name("link", name, model.links))
            else:
                name = written[name][3]
        raise user.error("these frames are attached to each other in a ring; attach one of them to a link")

    named = {name: part for name, (part, *_) in written.items() if "\0" not in name} | {_MODEL: element}
    model.frames |= {name: LinkFrame(link_of(name, part), poses[name]) for name, part in named.items()}
    in_model = sdf_version(element) < (1, 5)
    for name, joint in joints.items():
        parent, child = (link_of(_end(joint, end), joint.need(end)) for end in ("parent", "child"))
        frame_pose = poses[f"\0{name}"]
        has_axes = joint.get("type") not in ("fixed", "ball")
        first, second = (
            usual if axis is None or not has_axes else sdf_axis(axis, frame_pose, poses, in_model)
            for axis, usual in ((joint.child("axis"), Z), (joint.child("axis2"), Y))
        )
        model.joints.append(
            PlacedJoint(joint, scope="", parent=parent, child=child, frame=frame_pose, axes=(first, second))
        )
    return model


def _poses(written: dict[str, tuple[Element, str, Floats, str]], model: str) -> dict[str, Floats]:
    """Each frame in the model's. What is given in the world's is taken as if the model lay at its origin."""
    poses = {_MODEL: np.eye(4), WORLD: np.eye(4)}

    def base_of(name: str) -> str:
        base = written[name][1]
        return base if base in written else base.removeprefix(f"{model}::")

    for first in written:
        chain = [first]
        while chain[-1] not in poses:
            part, base = written[chain[-1]][0], base_of(chain[-1])
            if base not in written and base not in poses:
                known = [name for name in written if "\0" not in name]
                raise part.error(unknown_name("link or frame", base, known))
            if base in chain:
                raise part.error("these poses are relative to each other in a ring; give one in the model")
            chain.append(base)
        for name in reversed(chain[:-1]):
            poses[name] = poses[base_of(name)] @ written[name][2]
    return poses


def _scope(holder: Element, inner: PlacedModel) -> str:
    return "" if holder.flag("merge") else f"{inner.name}::"


def _end(joint: Element, end: str) -> str:
    return joint.need(end).content or joint.need(end).text("link")
