"""What a validation assumed or left out, and for which scripts its verdict holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.travel import broken_limits
from linkrig.sim.bullet.masses import bodies_with_stand_ins
from linkrig.sim.validation.drive_profile import DriveProfile
from linkrig.sim.validation.results import Experiment


def model_notes(loaded: Model, design: Model, profiles: Sequence[DriveProfile]) -> Iterator[str]:
    """`design` is the `loaded` model as it was run."""
    yield from loaded.notes
    if any(entry.repeats_after for entry in loaded.inputs):
        yield "PyBullet checks the smooth branch, which covers every pose: nothing strikes the linkage there."
    if weighted := bodies_with_stand_ins(loaded, design):
        yield (
            f"These links lack a mass or an inertia, so both answers use stand-ins: {', '.join(weighted)}. "
            "Efforts shown here include them. Those of load_linkage are lighter, and may need a finer step."
        )
    if design.cams:
        yield (
            "Exception: the rollers are moved by real contact with a faceted cam. Position is held to 1e-3 "
            "of the stroke and velocity to 3 % of its peak. The work over a stroke, held to 2 %, takes the "
            "place of acceleration and effort."
        )
    elif passed := sum(len(profile.singular_poses) for profile in profiles):
        yield (
            f"Exception: acceleration and drive effort are left out within 2° of a singular pose ({passed} "
            "in this run). Position and velocity are judged all the way through."
        )
    if design.idle:
        yield f"Driven runs hold the links that could spin idly, at {', '.join(design.idle)}."
    broken = (broken_limits(profile.outline) for profile in profiles)
    for sentence in dict.fromkeys(sentence for sentences in broken for sentence in sentences):
        yield f"{sentence} Both answers ignore them."


def before_step_notes(experiments: Sequence[Experiment]) -> Iterator[str]:
    """A pass with `before_step` is none for a script that does not call it, and the other way round."""
    if any(each.final.beyond_limits(each.measures) for each in experiments):
        return
    if direct := [each for each in experiments if each.final.before_step]:
        untried = sum(not each.other_trials for each in direct)
        others = f"{untried} of the {len(experiments)} motions were not refined" if untried else ""
        yield (
            "This passes only for a script that calls linkage.before_step() before each step. Without it, "
            f"{'; '.join(filter(None, (_shortfalls(direct), others)))}."
        )
    # A single run with it is the one at PyBullet's own step, which was not refined.
    plain = [each for each in experiments if not each.final.before_step and len(each.other_trials) > 1]
    if shortfalls := _shortfalls(plain):
        yield f"This passes only without before_step(). With it, {shortfalls}."


def _shortfalls(experiments: Sequence[Experiment]) -> str:
    """Of the runs that were not judged."""
    return "; ".join(
        f"{f'driving {each.input}' if each.input else 'the free run'} failed on {', '.join(beyond)}"
        for each in experiments
        if each.other_trials and (beyond := each.other_trials[-1].beyond_limits(each.measures))
    )
