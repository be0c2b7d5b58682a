"""The records through which Python and the compiled step talk. Everything is in SI units and radians.

A *body* is a link that a joint moves, with all that is fixed to it. Body 0 is the base, and parents come
first. A body's joint lies along the z axis of its frame. The *freedoms* are the base's three angular and
three linear velocities, in the world's axes, and then the joint of each further body.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from linkrig.common.arrays import Floats, Ints

Records = Any
"""An array of one of the types below, or one of its elements."""

BASE_FREEDOMS = 6
FREEDOM_OF_BODY = BASE_FREEDOMS - 1
"""Added to a body's number, this gives that of its joint among the freedoms."""
WORLD = -1

_VECTOR = (np.float64, (3,))


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


SETTINGS = _record(
    step=float,
    substeps=int,
    erp=float,
    gravity=_VECTOR,
    orientation=(np.float64, (4,)),  # the base's quaternion, x y z w
    is_floating=bool,
    has_hint=bool,
    load_share=float,
    mass_unit=float,
    # Kept from one step to the next:
    has_plan=bool,
    surprises=int,  # steps in a row that did not go as planned
    rank=int,  # of the loops' equations
    power=float,  # of the loads
)

BODY = _record(
    parent=int,
    is_slide=bool,
    origin=_VECTOR,  # with `x_axis` and `z_axis`, its frame in the parent's at coordinate 0
    x_axis=_VECTOR,
    z_axis=_VECTOR,
    mass=float,
    centre=_VECTOR,
    inertia=(np.float64, (3, 3)),  # about the centre
)

FREEDOM = _record(
    q=float,
    speed=float,
    unit=float,  # a typical move: a radian, or the linkage's size
    hint=float,  # the speed on the motion that is wanted where two cross
    last_q=float,
    last_speed=float,
    planned_speed=float,
    disturbance=float,  # an estimate of the effort that acts unannounced
    applied=float,  # by the loads, for the coming step
    effort=float,  # what PyBullet is to be given, in its own unit of mass
)

POINT = _record(
    first=int,  # two bodies, and on each the point that is to meet the other's
    second=int,
    on_first=_VECTOR,
    on_second=_VECTOR,
    loop_size=float,
    shift=_VECTOR,  # of the second point in PyBullet's own constraint
    pivot=_VECTOR,  # the shifted point in the inertial frame of its link
    rest_pivot=_VECTOR,
    to_link=(np.float64, (3, 3)),
    has_moved=bool,
)

# What an axis measures: a weighted sum of joints, the distance between two points, a point's travel along
# a direction, the turn of one body on another about a direction, or the same with its angle.
JOINTS, DISTANCE, TRAVEL, TURN, HINGE = range(5)
# A drive that FOLLOWS acts only where the loops and the other drives leave its joint free.
FREE, SPEED, POSITION, FOLLOWS = range(4)

AXIS = _record(
    kind=int,
    first=int,
    second=int,
    on_first=_VECTOR,  # points, or for a hinge the directions from which its angle is measured
    on_second=_VECTOR,
    direction=_VECTOR,
    carrier=int,  # the body in which `direction` is fixed
    offset=float,
    unit=float,
    position=float,
    speed=float,
    # The load along it is effort − stiffness·(position − rest) − damping·speed − inertia·acceleration.
    effort=float,
    stiffness=float,
    rest=float,
    damping=float,
    inertia=float,
    rotor_speed=float,
    # Over a step, that gives the impulse `impulse_at_rest` − `resistance`·(the step's speed).
    impulse_at_rest=float,
    resistance=float,
    low=float,
    high=float,
    pushes=float,  # their sum since the last step
    last_push=float,
    drive=int,
    target=float,  # a position or a speed
    top_speed=float,
    max_effort=float,
    drive_speed=float,
    is_slowed=bool,
    drive_effort=float,
    motor_effort=float,  # the most that PyBullet's own motor may add
)

# What a stop or a drive asks of an axis
DEMAND = _record(
    axis=int,
    kind=int,
    change=float,  # of speed
    least=float,  # bounds on its impulse
    most=float,
    impulse=float,
    bound=int,  # −1 or 1 while the impulse is at one, and 0 while the demand is to be met
    basis=int,  # its place among the independent demands, or −1
)


class Problem(NamedTuple):
    """One step. `known` efforts act without us, and the loops' gaps are to end at `goals`."""

    settings: Records
    bodies: Records
    freedoms: Records
    points: Records
    gears: Floats
    axes: Records
    weights: Floats
    frames: Floats
    known: Floats
    goals: Floats
    # The free motions, the freedoms that follow them, and the reduced mass as `whiten` gives it
    motions: Floats
    dependent: Floats
    factor: Floats
    whitened: Floats
    # Room to work in
    system: Floats
    pivots: Ints
    motion: Floats
    scores: Floats
    q_ahead: Floats
    frames_ahead: Floats
    mean: Floats
    accelerations: Floats
    efforts: Floats
    change: Floats
    total: Floats
    demands: Records
    basis: Floats
    triangle: Floats
