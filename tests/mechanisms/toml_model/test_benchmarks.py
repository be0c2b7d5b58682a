import numpy as np
import pytest

from linkrig.formats.loading import load_model
from linkrig.mechanisms.forces.applied import kinetic_energy
from linkrig.mechanisms.forces.dynamics import free_response
from tests.mechanisms.energy import potential_energy
from tests.mechanisms.toml_model import published


def test_the_double_four_bar_ends_where_exudyn_does():
    model = load_model(published.EXAMPLES / "double_four_bar.toml")
    motion = free_response(model, np.linspace(0, 10, 101), speed={"crank": -1.0})
    tip = motion.tracers()["B0"]
    assert tip.velocity[0] == pytest.approx(1.0)
    assert abs(tip.position[-1] - published.DOUBLE_FOUR_BAR_TIP) < 1e-5
    assert abs(tip.velocity[-1] - published.DOUBLE_FOUR_BAR_TIP_VELOCITY) < 1e-5
    energy = kinetic_energy(motion) + potential_energy(motion)
    assert energy == pytest.approx(published.DOUBLE_FOUR_BAR_ENERGY, abs=1e-6)
    assert motion.q["crank"][-1] < -8 * np.pi
    assert motion.q["last"] == pytest.approx(motion.q["crank"], abs=1e-9)


def _squeezer(**parameters):
    return free_response(
        load_model(published.EXAMPLES / "andrews_squeezer.toml", parameters=parameters), [0, 0.03]
    )


def test_the_squeezer_ends_where_the_test_set_does():
    motion = _squeezer()
    for name, (start, end) in published.SQUEEZER_START_AND_END.items():
        assert motion.q[name][0] == pytest.approx(start, abs=1e-12)
        assert motion.q[name][-1] == pytest.approx(end, abs=1e-6)
    assert motion.qd["beta"][-1] == pytest.approx(published.SQUEEZER_END_SPEED, rel=1e-7)


def test_the_squeezer_misses_with_a_spring_a_hundredth_of_a_percent_off():
    assert abs(_squeezer(spring=4530.453).q["beta"][-1] - published.SQUEEZER_START_AND_END["beta"][1]) > 1e-6
