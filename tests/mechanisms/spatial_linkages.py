"""Descriptions of small spatial linkages, built in code."""

import math
from pathlib import Path

import numpy as np

from linkrig.mechanisms.linkage.description import Closure, Description, Inertial, Link, TreeJoint
from linkrig.mechanisms.linkage.poses import (
    X,
    Y,
    Z,
    from_rotation_vector,
    inverse,
    rotation,
    translation,
    unit,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
HERE = np.eye(4)


def link(name, mass=1.0, centre=(0.0, 0.0, 0.0), moments=(0.02, 0.03, 0.04)):
    return Link(name, Inertial(mass, translation(centre), np.diag(moments)))


def joint(name, parent, child, origin=HERE, axis=Z, kind="revolute", **more):
    return TreeJoint(name, kind, parent, child, origin, axis, **more)


def described(joints, closures, links=(), **more):
    """Links that are not given weigh 1 kg."""
    named = {"base": Link("base")} | {one.child: link(one.child) for one in joints}
    named |= {one.name: one for one in links}
    return Description("test", Path("test.urdf"), "base", named, tuple(joints), tuple(closures), **more)


def hookes_joint(bend, **more):
    """Two shafts that meet at the origin, `bend` apart. The driving fork starts in their plane."""
    bent = rotation(Z, bend)
    shafts = [joint("drive", "base", "first", axis=X), joint("driven", "base", "second", bent, X)]
    cross = Closure("cross", "universal", "first", "second", HERE, HERE, axis=Y, second_axis=Z)
    shaft_links = [link("first", moments=(0.02, 0.5, 0.5)), link("second", moments=(0.07, 0.5, 0.5))]
    return described(shafts, [cross], shaft_links, **more)


def bennett(alpha, beta, a=0.3, digits=17):
    """Four hinges by Denavit and Hartenberg. Opposite links are alike, with a/sin α = b/sin β."""
    b = round(a * math.sin(beta) / math.sin(alpha), digits)
    short, long = translation((a, 0, 0)) @ rotation(X, alpha), translation((b, 0, 0)) @ rotation(X, beta)
    hinges = [joint("j1", "base", "l1"), joint("j2", "l1", "l2", short), joint("j3", "l2", "l3", long)]
    return described(
        hinges, [Closure("j4", "revolute", "l3", "base", short, inverse(long), Z)], start={"j1": 1.0}
    )


def slider_crank(crank, rod, through, along, rod_inertia=(1e-4, 0.01, 0.01), damping=0.0):
    """A crank about z, a rod with a ball at each end, and a slider on the line `through` + s·`along`."""
    joints = [
        joint("crank", "base", "crank"),
        joint("ball", "crank", "rod", translation((crank, 0, 0)), kind="ball", damping=damping),
        joint("slide", "base", "slider", translation(through), along, "prismatic"),
    ]
    eye = Closure("eye", "ball", "rod", "slider", translation((rod, 0, 0)), HERE)
    return described(joints, [eye], [link("rod", 0.5, (rod / 2, 0, 0), rod_inertia)], start={"slide": rod})


def lopsided_rod():
    """A slider-crank whose rod hangs to one side, and so swings its three hinges into gimbal lock."""
    joints = [
        joint("crank", "base", "crank"),
        joint("yaw", "crank", "outer", translation((0.1, 0, 0))),
        joint("roll", "outer", "inner", axis=X),
        joint("pitch", "inner", "rod", axis=Y),
        joint("slide", "base", "slider", translation((0, 0, 0.1)), X, "prismatic"),
    ]
    eye = Closure("eye", "ball", "rod", "slider", translation((0.4, 0, 0)), HERE)
    links = Link("outer"), Link("inner"), link("rod", 1.0, (0.2, 0.02, 0.02), (1e-4, 0.01, 0.01))
    return described(joints, [eye], links, start={"slide": 0.4})


def random_loop(seed, closing):
    """One skew loop of one freedom, with every mass, spring, damper and rotor that a joint can have.

    It hangs from a turntable, and is closed at the zero pose by a closure of the kind `closing`.
    """
    random = np.random.default_rng(seed)

    def pose():
        return translation(random.uniform(-0.3, 0.3, 3)) @ from_rotation_vector(random.uniform(-2, 2, 3))

    def direction():
        return unit(random.standard_normal(3))

    def dynamics():
        damping, stiffness, rest, rotor = random.uniform(0.01, 0.2, 4)
        return {"damping": damping, "stiffness": 20 * stiffness, "rest": rest, "rotor_inertia": rotor}

    count = {"fixed": 7, "revolute": 6, "prismatic": 6, "universal": 5, "ball": 4}[closing]
    joints, links = [joint("turn", "base", "table", pose(), direction(), **dynamics())], []
    for index in range(count):
        parent = "table" if index in (0, 2) else f"l{index - 1}"
        kind = "prismatic" if index == 3 else "revolute"
        joints.append(joint(f"j{index}", parent, f"l{index}", pose(), direction(), kind, **dynamics()))
    for one in joints:
        links.append(
            Link(one.child, Inertial(random.uniform(0.5, 2), pose(), np.diag(random.uniform(0.02, 0.03, 3))))
        )
    poses, last, on_parent = described(joints, []).poses(), joints[-1].child, pose()
    axis = direction()
    closure = Closure(
        "closure",
        closing,
        "l1",
        last,
        on_parent,
        inverse(poses[last]) @ poses["l1"] @ on_parent,
        axis,
        unit(np.cross(axis, direction())),
        **(dynamics() if closing in ("revolute", "prismatic") else {}),
    )
    return described(joints, [closure], links, gravity=(1.0, -2.0, -9.0))
