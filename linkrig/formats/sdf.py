"""From an SDF file, as Gazebo and Drake read it, to its description."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import unknown_name
from linkrig.formats.joint_graph import WORLD, grow_tree, with_frames_traced
from linkrig.formats.sdf_frames import PlacedJoint, PlacedModel, placed_model
from linkrig.mechanisms.linkage.description import (
    GRAVITY,
    Closure,
    Coupling,
    Description,
    Geometry,
    Inertial,
    Kind,
    Link,
    LinkFrame,
)
from linkrig.mechanisms.linkage.model import Vec3
from linkrig.mechanisms.linkage.poses import as_tuple, inverse, rotation, translation, turned
from linkrig.urdf import drake, gazebo
from linkrig.urdf.closures import with_closures
from linkrig.urdf.elements import Element
from linkrig.urdf.meshes import find_file
from linkrig.urdf.notes import friction_notes, gravity_notes, naming
from linkrig.urdf.restructuring import combined
from linkrig.urdf.surfaces import DIMENSIONS, as_colour, readable
from linkrig.urdf.tree import MOMENTS, UNLIMITED, as_tensor

_SIMPLE: dict[str, Kind] = {
    "revolute": "revolute", "continuous": "revolute", "prismatic": "prismatic", "fixed": "fixed",
    "ball": "ball",
}  # fmt: skip
_COMPOUND = ("universal", "revolute2", "screw", "gearbox")


def read_sdf(sdf: Element) -> Description:
    model, notes = placed_model(sdf)
    links = {WORLD: Link(WORLD)} | {name: _link(name, model, sdf, notes) for name in model.links}
    poses = {WORLD: np.eye(4)} | {name: model.frames[name].pose for name in model.links}
    joints: list[Closure] = []
    for position, placed in enumerate(model.joints):
        parts = _joints(placed, poses)
        joints += [replace(part, position=position, line=_line(placed.element, sdf)) for part in parts]
        links |= {part.child: Link(part.child) for part in parts if part.child not in links}
    frames = {name: at for name, at in model.frames.items() if name not in links and "__model__" not in name}
    graph = Description(
        name=model.name,
        file=sdf.file,
        root=WORLD,
        links=links,
        joints=(),
        couplings=tuple(_couplings(model, joints, poses)),
        gravity=_gravity(sdf),
        motors=_motors(model, joints),
        frames={name: LinkFrame(at.link, inverse(poses[at.link]) @ at.pose) for name, at in frames.items()},
        lines={} if sdf.line is None else {"": sdf.line},
    ).noted(*notes, *_left_out(model))

    bases = {name: poses[name] for name in (model.frames["__model__"].link, *model.links)}
    description = grow_tree(graph, _in_tree_order(graph, joints, model), bases)
    for scope, element in model.scopes:
        bushings, on_bushings = drake.bushings(description, element, scope)
        welds, on_welds = gazebo.detachable_joints(description, element.children("plugin"), scope)
        closures = (*drake.ball_constraints(description, element, scope), *bushings, *welds)
        description = drake.with_springs(with_closures(description, closures), element, scope)
        description = description.noted(*on_bushings, *on_welds)
    own = (
        scope + frame.text("name") for scope, element in model.scopes for frame in element.children("frame")
    )
    return with_frames_traced(description, own)


def _line(element: Element, sdf: Element) -> int | None:
    return element.line if element.file == sdf.file else None


def _gravity(sdf: Element) -> Vec3:
    """Up to SDF 1.5 a world had it inside its <physics>."""
    for world in sdf.children("world"):
        holder = next((one for one in (world, *world.children("physics")) if one.child("gravity")), world)
        return as_tuple(holder.values("gravity", (0, 0, -9.8)))
    return GRAVITY


def _link(name: str, model: PlacedModel, sdf: Element, notes: list[str]) -> Link:
    def pose_of(part: Element) -> Floats:
        """A part's pose in the link's frame."""
        pose = part.child("pose")
        if pose is None or not pose.get("relative_to"):
            return gazebo.sdf_pose(pose)
        scope = name.removesuffix(element.text("name"))
        frames = {key.removeprefix(scope): at for key, at in model.frames.items() if key.startswith(scope)}
        base = frames[pose.name_in("relative_to", "frame", frames)]
        return inverse(model.frames[name].pose) @ base.pose @ gazebo.sdf_pose(pose)

    element = model.links[name]
    element.check_spelling(("pose", "inertial", "visual", "collision"))
    on_shapes: list[str] = []
    visuals, collisions = (
        tuple(readable(element.children(tag), lambda part: _geometry(part, pose_of(part)), on_shapes))
        for tag in ("visual", "collision")
    )
    if not any(note.startswith("Shapes") for note in notes):
        notes += on_shapes[:1]
    friction = [ode.value("mu", 1.0) for ode in element.find("collision", "surface", "friction", "ode")]
    return Link(
        name,
        _inertial(name, element, collisions, pose_of),
        visuals,
        collisions,
        contact={"lateral_friction": repr(friction[0])} if friction else {},
        line=_line(element, sdf),
    )


def _inertial(
    name: str, link: Element, collisions: tuple[Geometry, ...], pose_of: Callable[[Element], Floats]
) -> Inertial | None:
    """What is not given has SDF's default: a mass of 1 kg, and moments of 1 kg·m²."""
    inertial = link.child("inertial")
    if inertial is None:
        return Inertial(1.0, np.eye(4), np.eye(3))
    inertial.check_spelling(("pose", "mass", "inertia"))
    mass = inertial.value("mass", 1.0)
    if mass < 0:
        raise inertial.need("mass").error(f"link '{name}' has the negative mass {mass:g}; give 0 or more")
    if inertial.flag("auto"):
        usual = inertial.value("density", 1000.0)
        densities = (part.value("density", usual) for part in link.children("collision"))
        whole = combined(filter(None, map(_solid_inertial, collisions, densities)))
        if whole is None or not whole.mass or not inertial.child("mass"):
            return whole
        return Inertial(mass, whole.pose, whole.tensor * mass / whole.mass)
    inertia = inertial.child("inertia")
    moments = [float(m[1] == m[2]) if inertia is None else inertia.value(m, m[1] == m[2]) for m in MOMENTS]
    return Inertial(mass, pose_of(inertial), as_tensor(name, inertia or inertial, moments))


