"""The arrays that the compiled loops read and write, with a name for every field.

Plain tuples reach compiled code several times faster than named ones. So callers pass ``tuple(tables)``, and
the first compiled function gives the fields their names again, which costs nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linkrig.common.arrays import Floats, Ints

Records = NDArray[np.void]

STEP = np.dtype([("joint", np.int64), ("source", np.int64), ("target", np.int64)])
"""One step of the walk along the tree: `joint` places the frame `target` from the frame `source`."""

LOOP = np.dtype([("first", np.int64), ("second", np.int64), ("row", np.int64), ("holds_turn", np.int64)])
"""Two frames that must meet, and the first of their equations. Only a ball does not hold their turn."""

PLANAR_JOINT = np.dtype(
    [("on_source", complex), ("on_target", complex), ("slide", complex), ("turn", float), ("twist", float)]
)
"""The joint's point on each frame, how far it slides and turns for each unit of x, and its fixed turn."""

CAM = np.dtype(
    [
        ("cam", np.int64),
        ("roller", np.int64),
        ("centre", complex),
        ("roller_at", complex),
        ("phase", float),
        ("first_piece", np.int64),
        ("end_piece", np.int64),
    ]
)
"""The two bodies, a point on each, and the pieces of the pitch curve, `end_piece` being past the last."""


class PlanarTables(NamedTuple):
    """A planar linkage. Its frames are the bodies, and then a copy of the child of each closing joint."""

    steps: Records
    loops: Records
    chains: Floats  # by frame: 1 for each joint between it and the ground
    linear: Floats  # gears and idle freedoms: coefficients of x, then the constant
    joints: Records
    cams: Records
    piece_starts: Floats
    piece_ends: Floats
    piece_coefficients: Floats


class SpatialTables(NamedTuple):
    """A spatial linkage. The first four fields are those of a planar one."""

    steps: Records
    loops: Records
    chains: Floats
    linear: Floats
    turns: Floats  # by joint: 1 for a hinge and 0 for a slide
    axes: Floats  # by joint: the sense in which the target moves on the source
    anchors: Floats  # by joint: a point on its axis
    first_points: Floats  # by loop: the point that must meet the other, on each of its two frames
    second_points: Floats
    misalignments: Floats  # by loop: the quaternion by which its frames miss each other as drawn


class Elimination(NamedTuple):
    """Groups of equations that are solved one after another, each for as many joints as it has pivots."""

    pivot_starts: Ints  # by group, and one more: where its joints start in `joints`
    joints: Ints
    row_starts: Ints  # likewise in `rows`. A group with redundant equations has more rows than joints.
    rows: Ints
    upstream_starts: Ints  # by equation, and one more: where its part of `upstream` starts
    upstream: Ints  # the joints of earlier groups that appear in an equation


class Knots(NamedTuple):
    """A traced branch. Between each two `positions` of the driver it has a quintic for every joint."""

    positions: Floats
    quintics: Floats
    order_of_span: Ints  # an index into `orders`, or −1 for a span that bridges a singular pose
    orders: Ints


class Scaling(NamedTuple):
    """From SI to the solver's units: q = `q0` + `unit`·x, and a point is `centre` + `size`·its own."""

    q0: Floats
    unit: Floats
    centre: Floats
    size: float


class Workspace(NamedTuple):
    """Scratch arrays for a block of poses."""

    x: Floats
    xd: Floats
    xdd: Floats
    zeros: Floats
    frames: Floats
    screws: Floats
    twists: Floats
    jacobian: Floats
    residual: Floats
    bias: Floats
    lu: Floats  # by pivot: its row of its group's factors
    values: Floats  # by pivot
    solution: Floats  # by joint
