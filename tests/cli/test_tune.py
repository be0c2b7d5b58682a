import pytest

from linkrig import load_rig
from tests.hil.tuning.problems import ON_OFF


def test_it_writes_gains_and_a_report_and_keeps_the_earlier_gains(linkrig, tmp_path):
    out, earlier = tmp_path / "linkrig-out", "[gains]\nposition = 3.5\n"
    out.mkdir()
    (out / "gains.toml").write_text(earlier)
    ran = linkrig(
        *("tune", "--gains", out / "gains.toml", "--scenario", "reversal", "--spread", "friction=0"),
        *("--effort", 0.03, "--no-compare", "--json"),
    )
    answer = ran.json
    assert ran.status == 0 and answer["passed"] and "Searching" in ran.stderr
    assert {"gain margin", "reversal, worst corner: overshoot"} <= {
        check["name"] for check in answer["checks"]
    }
    assert list(answer["outcomes"]) == ["untuned", "before", "after"]
    assert answer["outcomes"]["before"]["gains"]["position"] == 3.5 and answer["spread"]["friction"] == 0
    assert load_rig(gains=out / "gains.toml").gains._asdict() == answer["gains"]
    assert (out / "gains.1.toml").read_text() == earlier
    assert "Margins along the stroke" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_law_with_no_margins_is_reported_with_gains_to_type_in(linkrig, tmp_path):
    ran = linkrig(
        *("tune", ON_OFF, "--scenario", "slew", "--spread", "friction=0", "--effort", 0.03, "--json"),
        *("--keep", "pulse", "--keep", "switch_on=1.5 mm"),
    )
    answer = ran.json
    assert (answer["law"], answer["kept"]) == ("three-point", ["switch_on", "pulse"])
    assert answer["gains_to_type"]["switch_on"] == {"value": pytest.approx(1.5), "unit": "mm"}
    assert answer["outcomes"]["after"]["gain_margin_db"] is None
    assert 'switch_on = "1.5 mm"' in (tmp_path / "linkrig-out/gains.toml").read_text(encoding="utf-8")


def test_bad_input_exits_with_2_and_writes_nothing(linkrig, tmp_path):
    ran = linkrig("tune", "--spread", "inertia=30")
    assert ran.status == 2 and "give 0 to 60 %" in ran.stderr
    assert not list(tmp_path.iterdir())
