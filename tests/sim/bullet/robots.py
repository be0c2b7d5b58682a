"""Small robots in space, each with a joint named crank, and some that trouble a simulator."""

import math

from tests.urdf.files import OPEN_FOUR_BAR, joint, link, loop, robot

BASE = '<link name="base"/>'


def closure(kind, first, first_at, second, second_at, axis="0 0 1", first_rpy="0 0 0", name="closing"):
    return f"""<loop name="{name}" type="{kind}">
  <predecessor link="{first}"><origin xyz="{first_at}" rpy="{first_rpy}"/></predecessor>
  <successor link="{second}"><origin xyz="{second_at}"/></successor>
  <axis xyz="{axis}"/>
</loop>"""


def _bennett():
    """Opposite links are alike, and each one's length is in proportion to the sine of its twist."""
    (short, long), twists = (0.4 * math.sin(twist) for twist in (0.5, 1.2)), ("0.5 0 0", "1.2 0 0")
    return robot(
        BASE,
        *(link(name, xyz="0.1 0 0") for name in "abc"),
        joint("crank", "base", "a", rpy="0 0 1"),
        joint("second", "a", "b", f"{short!r} 0 0", twists[0]),
        joint("third", "b", "c", f"{long!r} 0 0", twists[1]),
        f"""<loop name="fourth" type="revolute">
          <predecessor link="c"><origin xyz="{short!r} 0 0" rpy="{twists[0]}"/></predecessor>
          <successor link="base"><origin xyz="{-long!r} 0 0" rpy="-1.2 0 0"/></successor>
          <axis xyz="0 0 1"/>
        </loop>""",
    )


SPATIAL = {
    "hooke": robot(
        BASE,
        *(link(name, xyz="0.02 0.01 0.03") for name in ("input", "cross", "output")),
        joint("crank", "base", "input", axis="1 0 0"),
        joint("yoke", "input", "cross", axis="0 1 0"),
        joint("shaft", "base", "output", rpy="0 0 0.5", axis="1 0 0"),
        closure("revolute", "cross", "0 0 0", "output", "0 0 0", first_rpy="0 0 0.5"),
    ),
    "bennett": _bennett(),
    "slewing_four_bar": robot(
        '<link name="ground"/>',
        link("base", 3.0),
        joint("slew", "ground", "base", axis="0 1 0"),
        *(part.replace('"j1"', '"crank"') for part in OPEN_FOUR_BAR[1:]),
        loop(),
    ),
    # A rod between two balls, which is free to spin, moves a slider out of the crank's plane.
    "rod": robot(
        BASE,
        link("arm", xyz="0.05 0 0"),
        link("rod", xyz="0 0 0.2"),
        link("slider"),
        joint("crank", "base", "arm"),
        joint("ball", "arm", "rod", "0.1 0 0", kind="spherical"),
        joint(
            "slide",
            "base",
            "slider",
            "0.1 0 0.4",
            axis="0.2 0 1",
            kind="prismatic",
            inside='<limit lower="-1" upper="1"/>',
        ),
        closure("ball", "rod", "0 0 0.4", "slider", "0 0 0"),
    ),
}


def _leg(name, x, y):
    """A rhombus of light links that hangs from two motors, with a foot at its lowest corner."""
    foot = '<collision><origin xyz="-0.1 0 -0.15"/><geometry><sphere radius="0.02"/></geometry></collision>'
    for side, way in (("front", 1), ("back", -1)):
        upper, lower = f"{name}_{side}_upper", f"{name}_{side}_lower"
        for part in (
            link(upper, 0.1, f"{0.05 * way} 0 -0.05"),
            link(lower, 0.1, f"{-0.05 * way} 0 -0.075", foot if way > 0 else ""),
        ):
            yield (
                part.replace('="0.01"', '="2e-4"')
                .replace('="0.02" iyz', '="2e-4" iyz')
                .replace('"0.025"', '"2e-4"')
            )
        yield joint(f"{name}_{side}", "base", upper, f"{x} {y} 0", axis="0 1 0", marks=' independent="true"')
        yield joint(f"{name}_{side}_knee", upper, lower, f"{0.1 * way} 0 -0.1", axis="0 1 0")
    ends = f"{name}_front_lower", "-0.1 0 -0.15", f"{name}_back_lower", "0.1 0 -0.15"
    yield closure("revolute", *ends, axis="0 1 0", name=f"{name}_ankle")


_HIPS = {"a": (0.25, 0.15), "b": (0.25, -0.15), "c": (-0.25, 0.15), "d": (-0.25, -0.15)}
WALKER = robot(
    link("base", 8.0).replace('="0.0', '="0.').replace('xyz="0 0 0"', 'xyz="0.01 0 0"'),
    *(part for name, hip in _HIPS.items() for part in _leg(name, *hip)),
)
WALKER_MOTORS = [f"{name}_{side}" for name in _HIPS for side in ("front", "back")]

# At 240 Hz, an explicit step would multiply its speed by −400.
LIGHT_FLAP = """
inputs = ["flap"]
points = { hinge = [0, 0], tip = [0.01, 0] }
joint_loads.seal = { joint = "flap", stiffness = 5, damping = 0.1 }
[links]
ground = ["hinge"]
flap = { points = ["hinge", "tip"], mass = 0.001, inertia = 1e-6 }
"""

THREE_WHEELS = robot(
    BASE,
    *(link(name) for name in ("left_wheel", "right_wheel", "cage")),
    joint("left", "base", "left_wheel", "-0.1 0 0"),
    joint("right", "base", "right_wheel", "0.1 0 0"),
    joint("sum", "base", "cage", axis="1 0 0"),
)
