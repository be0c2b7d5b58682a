"""The five mechanisms, validated once on all cores."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.progress import silent
from linkrig.mechanisms.catalog import CATALOG
from linkrig.report.html import write_page
from linkrig.report.sections.validation import validation_sections
from linkrig.sim.validation import validate_all
from linkrig.sim.validation.measures import DRIVEN_CAM, Error
from linkrig.sim.validation.refinement import refine

LIMITS = {"position": 1e-5, "velocity": 1e-3, "acceleration": 1e-2, "drive effort": 1e-2}
CAM_LIMITS = {"position": 1e-3, "velocity": 3e-2, "work over a stroke": 2e-2}
FREE_LIMITS = {"free motion": 1e-3, "energy balance": 1e-2}


@pytest.fixture(scope="module")
def results():
    fractions = []
    found = validate_all(progress=lambda _, fraction: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert fractions[-1] > 0.8
    assert [result.model.name for result in found] == list(CATALOG)
    return dict(zip(CATALOG, found, strict=True))


def test_each_passes_at_the_stated_limits_where_the_defaults_would_fail(results):
    for name, result in results.items():
        (driven,), limits = result.driven, CAM_LIMITS if name == "fairchild" else LIMITS
        assert [check for check in result.checks if not check.passed] == []
        assert {check.name: check.limit for check in driven.checks} == limits
        assert {check.name: check.limit for check in result.free.checks} == FREE_LIMITS
        assert all(check.value > 0 for check in driven.checks + result.free.checks)
        assert driven.default_error > limits["position"]
        assert all(result.free.defaults.errors[name].value > limit for name, limit in FREE_LIMITS.items())


def test_loop_error_is_of_second_order_and_motion_error_of_first(results):
    for name in ("chute", "twin-crank"):
        assert results[name].driven[0].order == pytest.approx(2, abs=0.1)
        assert results[name].free.order == pytest.approx(1, abs=0.1)


def test_singular_poses_are_passed_over_several_turns_and_only_two_degrees_are_left_out(results):
    for name in ("vane-engine", "six-bar"):
        (driven,) = results[name].driven
        pairs = driven.final.curves.pairs
        crank, poses = pairs["position", "crank"].simulated, np.array(driven.singular_poses)
        assert np.ptp(crank) > 2.99 * math.tau
        assert len(poses) >= 4
        off = np.degrees(np.abs(crank[:, None] - poses).min(axis=1))
        for (measure, _), pair in pairs.items():
            left_out = np.isnan(pair.simulated)
            assert left_out.any() == (measure in ("acceleration", "drive effort"))
            assert (off[left_out] < 2.001).all()


def test_the_report_prints_the_exceptions_and_links_each_verdict_to_a_plot(results, tmp_path):
    sections = {name: validation_sections(result) for name, result in results.items()}
    exceptions = {
        name: [note for note in own[0].notes if "Exception" in note] for name, own in sections.items()
    }
    assert exceptions["chute"] == exceptions["twin-crank"] == []
    assert "real contact" in exceptions["fairchild"][0]
    assert all("within 2°" in exceptions[name][0] for name in ("vane-engine", "six-bar"))
    for name, own in sections.items():
        assert sum(len(section.checks) for section in own) == len(results[name].checks)
        assert all(check.figure in {figure.key for figure in own[0].figures} for check in own[0].checks)
        assert "published figures" in own[-1].title
    assert sections["chute"][0].advice[0].endswith("every limit at PyBullet's own settings.")
    assert "own settings when driven, and at a time step of 0.0005" in sections["six-bar"][0].advice[0]
    page = write_page([section for own in sections.values() for section in own], tmp_path)
    assert page.stat().st_size < 9e6


def test_the_drawings_overlay_is_pybullets_own_pose(results):
    for name, result in results.items():
        drawing = validation_sections(result)[0].drawing
        apart = [
            np.abs(drawing.overlay[body][:, :2] - poses[:, :2]).max()
            for body, poses in drawing.poses.items()
            if not body.startswith("roller")
        ]
        assert 1e-9 < max(apart) < 1e-4, name


def test_no_verdict_of_pybullets_is_so_near_its_limit_that_rounding_could_turn_it(results):
    for result in results.values():
        checks = (*result.driven[0].checks, *result.free.checks)
        assert [check for check in checks if check.value > 0.8 * check.limit] == []


@pytest.mark.parametrize("share", [0.995, 1.01])
def test_a_cam_whose_work_is_near_its_limit_is_refined_further(results, share):
    result, work = results["fairchild"], DRIVEN_CAM[-1]
    *_, before, last = result.driven[0].trials
    missed, tipped = (
        replace(trial, errors={**trial.errors, work.name: Error(times * work.limit)})
        for trial, times in ((before, 1.5), (last, share))
    )
    replayed, asked = iter([missed, tipped, last]), []

    def attempt(steps, _):
        asked.append(steps)
        return next(replayed)

    assert refine(attempt, DRIVEN_CAM, result.model, 500, False, silent)[-1] is last
    assert asked[-1] > 1.4 * asked[-2]
