"""The loops that the user closes by hand: ``A=B``, ``A@0.3,0,0=B@0,0,0.2`` and ``A=B:weld``."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import to_si
from linkrig.mechanisms.linkage.description import Closure, Description, Kind
from linkrig.mechanisms.linkage.poses import translation
from linkrig.urdf.closures import between_frames, frames_of, with_closures
from linkrig.urdf.elements import MAX_DISTANCE

Loops = Iterable[Sequence[str]]

HOW_TO_CLOSE = "--loop FRAME=FRAME, or with a point on each of two links, --loop LINK@X,Y,Z=LINK@X,Y,Z"

# A pin gets its axis from its loop.
_KINDS: dict[str, Kind] = {"pin": "revolute", "point": "ball", "weld": "fixed"}


def with_requested_loops(description: Description, loops: Loops) -> Description:
    for loop in loops:
        description = with_closures(description, [_closure(description, loop)])
    return description


def _closure(description: Description, loop: Sequence[str]) -> Closure:
    if isinstance(loop, str) or len(loop) not in (2, 3):
        raise InputError(f"{loop!r} is no loop; give two frames, and perhaps pin, point or weld as a third")
    frames = frames_of(description)
    first, second, kind = (*loop, "pin")[:3]
    before, colon, after = second.rpartition(":")
    if colon and second not in frames and after.isalpha() and not before.endswith(":"):
        second, kind = before, after
    if kind not in _KINDS:
        raise InputError(unknown_name("kind of loop", kind, _KINDS), description.file)
    (one, at_one), (other, at_other) = _end(first, frames), _end(second, frames)
    closure = between_frames(description, one, other, _KINDS[kind])
    return replace(
        closure, parent_pose=closure.parent_pose @ at_one, child_pose=closure.child_pose @ at_other
    )


def _end(text: str, frames: Collection[str]) -> tuple[str, Floats]:
    """A frame's name, and the pose in it of the point that follows an @."""
    name, at, point = text.rpartition("@")
    if text in frames or not at:
        return text, np.eye(4)
    if point.count(",") != 2:
        raise InputError(f"'{text}' is no point; give LINK@X,Y,Z with decimal points, such as {name}@0.3,0,0")
    xyz = [to_si(part, "m", f"the point on {name}") for part in point.split(",")]
    if max(map(abs, xyz)) > MAX_DISTANCE:
        raise InputError(f"the point on {name} lies past the limit of {MAX_DISTANCE:g} m; give it in metres")
    return name.strip(), translation(xyz)
