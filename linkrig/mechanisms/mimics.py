"""Files that close a loop twice: by a <mimic> for viewers, and by a joint for simulators.

A mimic only approximates a loop that is not an exact parallelogram, and the two together cannot move.
"""

from __future__ import annotations

from dataclasses import replace

from linkrig.common.errors import AssemblyError
from linkrig.mechanisms.assembly import assemble
from linkrig.mechanisms.joints import Gear
from linkrig.mechanisms.mobility import independent_joints
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.topology import idle_bodies


def without_jamming_mimics(model: Model) -> Model:
    """The model itself if all its gears can turn, or else without those whose followers the loops move."""
    if not model.gears or all({gear.driver} & _free(model, gear) for gear in model.gears):
        return model
    kept: tuple[Gear, ...] = ()
    for gear in model.gears:
        without, follower = replace(model, gears=kept), model.joint(gear.follower)
        # A wheel that only this gear turns would count as held still.
        if follower.child in idle_bodies(without) or _free(without, gear) != {gear.driver}:
            kept += (gear,)
    if not (spare := [gear.follower for gear in model.gears if gear not in kept]):
        return model
    note = (
        f"The <mimic> of {', '.join(spare)} is left out. The loops already move these joints, "
        "and with both the linkage would jam."
    )
    return replace(model, gears=kept, notes=(*model.notes, note))


def _free(model: Model, gear: Gear) -> set[str]:
    """Which of a gear's joints can be set at will, its driver first."""
    ends = gear.driver, gear.follower
    try:
        return set(independent_joints(assemble(model), ends)) & set(ends)
    except AssemblyError:
        return set()
