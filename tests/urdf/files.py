"""URDFs typed by hand, and their answers."""

import numpy as np

from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.linkages import knee


def link(name, mass=1.0, xyz="0 0 0", inside=""):
    return f"""<link name="{name}">
  <inertial>
    <origin xyz="{xyz}"/>
    <mass value="{mass}"/>
    <inertia ixx="0.01" ixy="0" ixz="0" iyy="0.02" iyz="0" izz="0.025"/>
  </inertial>{inside}
</link>"""


def joint(
    name, parent, child, xyz="0 0 0", rpy="0 0 0", axis="0 0 1", kind="continuous", inside="", marks=""
):
    return f"""<joint name="{name}" type="{kind}"{marks}>
  <parent link="{parent}"/>
  <child link="{child}"/>
  <origin xyz="{xyz}" rpy="{rpy}"/>
  <axis xyz="{axis}"/>{inside}
</joint>"""


def frame(name, on, xyz, rpy="0 0 0"):
    return f'<link name="{name}"/>\n' + joint(f"{name}_frame", on, name, xyz, rpy, "0 0 0", "fixed")


def loop(first="coupler", first_xyz="0.3 0 0", second="rocker", second_xyz="0.25 0 0", name="knee"):
    return f"""<loop name="{name}" type="revolute">
  <predecessor link="{first}"><origin xyz="{first_xyz}"/></predecessor>
  <successor link="{second}"><origin xyz="{second_xyz}"/></successor>
  <axis xyz="0 0 1"/>
</loop>"""


def robot(*parts):
    return '<?xml version="1.0"?>\n<robot name="machine">\n' + "\n".join(parts) + "\n</robot>\n"


# A crank and rocker of 0.1, 0.3, 0.25 and 0.32 m. Its zero pose is open, and nearest to the knee being up.
OPEN_FOUR_BAR = (
    '<link name="base"/>',
    link("crank", 1.0, "0.05 0 0"),
    link("coupler", 2.0, "0.15 0 0"),
    link("rocker", 1.5, "0.125 0 0"),
    joint("j1", "base", "crank"),
    joint("j2", "crank", "coupler", "0.1 0 0", "0 0 0.7"),
    joint("j3", "base", "rocker", "0.32 0 0", "0 0 1.5"),
)
FOUR_BAR = robot(*OPEN_FOUR_BAR, loop())

# Two arms of 0.2 m and 0.3 m, 0.1 m apart, whose tips meet.
FIVE_BAR = robot(
    '<link name="base"/>',
    *(link(name, xyz="0.1 0 0") for name in ("upper_left", "lower_left", "upper_right", "lower_right")),
    joint("left", "base", "upper_left", "-0.05 0 0", "0 0 2"),
    joint("left_elbow", "upper_left", "lower_left", "0.2 0 0", "0 0 -1"),
    joint("right", "base", "upper_right", "0.05 0 0", "0 0 1.1"),
    joint("right_elbow", "upper_right", "lower_right", "0.2 0 0", "0 0 1"),
    loop("lower_left", "0.3 0 0", "lower_right", "0.3 0 0", "tip"),
)

ANGLES = np.linspace(0, 2 * np.pi, 13)


def rocker_angles(coupler=0.3, frame=0.32, side=1):
    return np.angle(knee(0.1 * np.exp(1j * ANGLES), frame, coupler, 0.25, side) - frame) - 1.5


def assert_is_the_four_bar(model, **dimensions):
    turned = kinematic_response(model, ANGLES).q["j3"]
    np.testing.assert_allclose(np.exp(1j * turned), np.exp(1j * rocker_angles(**dimensions)), atol=1e-11)


def line_of(text, piece):
    return text[: text.index(piece)].count("\n") + 1