def _solid_inertial(shape: Geometry, density: float) -> Inertial | None:
    """A solid of even density. None for a mesh."""
    if shape.solid == "mesh":
        return None
    if shape.solid == "box":
        squares, mass = np.square(shape.size), density * math.prod(shape.size)
        return Inertial(mass, shape.pose, np.diag(mass * (squares.sum() - squares) / 12))
    # A sphere is a capsule of no length, and a cylinder one without its two half spheres.
    radius, length = (*shape.size, 0.0)[:2]
    tube = density * math.pi * radius**2 * length
    caps = 0.0 if shape.solid == "cylinder" else density * 4 / 3 * math.pi * radius**3
    along = (tube / 2 + 0.4 * caps) * radius**2
    across = tube * (3 * radius**2 + length**2) / 12
    across += caps * (0.4 * radius**2 + length**2 / 4 + 3 * length * radius / 8)
    return Inertial(tube + caps, shape.pose, np.diag([across, across, along]))


def _geometry(part: Element, pose: Floats) -> Geometry:
    shape = Geometry("mesh", pose, (1.0, 1.0, 1.0))
    for colour in (*part.find("material", "ambient"), *part.find("material", "diffuse")):
        shape = replace(shape, colour=as_colour(colour.numbers(colour.content, None)))
    solid = next((solid for geometry in part.children("geometry") for solid in geometry.children()), None)
    if solid is None:
        return shape
    for kind, names in DIMENSIONS.items():
        if solid.tag == kind:
            size = solid.values("size", np.ones(3)) if kind == "box" else [solid.value(n, 1.0) for n in names]
            return replace(shape, solid=kind, size=tuple(map(float, size)))
    file = find_file(solid.word("uri"), solid.file) if solid.tag == "mesh" else None
    return replace(shape, file=file, size=as_tuple(solid.values("scale", np.ones(3))))


