import math
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.report.sections.sweep import sweep_section
from linkrig.sim.sweeps import run, sweep
from linkrig.urdf.writer import write_urdf
from tests.mechanisms.toml_model.published import EXAMPLES

FOUR_BAR = EXAMPLES / "four_bar.toml"


def swing(crank=0.04, coupler=0.12, rocker=0.08, frame=0.1):
    folded, stretched = (
        math.acos((frame**2 + rocker**2 - reach**2) / (2 * frame * rocker))
        for reach in (coupler - crank, coupler + crank)
    )
    return stretched - folded


def test_a_grid_gives_each_combination_its_own_results():
    fractions = []
    found = sweep(
        FOUR_BAR,
        {"crank": "30mm..40mm:3", "rocker": "±5mm"},
        results=["rocker.q.range"],
        grid=True,
        parameters={"frame": "105 mm"},
        steps=5,
        progress=lambda _, fraction: fractions.append(fraction),
    )
    assert found.values("rocker.q.range") == pytest.approx(
        [swing(frame=0.105, **c.changes) for c in found.cases]
    )
    assert (len(found.cases), fractions[-1], fractions) == (9, 1.0, sorted(fractions))
    trends = [figure.key for figure in sweep_section(found).figures if figure.key.startswith("trend")]
    assert trends == ["trend crank", "trend rocker"]


def test_a_urdf_is_varied_by_its_origins_and_masses(tmp_path):
    urdf = write_urdf(load_model(FOUR_BAR), tmp_path)
    found = sweep(
        urdf, {"rocker.x": "±2mm", "coupler.mass": "±50%"}, results=["rocker.q.range", "crank.effort.peak"]
    )
    swings = [swing(frame=frame) for frame in (0.1, 0.098, 0.102, 0.1, 0.1)]
    assert found.values("rocker.q.range") == pytest.approx(swings)
    nominal, _, _, lighter, heavier = found.values("crank.effort.peak")
    assert lighter < 0.8 * nominal < 1.2 * nominal < heavier


def test_processes_and_threads_give_what_one_loop_does(monkeypatch):
    def results(**keywords):
        found = sweep(
            FOUR_BAR, {"crank": "30mm..70mm:5"}, results=["rocker.q", "P.x@1"], steps=19, **keywords
        )
        return [(case.changes, case.problem or case.results) for case in found.cases]

    alone = results()
    with ThreadPoolExecutor(2) as threads:
        assert results(executor=threads) == alone
    pools, start_pool = [], run._run_in_batches
    monkeypatch.setattr(run, "_WORTH_A_POOL", 0.0)
    monkeypatch.setattr(run, "core_count", lambda: 2)
    monkeypatch.setattr(run, "_run_in_batches", lambda *given: pools.append(given[-1]) or start_pool(*given))
    assert results() == alone
    assert pools == [2]


def test_a_link_that_points_left_does_not_jump_a_turn_between_cases(tmp_path):
    (tmp_path / "left.toml").write_text("""
        inputs = ["crank"]
        parameters.rise = "0 mm"
        points = { O = [0, 0], A = [0.3, 0], B = [0, 1], Q = [1, "1 m + rise"] }
        links = { ground = ["O", "Q"], crank = ["O", "A"], bar = ["A", "B"], rocker = ["Q", "B"] }
    """)
    found = sweep(tmp_path / "left.toml", {"rise": "±1mm"}, results=["rocker.q@0"], steps=3)
    assert found.values("rocker.q@0") == pytest.approx([math.pi, math.pi - 0.001, math.pi + 0.001])


def test_the_default_results_suit_the_model():
    assert list(sweep(EXAMPLES / "triad.toml", {"crank": [0.02]}, steps=5).nominal.results)[:4] == [
        "lower.q.min",
        "lower.q.max",
        "lower.q.shift",
        "lower.ratio.peak",
    ]
    assert {"turn", "lock_margin"} <= sweep("chute", {"lever": [0.359]}, steps=5).nominal.results.keys()


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"results": ["rocker.q.rnage"]}, "did you mean 'rocker.q.range'?"),
        ({"results": ["rockr.q@1"]}, "did you mean 'rocker.q'?"),
        ({"results": ["rocker.q@5mm"]}, "give an angle"),
        ({"parameters": {"crank": "70 mm"}}, "cannot assemble"),
        ({"steps": 10**7}, "limit of 100,000"),
    ],
)
def test_what_is_wrong_for_the_nominal_case_is_an_error(keywords, words):
    with pytest.raises(InputError, match=re.escape(words)):
        sweep(FOUR_BAR, {"rocker": "±1%"}, **keywords)
