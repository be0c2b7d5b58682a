"""One crank and rocker in each format, standing in the x–z plane, and its motion in closed form."""

import numpy as np

from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.linkages import knee

ANGLES = np.linspace(0, 2 * np.pi, 9)


def sdf_link(name, pose="0 0 0 0 0 0", inside=""):
    inertia = "<inertia><ixx>0.01</ixx><iyy>0.02</iyy><izz>0.025</izz></inertia>"
    return (
        f'<link name="{name}"><pose>{pose}</pose><inertial><mass>2</mass>{inertia}</inertial>{inside}</link>'
    )


def sdf_joint(name, parent, child, pose="0 0 0 0 0 0", kind="revolute", axis="<xyz>0 -1 0</xyz>", inside=""):
    ends = f"<parent>{parent}</parent><child>{child}</child>"
    return f'<joint name="{name}" type="{kind}">{ends}<pose>{pose}</pose><axis>{axis}</axis>{inside}</joint>'


def sdf(*parts, version="1.9", name="machine"):
    return f'<sdf version="{version}">\n<model name="{name}">\n' + "\n".join(parts) + "\n</model>\n</sdf>\n"


# Each link's frame is at its middle, as SDF files usually have it.
SDF_LINKS = (
    sdf_link("crank", "0 0 0.05 0 0 0"),
    sdf_link("coupler", "0.2 0 0.25 0 0 0"),
    sdf_link("rocker", "0.4 0 0.2 0 0 0"),
)
SDF_JOINTS = (
    sdf_joint("drive", "world", "crank", "0 0 -0.05 0 0 0"),
    sdf_joint("elbow", "crank", "coupler", "-0.2 0 -0.15 0 0 0"),
    sdf_joint("swing", "world", "rocker", "0 0 -0.2 0 0 0"),
    sdf_joint("knee", "coupler", "rocker", "0 0 0.2 0 0 0"),
)
SDF = sdf(*SDF_LINKS, *SDF_JOINTS)

MJCF = """<mujoco model="machine">
<default><joint axis="0 -1 0"/><geom type="capsule" size="0.01" contype="0" conaffinity="0"/></default>
<worldbody>
  <geom type="plane" size="1 1 1"/>
  <body name="crank"><joint name="drive"/><geom fromto="0 0 0 0 0 0.1"/>
    <body name="coupler" pos="0.2 0 0.25"><joint name="elbow" pos="-0.2 0 -0.15"/>
      <geom fromto="-0.2 0 -0.15 0.2 0 0.15"/>
      <site name="pen" pos="0 0 0.1"/><site name="a" pos="0.2 0 0.15"/>
    </body>
  </body>
  <body name="rocker" pos="0.4 0 0"><joint name="swing"/><geom fromto="0 0 0 0 0 0.4"/>
    <site name="b" pos="0 0 0.4"/>
  </body>
</worldbody>
<equality><connect name="knee" body1="rocker" body2="coupler" anchor="0 0 0.4"/></equality>
</mujoco>
"""


def assert_swings_rightly(model, joint="swing"):
    tip = knee(0.1j * np.exp(1j * ANGLES), 0.4, 0.5, 0.4, 1)
    swing = kinematic_response(model, ANGLES).q[joint]
    np.testing.assert_allclose(swing, np.angle(tip - 0.4) - np.pi / 2, atol=1e-11)


def said(noted, words):
    return any(words in note for note in noted.notes)