def _joints(placed: PlacedJoint, poses: dict[str, Floats]) -> list[Closure]:
    """One joint, or two in series with a link of no mass between them, or for a gearbox none."""
    element, name = placed.element, placed.name
    element.check_spelling(("parent", "child", "pose", "axis", "axis2"))
    written = element.name_in("type", "joint type", (*_SIMPLE, *_COMPOUND))
    if written == "gearbox":
        return []
    kind = _SIMPLE.get(written, "revolute")
    ends = (inverse(poses[link]) @ placed.frame for link in (placed.parent, placed.child))
    joint = Closure(name, kind, placed.parent, placed.child, *ends)
    if kind == "fixed":
        return [joint]
    loads = gazebo.sdf_loads(element.child("axis"), limited=written != "continuous")
    if kind == "ball":
        return [replace(joint, damping=loads.get("damping", 0.0))]
    first = replace(joint, axis=placed.axes[0], rotor_inertia=drake.reflected_inertia(element), **loads)
    if (held := _locked_position(element)) is not None:
        shift = rotation(placed.axes[0], held) if kind == "revolute" else translation(held * placed.axes[0])
        return [replace(joint, kind="fixed", parent_pose=joint.parent_pose @ shift)]
    if written in _SIMPLE:
        return [first]
    first = replace(first, child=f"{name}_link", child_pose=np.eye(4))
    second = replace(joint, parent=f"{name}_link", parent_pose=np.eye(4))
    if written == "screw":
        return [first, replace(second, name=f"{name}_slide", kind="prismatic", axis=placed.axes[0])]
    loads = gazebo.sdf_loads(element.child("axis2"))
    return [first, replace(second, name=f"{name}_2", axis=placed.axes[1], **loads)]


def _locked_position(joint: Element) -> float | None:
    """Equal limits lock a joint. That was the way to fix one before SDF 1.5."""
    for limit in joint.find("axis", "limit") if joint.get("type") in ("revolute", "prismatic") else ():
        lower, upper = gazebo.limit_ends(limit)
        if lower == upper and abs(lower) < UNLIMITED:
            return lower
    return None


def _couplings(model: PlacedModel, joints: list[Closure], poses: dict[str, Floats]) -> Iterator[Coupling]:
    moving = [joint.name for joint in joints if joint.has_coordinate]
    for placed in model.joints:
        element, name = placed.element, placed.name
        if element.get("type") == "gearbox":
            yield _gearbox(placed, joints, poses)
        elif element.get("type") == "screw":
            # The old thread_pitch is in rad/m, and positive for a left-hand thread.
            old = element.value("thread_pitch")
            lead = element.value("screw_thread_pitch", -math.tau / old if old else 1.0)
            yield Coupling(f"{name}_thread", f"{name}_slide", ((name, lead / math.tau),))
        mimics = [(name, mimic) for mimic in (*element.find("axis", "mimic"), *element.children("mimic"))]
        mimics += [(f"{name}_2", mimic) for mimic in element.find("axis2", "mimic")]
        for name, mimic in (pair for pair in mimics if pair[0] in moving):
            driver = placed.scope + mimic.text("joint") + ("_2" if mimic.get("axis") == "axis2" else "")
            if driver not in moving or driver == name:
                raise mimic.error(unknown_name("joint to mimic", driver, set(moving) - {name}))
            ratio = mimic.number("multiplier", mimic.value("multiplier", 1.0))
            offset = mimic.number("offset", mimic.value("offset")) - ratio * mimic.value("reference")
            yield Coupling(f"{name}_gear", name, ((driver, ratio),), offset, approximate=True)


def _gearbox(placed: PlacedJoint, joints: list[Closure], poses: dict[str, Floats]) -> Coupling:
    """θ₂ = −ratio·θ₁, for the turns of its child about axis2 and its parent about axis, on a third link."""
    reference = placed.element.word("gearbox_reference_body")
    reference = reference if reference == WORLD else placed.scope + reference

    def hinge(link: str, axis: Floats) -> tuple[str, float]:
        for joint in (joint for joint in joints if joint.kind == "revolute" and joint.axis is not None):
            if {joint.parent, joint.child} == {link, reference}:
                assert joint.axis is not None
                along = turned(poses[joint.child] @ joint.child_pose, joint.axis) @ turned(placed.frame, axis)
                return joint.name, float(along if joint.child == link else -along)
        return "", 0.0

    (driver, first), (follower, second) = map(hinge, (placed.parent, placed.child), placed.axes)
    if min(abs(first), abs(second)) < 0.999:
        raise placed.element.error(
            f"gearbox '{placed.name}' is read only if both its links turn on its gearbox_reference_body, "
            "about its axes; write it as a <mimic> in the follower's <axis>"
        )
    ratio = -placed.element.value("gearbox_ratio", 1.0) * math.copysign(1, first * second)
    return Coupling(placed.name, follower, ((driver, ratio),))


