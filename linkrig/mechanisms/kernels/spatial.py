"""A spatial linkage's constraint equations and their analytic derivatives, for a block's first `n` poses.

A frame is a body's displacement from the drawn pose: a unit quaternion (x, y, z, w), then a shift. A twist is
(ω, v), v being the velocity of the body's point that lies at the origin. A joint's screw is its twist for
each unit of x. A loop's equations are the gap between two points and, unless a ball closes it, the turn
between two frames.
"""

from linkrig.common.arrays import Floats, Ints
from linkrig.mechanisms.kernels import in_place
from linkrig.mechanisms.kernels.tables import Scaling, SpatialTables, Workspace
from linkrig.mechanisms.kernels.trigonometry import cosine_and_sine

Vector = tuple[float, float, float]

FRAME_ROWS, SCREW_ROWS, TWIST_ROWS = 7, 6, 12
# The first row of each part.
TURN_AXIS, TURN_COS, SHIFT = 0, 3, 4
SPIN, VELOCITY, SPIN_RATE, VELOCITY_RATE = 0, 3, 6, 9
FIRST_END, SECOND_END = 0, 3

# What is recorded of a point: its place, its body's rotation matrix by rows, (ṗ, ω) and (p̈, ω̇).
PLACE, ROTATION, RATES, ACCELERATIONS, RECORD_LENGTH = 0, 3, 12, 18, 24


@in_place
def _read(rows: Floats, first: int, i: int) -> Vector:
    return rows[first, i], rows[first + 1, i], rows[first + 2, i]


@in_place
def _write(rows: Floats, first: int, i: int, a: Vector) -> None:
    rows[first, i], rows[first + 1, i], rows[first + 2, i] = a


@in_place
def _entry(table: Floats, k: int) -> Vector:
    return table[k, 0], table[k, 1], table[k, 2]


