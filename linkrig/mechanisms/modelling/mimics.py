"""Leave out a <mimic> that only imitates, for viewers, a loop which the file also closes by a joint.

A mimic only approximates a loop that is not an exact parallelogram, and the two together cannot move.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from linkrig.common.errors import AssemblyError
from linkrig.mechanisms.constraints.mobility import independent_joints
from linkrig.mechanisms.constraints.topology import idle_bodies
from linkrig.mechanisms.linkage.joints import Gear
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.assembly import assemble


def without_jamming_mimics(model: Model, mimics: Collection[str]) -> Model:
    """The model itself if its `mimics` can turn, or else without those whose followers the loops move."""
    doubtful = [gear for gear in model.gears if gear.name in mimics]
    assembled = _assembled(model) if doubtful else None
    if all(gear.driver in _free(assembled, gear) for gear in doubtful):
        return model
    kept = tuple(gear for gear in model.gears if gear not in doubtful)
    for gear in doubtful:
        without, follower = replace(model, gears=kept), model.joint(gear.follower)
        # A wheel that only this gear turns would count as held still.
        if follower.child in idle_bodies(without) or _free(_assembled(without), gear) != {gear.driver}:
            kept += (gear,)
    if not (spare := [gear.follower for gear in model.gears if gear not in kept]):
        return model
    note = (
        f"The coupling or <mimic> of {', '.join(spare)} is left out. The loops already move these joints, "
        "and with both the linkage would jam."
    )
    if (description := model.description) is not None:
        couplings = tuple(one for one in description.couplings if one.name in {gear.name for gear in kept})
        description = replace(description, couplings=couplings)
    return replace(model, gears=kept, notes=(*model.notes, note), description=description)


def _assembled(model: Model) -> Model | None:
    try:
        return assemble(model)
    except AssemblyError:
        return None


def _free(assembled: Model | None, gear: Gear) -> set[str]:
    """Which of a gear's joints can be set at will, its driver first."""
    return set() if assembled is None else set(independent_joints(assembled, gear.joints)) & set(gear.joints)
