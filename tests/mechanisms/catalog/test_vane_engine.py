import math

import numpy as np
import pytest

from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.catalog.vane_engine import formulas, published
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.solver.kinematics import kinematic_response

ENGINE = CATALOG["vane-engine"]


@pytest.mark.parametrize(
    ("lam", "values"),
    [
        (0.8, (-0.4, 52.239, -0.64, 1.067, 1.353, 63.442, 1.8, -0.2, -1.374, 94.738)),
        (0.6, (-0.2, 48.190, -0.36, 0.45, 1.180, 65.427, 1.6, -0.4, -0.872, 104.645)),
    ],
)
def test_published_extremes(lam, values):
    assert published.extremes(lam) == pytest.approx(values, abs=5e-4)


def test_the_published_check_fails_for_another_ratio():
    assert not published.check({0.801: published.VALUES[0.8]}).passed


def test_ranges_are_those_of_the_motion():
    engine, turn = VaneEngine(), np.linspace(0, math.tau, 5)
    gamma = formulas.vane_from_extreme(engine, turn)
    assert (gamma.min(), gamma.max()) == pytest.approx((0, formulas.swing(engine)))
    assert math.sin(formulas.swing(engine) / 2) == pytest.approx(0.8)
    assert np.ptp(formulas.slider_depth(engine, turn)[0]) == pytest.approx(formulas.slider_rise(engine))
    assert formulas.slider_in_slot(engine, turn)[0, [0, 2]] == pytest.approx([0, 0.08])


@pytest.mark.parametrize("axis_offset", [0.03, 0.0, -0.02, 0.2])
def test_the_parallelogram_never_crosses_wherever_the_vane_hangs(axis_offset):
    angles = np.arange(-8, 13) * math.pi / 2
    motion = kinematic_response(ENGINE.build({"axis_offset": axis_offset}), angles)
    assert motion.q["upper_crank"] == pytest.approx(angles, abs=1e-10)
    assert motion.q["vane"] == pytest.approx(-np.arcsin(0.8 * np.sin(angles)), abs=1e-10)
    assert motion.singular_poses == pytest.approx(angles[::2], abs=1e-7)