@in_place
def _scale(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@in_place
def _add(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor·b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@in_place
def _add_cross(a: Vector, b: Vector, c: Vector) -> Vector:
    """a + b × c."""
    return (
        a[0] + b[1] * c[2] - b[2] * c[1],
        a[1] + b[2] * c[0] - b[0] * c[2],
        a[2] + b[0] * c[1] - b[1] * c[0],
    )


@in_place
def _rotate(u: Vector, w: float, a: Vector) -> Vector:
    """By the quaternion (u, w): a + 2·u × (w·a + u × a)."""
    return _add_cross(a, _scale(2.0, u), _add_cross(_scale(w, a), u, a))


@in_place
def _compose(u: Vector, w: float, v: Vector, c: float) -> tuple[Vector, float]:
    """The product of the quaternions (u, w) and (v, c)."""
    return _add_cross(_add(_scale(w, v), c, u), u, v), w * c - u[0] * v[0] - u[1] * v[1] - u[2] * v[2]


@in_place
def _locate(frame: Floats, drawn: Vector, i: int) -> Vector:
    """Where a body's drawn point is."""
    return _add(_read(frame, SHIFT, i), 1.0, _rotate(_read(frame, TURN_AXIS, i), frame[TURN_COS, i], drawn))


@in_place
def _point_rates(twist: Floats, point: Vector, i: int) -> tuple[Vector, Vector]:
    """Velocity v + ω × p and acceleration v̇ + ω̇ × p + ω × ṗ of the body's point that is now at p."""
    spin = _read(twist, SPIN, i)
    velocity = _add_cross(_read(twist, VELOCITY, i), spin, point)
    acceleration = _add_cross(_read(twist, VELOCITY_RATE, i), _read(twist, SPIN_RATE, i), point)
    return velocity, _add_cross(acceleration, spin, velocity)


@in_place
def place(tables: SpatialTables, x: Floats, frames: Floats, screws: Floats, n: int) -> None:
    """Walk the tree from the ground, which is frame 0 and must already be the identity."""
    for step in tables.steps:
        j = step.joint
        axis, anchor, turn = _entry(tables.axes, j), _entry(tables.anchors, j), tables.turns[j]
        old, new, screw, moved = frames[step.source], frames[step.target], screws[j], x[j]
        # The screw's rows are scratch space until they are written.
        half_angle, cosine, sine = screw[0], screw[1], screw[2]
        for i in range(n):
            half_angle[i] = 0.5 * turn * moved[i]
        cosine_and_sine(half_angle, cosine, sine, n)
        for i in range(n):
            u, w = _read(old, TURN_AXIS, i), old[TURN_COS, i]
            along = _rotate(u, w, axis)
            point = _add(_locate(old, anchor, i), (1 - turn) * moved[i], along)
            u, w = _compose(u, w, _scale(sine[i], axis), cosine[i])
            _write(new, TURN_AXIS, i, u)
            new[TURN_COS, i] = w
            _write(new, SHIFT, i, _add(point, -1.0, _rotate(u, w, anchor)))
            spin = _scale(turn, along)
            _write(screw, SPIN, i, spin)
            _write(screw, VELOCITY, i, _add_cross(_scale(1 - turn, along), point, spin))


@in_place
def propagate(tables: SpatialTables, screws: Floats, xd: Floats, xdd: Floats, twists: Floats, n: int) -> None:
    """Twists and their derivatives: V = V₀ + S·ẋ and V̇ = V̇₀ + S·ẍ + V₀ × S·ẋ."""
    for step in tables.steps:
        j = step.joint
        old, new, screw = twists[step.source], twists[step.target], screws[j]
        for i in range(n):
            spin, velocity = _read(old, SPIN, i), _read(old, VELOCITY, i)
            turning, sliding = _read(screw, SPIN, i), _read(screw, VELOCITY, i)
            added_spin, added_velocity = _scale(xd[j, i], turning), _scale(xd[j, i], sliding)
            spin_rate = _add_cross(_add(_read(old, SPIN_RATE, i), xdd[j, i], turning), spin, added_spin)
            rate = _add_cross(_add(_read(old, VELOCITY_RATE, i), xdd[j, i], sliding), spin, added_velocity)
            _write(new, SPIN, i, _add(spin, 1.0, added_spin))
            _write(new, VELOCITY, i, _add(velocity, 1.0, added_velocity))
            _write(new, SPIN_RATE, i, spin_rate)
            _write(new, VELOCITY_RATE, i, _add_cross(rate, velocity, added_spin))


@in_place
def linearise(tables: SpatialTables, space: Workspace, n: int) -> None:
    """The loops' residuals and their derivatives by x. Structural zeros are left alone."""
    screws, jacobian, residual, chains = space.screws, space.jacobian, space.residual, tables.chains
    # Twists are not in use yet, so one frame's rows hold the two points that must meet.
    ends = space.twists[-1]
    for k in range(len(tables.loops)):
        loop = tables.loops[k]
        first, second, row = space.frames[loop.first], space.frames[loop.second], loop.row
        on_first, on_second = _entry(tables.first_points, k), _entry(tables.second_points, k)
        for i in range(n):
            start, end = _locate(first, on_first, i), _locate(second, on_second, i)
            _write(ends, FIRST_END, i, start)
            _write(ends, SECOND_END, i, end)
            _write(residual, row, i, _add(start, -1.0, end))
        if loop.holds_turn:
            drawn_u, drawn_w = _entry(tables.misalignments, k), tables.misalignments[k, TURN_COS]
            for i in range(n):
                u, w = _compose(_read(first, TURN_AXIS, i), first[TURN_COS, i], drawn_u, drawn_w)
                u, w = _compose(u, w, _scale(-1.0, _read(second, TURN_AXIS, i)), second[TURN_COS, i])
                # Within 5 % of the rotation vector up to half a turn, and equal to it to fourth order.
                _write(residual, row + 3, i, _scale((6.0 if w > 0 else -6.0) / (2 + abs(w)), u))
        for j in range(chains.shape[1]):
            side = chains[loop.first, j] - chains[loop.second, j]
            if side != 0:
                screw, end_row = screws[j], FIRST_END if side > 0 else SECOND_END
                for a in range(3):
                    b, c, derivative = (a + 1) % 3, (a + 2) % 3, jacobian[row + a, j]
                    for i in range(n):
                        swing = screw[b, i] * ends[end_row + c, i] - screw[c, i] * ends[end_row + b, i]
                        derivative[i] = side * (screw[VELOCITY + a, i] + swing)
                for a in range(3 * loop.holds_turn):
                    derivative = jacobian[row + 3 + a, j]
                    for i in range(n):
                        derivative[i] = side * screw[SPIN + a, i]


@in_place
def second_derivative(tables: SpatialTables, space: Workspace, n: int) -> None:
    """Each equation's second time derivative, from twists that were propagated with ẍ = 0."""
    bias = space.bias
    for k in range(len(tables.loops)):
        loop = tables.loops[k]
        frame, drawn = space.frames[loop.first], _entry(tables.first_points, k)
        first, second, row, holds_turn = (
            space.twists[loop.first],
            space.twists[loop.second],
            loop.row,
            loop.holds_turn,
        )
        for i in range(n):
            point = _locate(frame, drawn, i)
            _write(
                bias, row, i, _add(_point_rates(first, point, i)[1], -1.0, _point_rates(second, point, i)[1])
            )
            if holds_turn:
                _write(bias, row + 3, i, _add(_read(first, SPIN_RATE, i), -1.0, _read(second, SPIN_RATE, i)))


@in_place
def record_points(
    space: Workspace, scaling: Scaling, bodies: Ints, points: Floats, out: Floats, first: int, n: int
) -> None:
    """Each point's record in SI, from pose `first` on."""
    size, centre = scaling.size, scaling.centre
    for k in range(len(bodies)):
        frame, twist, drawn = space.frames[bodies[k]], space.twists[bodies[k]], _entry(points, k)
        for i in range(n):
            point, record = _locate(frame, drawn, i), out[k, first + i]
            velocity, acceleration = _point_rates(twist, point, i)
            u, w = _read(frame, TURN_AXIS, i), frame[TURN_COS, i]
            for a in range(3):
                record[PLACE + a] = centre[a] + size * point[a]
                column = _rotate(u, w, (1.0 * (a == 0), 1.0 * (a == 1), 1.0 * (a == 2)))
                record[ROTATION + a], record[ROTATION + 3 + a], record[ROTATION + 6 + a] = column
                record[RATES + a], record[RATES + 3 + a] = size * velocity[a], twist[SPIN + a, i]
                record[ACCELERATIONS + a] = size * acceleration[a]
                record[ACCELERATIONS + 3 + a] = twist[SPIN_RATE + a, i]
