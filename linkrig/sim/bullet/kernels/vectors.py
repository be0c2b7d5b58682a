"""Vectors in space as tuples, for Python and for compiled code alike."""

from __future__ import annotations

from linkrig.common.arrays import Floats
from linkrig.sim.bullet.kernels.compiling import inner

Vector = tuple[float, float, float]

ZERO = (0.0, 0.0, 0.0)

# A frame is four rows of an array: its x, y and z axes, and its origin.
X_AXIS, Y_AXIS, Z_AXIS, ORIGIN = range(4)


@inner
def add(a: Vector, b: Vector, times: float) -> Vector:
    """a + times·b"""
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@inner
def scaled(a: Vector, times: float) -> Vector:
    return times * a[0], times * a[1], times * a[2]


@inner
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def vector(values: Floats) -> Vector:
    return values[0], values[1], values[2]


@inner
def get(table: Floats, body: int, row: int) -> Vector:
    return table[body, row, 0], table[body, row, 1], table[body, row, 2]


@inner
def put(table: Floats, body: int, row: int, value: Vector) -> None:
    table[body, row, 0], table[body, row, 1], table[body, row, 2] = value


@inner
def turned(frames: Floats, body: int, local: Vector) -> Vector:
    """A direction of the body, in the world's axes."""
    x, y, z = local
    return (
        x * frames[body, X_AXIS, 0] + y * frames[body, Y_AXIS, 0] + z * frames[body, Z_AXIS, 0],
        x * frames[body, X_AXIS, 1] + y * frames[body, Y_AXIS, 1] + z * frames[body, Z_AXIS, 1],
        x * frames[body, X_AXIS, 2] + y * frames[body, Y_AXIS, 2] + z * frames[body, Z_AXIS, 2],
    )


@inner
def turned_back(frames: Floats, body: int, direction: Vector) -> Vector:
    x, y, z = direction
    return (
        x * frames[body, X_AXIS, 0] + y * frames[body, X_AXIS, 1] + z * frames[body, X_AXIS, 2],
        x * frames[body, Y_AXIS, 0] + y * frames[body, Y_AXIS, 1] + z * frames[body, Y_AXIS, 2],
        x * frames[body, Z_AXIS, 0] + y * frames[body, Z_AXIS, 1] + z * frames[body, Z_AXIS, 2],
    )


@inner
def moved(frames: Floats, body: int, local: Vector) -> Vector:
    """A point of the body, in the world's axes."""
    return add(get(frames, body, ORIGIN), turned(frames, body, local), 1.0)