def _motors(model: PlacedModel, joints: list[Closure]) -> tuple[str, ...]:
    """The joints that a controller's plugin names, or else, as Drake has it, all but those of no effort."""
    moving = [joint.name for joint in joints if joint.has_coordinate]
    named = [
        scope + joint.content
        for scope, element in model.scopes
        for plugin in element.children("plugin")
        if "Controller" in plugin.get("name") or "ApplyJointForce" in plugin.get("name")
        for joint in plugin.children("joint_name")
    ]
    limits = {joint.name: joint.element.find("axis", "limit") for joint in model.joints}
    passive = {name for name, found in limits.items() if any(not one.value("effort", -1) for one in found)}
    controlled = [name for name in dict.fromkeys(named) if name in moving]
    return tuple(controlled or (name for name in moving if passive and name not in passive))


def _in_tree_order(graph: Description, joints: list[Closure], model: PlacedModel) -> list[Closure]:
    """A loop is cut at its last joint in this order: best at a ball, or at a link's second parent."""
    geared = {name for one in graph.couplings for name in (one.follower, *dict(one.drivers))}
    first_parent = {joint.child: joint for joint in reversed(joints)}

    def rank(joint: Closure) -> tuple[bool, ...]:
        is_part = not {joint.parent, joint.child} <= {WORLD, *model.links}
        return (
            joint.kind != "fixed",
            joint.name not in geared and joint.name not in graph.motors,
            joint.kind != "prismatic" and not is_part,
            joint.kind == "ball",
            first_parent[joint.child] is not joint or joint.child == WORLD,
        )

    return sorted(joints, key=rank)


def _left_out(model: PlacedModel) -> Iterator[str]:
    def joints(applies: Callable[[Element], object]) -> Iterator[str]:
        return (joint.name for joint in model.joints if applies(joint.element))

    def links(applies: Callable[[Element], object]) -> Iterator[str]:
        return (name for name, link in model.links.items() if applies(link))

    def is_automatic(link: Element) -> bool:
        return any(inertial.flag("auto") for inertial in link.children("inertial"))

    def is_incomplete(link: Element) -> bool:
        paths = [("mass",), *(("inertia", moment) for moment in ("ixx", "iyy", "izz"))]
        return not is_automatic(link) and not all(link.find("inertial", *path) for path in paths)

    def has_drag(link: Element) -> bool:
        decay = (one.value(tag) for one in link.children("velocity_decay") for tag in ("linear", "angular"))
        return any(decay) or bool(link.find("inertial", "fluid_added_mass"))

    yield from friction_notes(joints(gazebo.has_friction))
    yield from gravity_notes(links(lambda link: not link.is_true("gravity", True)))
    locked = list(joints(lambda joint: _locked_position(joint) is not None))
    yield from gazebo.limit_notes((one.name, one.element) for one in model.joints if one.name not in locked)
    yield from naming("These joints have equal limits, and are taken as fixed: {}.", locked)
    yield from naming(
        "SDF's default of 1 kg and 1 kg·m² fills in for the mass or inertia of {}.", links(is_incomplete)
    )
    meshed = links(lambda link: is_automatic(link) and link.find("collision", "geometry", "mesh"))
    yield from naming("The meshes of {} are left out of their automatic inertia.", meshed)
    yield from naming("The velocity decay or added fluid mass of {} is left out.", links(has_drag))
    balls = joints(lambda joint: joint.get("type") == "ball" and gazebo.has_limits_or_spring(joint))
    yield from naming("The limits and springs of the balls {} are left out.", balls)
    if any(element.is_true("static") for _, element in model.scopes):
        yield "A model is marked as static. That is left out, so its joints move."
    yield from gazebo.plugin_notes(one for _, element in model.scopes for one in element.children("plugin"))
