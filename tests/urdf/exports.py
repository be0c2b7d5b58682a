"""Write a planar model as awkwardly as a CAD exporter might, with none of linkrig's own geometry."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.model import Model, Plane
from tests.urdf.files import joint, robot

DIALECTS = ("urdf+", "drake", "julia", "gazebo", "onshape", "3d", "6d", "flag")


@dataclass
class Export:
    """A file's coordinate is `sign`·(the model's − `zero`). `model` is the original, in the file's plane."""

    model: Model
    text: str
    yaml: str | None
    loops: list
    sign: dict
    zero: dict


def words(values):
    return " ".join(repr(float(value)) for value in values)


def pose(rotation, xyz):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation.as_matrix(), xyz
    return matrix


def xyz_rpy(matrix):
    return words(matrix[:3, 3]), words(Rotation.from_matrix(matrix[:3, :3]).as_euler("xyz"))


def origin(matrix):
    return '<origin xyz="{}" rpy="{}"/>'.format(*xyz_rpy(matrix))


def fixed(name, parent, child, matrix):
    return joint(name, parent, child, *xyz_rpy(matrix), kind="fixed")


def inertial(mass, moment, centre, link_frame, random):
    """`moment` is about the plane's normal. The tensor is given in turned axes."""
    axes = pose(Rotation.random(rng=random), centre)
    tensor = axes[:3, :3].T @ (moment * np.diag([0.6, 0.7, 1.0])) @ axes[:3, :3]
    entries = " ".join(
        f'i{"xyz"[a]}{"xyz"[b]}="{float(tensor[a, b])!r}"' for a in range(3) for b in range(a, 3)
    )
    place = origin(np.linalg.inv(link_frame) @ axes)
    return f'<inertial>{place}<mass value="{mass!r}"/><inertia {entries}/></inertial>'


def export(model, dialect, seed):
    """Frames are built in the plane's own frame, which is then turned and moved in the world."""
    random = np.random.default_rng(seed)
    size = max(np.hypot(*part.at) for part in model.joints)

    def anywhere(at):
        return pose(Rotation.random(rng=random), (*at, size * random.uniform(-0.3, 0.3)))

    plane = pose(Rotation.random(rng=random), size * random.normal(size=3))
    frames = {model.ground.name: anywhere((0.3 * size, -size))}
    parts = ['<link name="world"/>', fixed("mount", "world", "ground", plane @ frames["ground"])]
    made = Export(
        replace(model, plane=Plane(*(tuple(plane[:3, n]) for n in (3, 0, 1))), gravity=(0, 0, -9.81)),
        "",
        None,
        [],
        {},
        {},
    )
    cut = []
    for part in model.joints:
        if part.child in frames or part.parent not in frames:
            cut.append(part)
            continue
        frames[part.child] = child = anywhere(part.at)
        is_pin, sign = isinstance(part, Pin), random.choice((-1, 1))
        # Gazebo's form needs an assembled zero pose.
        q = 0.0 if dialect == "gazebo" else random.uniform(-0.1, 0.1) * (1 if is_pin else 0.2 * size)
        made.sign[part.name], made.zero[part.name] = sign, part.q0 - sign * q
        axis = child[:3, :3].T @ (sign * np.array((0, 0, part.sign) if is_pin else (*part.axis, 0)))
        undo = pose(Rotation.from_rotvec(-q * axis * is_pin), -q * axis * (not is_pin))
        place = xyz_rpy(np.linalg.inv(frames[part.parent]) @ child @ undo)
        marks = ' independent="true"' * (part.name == model.inputs[0].joint)
        parts.append(
            joint(
                part.name,
                part.parent,
                part.child,
                *place,
                words(axis),
                "continuous" if is_pin else "prismatic",
                marks=marks,
            )
        )

    parts.append('<link name="ground"/>')
    for body in model.bodies[1:]:
        # Two halves on either side of the centre of mass, one of them on a fixed link.
        shift = 0.5 * np.sqrt(body.inertia / body.mass) * np.array([0.6, 0.8, 0.0])
        bolted = anywhere(random.normal(size=2) * size)
        for name, own, side in ((body.name, frames[body.name], 1), (f"{body.name}_half", bolted, -1)):
            centre = anywhere(body.centre)[:3, 3] + side * shift
            half = inertial(body.mass / 2, 0.375 * body.inertia, centre, own, random)
            parts.append(f'<link name="{name}">{half}</link>')
        parts.append(
            fixed(
                f"{body.name}_bolt", body.name, f"{body.name}_half", np.linalg.inv(frames[body.name]) @ bolted
            )
        )

    for part in cut:
        shared = pose(
            Rotation.from_euler("zx", [random.uniform(-3, 3), random.choice((0, np.pi))]),
            anywhere(part.at)[:3, 3],
        )
        parts += closure(
            part, dialect, *(np.linalg.inv(frames[end]) @ shared for end in (part.parent, part.child))
        )
    pairs = [[f"{part.name}_A", f"{part.name}_B"] for part in cut]
    made.yaml = f"closed_loop: {pairs}\ntype: {[dialect] * len(cut)}\n" if dialect in ("3d", "6d") else None
    made.loops = pairs if dialect == "flag" else []
    made.text = robot(*random.permutation(parts))
    return made


def closure(part, dialect, first, second):
    name, a, b = part.name, part.parent, part.child
    if dialect == "urdf+":
        ends = f'<predecessor link="{a}">{origin(first)}</predecessor>'
        ends += f'<successor link="{b}">{origin(second)}</successor>'
        return [f'<loop name="{name}" type="revolute">{ends}<axis xyz="0 0 1"/></loop>']
    if dialect == "drake":
        ends = f'<T_body_A name="{a}"/><T_p_AP value="{words(first[:3, 3])}"/>'
        ends += f'<T_body_B name="{b}"/><T_p_BQ value="{words(second[:3, 3])}"/>'
        return [
            f"<T>{ends}</T>".replace("<T", "<drake:ball_constraint").replace("</T", "</drake:ball_constraint")
        ]
    if dialect == "julia":
        ends = '<link1 link="{}" xyz="{}" rpy="{}"/><link2 link="{}" xyz="{}" rpy="{}"/>'
        ends = ends.format(a, *xyz_rpy(first), b, *xyz_rpy(second))
        return [f'<loop_joint name="{name}" type="continuous"><axis xyz="0 0 1"/>{ends}</loop_joint>']
    if dialect == "gazebo":
        inside = f"<parent>{a}</parent><child>{b}</child><pose>{' '.join(xyz_rpy(second))}</pose>"
        inside += "<axis><xyz>0 0 1</xyz></axis>"
        return [f'<gazebo><joint name="{name}" type="revolute">{inside}</joint></gazebo>']
    names = (f"closing_{name}_1", f"closing_{name}_2") if dialect == "onshape" else (f"{name}_A", f"{name}_B")
    parts = [f'<link name="{end}"/>' for end in names] + [fixed(f"{names[0]}_frame", a, names[0], first)]
    if dialect == "6d":
        return [*parts, joint(name, b, names[1], *xyz_rpy(second))]
    if dialect == "onshape":
        along = pose(Rotation.identity(), (0, 0, 0.1))
        for end, on, place in zip(names, (a, b), (first, second), strict=True):
            parts += [f'<link name="{end}_z"/>', fixed(f"{end}_z_frame", on, f"{end}_z", place @ along)]
    return [*parts, fixed(f"{names[1]}_frame", b, names[1], second)]
