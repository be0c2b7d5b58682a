"""Random linkages in random planes, with turned frames, flipped axes and stacked links."""

from dataclasses import replace

import numpy as np
import pybullet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.formats.reading import read_description, read_model
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.modelling.from_description import assembled_model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.urdf.loadable import write_loadable
from tests.mechanisms.linkages import four_bar, parallelograms, slider_crank
from tests.urdf.engine import closure_gaps, kinetic_energy, place
from tests.urdf.exports import DIALECTS, export


def with_the_slide_in_the_tree(model):
    crank, wrist, pin, slide = model.joints
    return replace(model, joints=(crank, wrist, slide, pin))


@st.composite
def linkages(draw):
    scale, angle = draw(st.sampled_from([1e-3, 1.0, 1e3])), draw(st.floats(0.5, 2.5))
    crank, offset = scale * draw(st.floats(0.5, 1.2)), scale * draw(st.floats(-0.5, 0.5))
    kind = draw(st.sampled_from(["four-bar", "slider-crank", "parallelograms"]))
    if kind == "four-bar":
        return four_bar(
            crank, 3 * scale + offset, 2.5 * scale, 3.2 * scale, angle, draw(st.sampled_from([1, -1]))
        )
    if kind == "slider-crank":
        return with_the_slide_in_the_tree(
            slider_crank(crank, 3 * scale, offset, angle, draw(st.floats(-3, 3)))
        )
    return parallelograms(3, angle)


def saved(made, folder):
    path = folder / "export.urdf"
    path.write_text(made.text)
    if made.yaml:
        path.with_suffix(".yaml").write_text(made.yaml)
    return path


@pytest.mark.parametrize("dialect", DIALECTS)
@settings(max_examples=12)
@given(model=linkages(), seed=st.integers(0, 10**6))
def test_motion_and_effort_are_those_of_the_original(dialect, tmp_path_factory, model, seed):
    made = export(model, dialect, seed)
    found = read_model(saved(made, tmp_path_factory.mktemp("export")), loops=made.loops)

    input = model.inputs[0].joint
    angles, sign = np.linspace(0.3, 6.5, 9), made.sign[input]
    expected = kinematic_response(made.model, angles, 3.0, 2.0)
    motion = kinematic_response(found, sign * (angles - made.zero[input]), 3.0 * sign, 2.0 * sign)
    for name, zero in made.zero.items():
        for read, original in ((motion.q, expected.q[name] - zero), (motion.qdd, expected.qdd[name])):
            np.testing.assert_allclose(
                made.sign[name] * read[name], original, atol=1e-7 * (np.abs(original).max() + 1e-3)
            )
    effort = drive_load(expected).effort
    np.testing.assert_allclose(sign * drive_load(motion).effort, effort, atol=1e-7 * np.abs(effort).max())


@pytest.mark.parametrize("dialect", DIALECTS)
def test_pybullet_sees_closed_loops_and_the_same_inertia_in_the_copy(dialect, tmp_path, client):
    made = export(four_bar(), dialect, seed=len(dialect))
    description = read_description(saved(made, tmp_path), loops=made.loops)
    model = assembled_model(description)
    flags = pybullet.URDF_USE_INERTIA_FROM_FILE
    body = pybullet.loadURDF(
        str(write_loadable(description, tmp_path)), useFixedBase=True, flags=flags, physicsClientId=client
    )

    motion = kinematic_response(model, [1.0])
    place(client, body, *({name: row[0] for name, row in named.items()} for named in (motion.q, motion.qd)))
    assert max(closure_gaps(client, body, description)) < 1e-12
    assert 2 * kinetic_energy(client, body) == pytest.approx(drive_load(motion).reduced_inertia[0], rel=1e-5)
