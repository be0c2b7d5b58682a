"""Values that are read as written, with a warning that they were probably meant otherwise."""

import math
import warnings

import pytest

import linkrig
from linkrig.common.doubts import InputWarning, holding_doubts
from linkrig.common.units import to_si
from tests.mechanisms.toml_model.published import EXAMPLES

RIG = """model = "chute"
cylinder = { bore = "63 mm", rod = "32 mm", hose_volume = "0.15 L" }
supply = { pressure = "160 bar" }
valve = { rated_flow = "2 L/min", rated_drop = "5 bar" }
"""
CRANK = """{head}
[points]
O = [0, 0]
A = [0, 40]
[links]
ground = ["O"]
crank = {{ points = ["O", "A"], mass = {mass} }}
[inputs.crank]
speed = {speed}
"""


def doubts_of(call, *arguments, **keywords):
    with holding_doubts() as held:
        call(*arguments, **keywords)
    return [str(each) for each in held]


def saved(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return folder / "mine.toml"


@pytest.mark.parametrize(
    ("value", "unit", "name", "read", "said"),
    [
        (360, "rad", "--to", 360, "20,626 deg"),
        ("550", "m", "rod", 550, '"550 mm"'),
        (40, "Pa", "supply_min", 40, '"40 bar"'),
        (50, "s", "watchdog", 50, '"50 ms"'),
        (0.25, "rad", "rest", 0.25, "14.3 deg"),
        (1, "", "late_replies", 1, '"100 %"'),
        ("2 ton", "kg", "mass", 1814.369, "1814 kg"),
        ("250 gr", "kg", "mass", 0.0161997, "grains"),
        ("90 grad", "rad", "slope", math.radians(81), "gradians"),
        ("16 mPa", "Pa", "pressure", 0.016, "MPa"),
    ],
)
def test_a_doubtful_value_keeps_its_meaning_and_is_named(value, unit, name, read, said):
    with pytest.warns(InputWarning, match=said) as caught:
        assert to_si(value, unit, name) == pytest.approx(read, rel=1e-5)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("value", "unit", "name"),
    [
        *((angle, "rad", "--to") for angle in (0, 6.28, 4 * math.pi, 12.57, "360 rad")),
        *((length, "m", "rod") for length in (0.55, 8, "550 m", 100 / 3)),
        (50, "s", "duration"),
        (0.01, "rad", "tracking"),
        (1.6e7, "Pa", "pressure"),
        ("2 short_ton", "kg", "mass"),
        ("100 gon", "rad", "slope"),
        ("1 US_liquid_gallon", "m^3", "volume"),
    ],
)
def test_an_ordinary_value_and_one_that_follows_the_advice_are_not(value, unit, name):
    assert doubts_of(to_si, value, unit, name) == []


@pytest.mark.parametrize(
    ("text", "unit", "read"),
    [
        ("160 BAR", "Pa", 1.6e7),
        ("150 Kg", "kg", 150),
        ("150 N.m", "N*m", 150),
        ("63 MM", "m", 0.063),
        ("Ø63 mm", "m", 0.063),
        ("1 1/2 in", "m", 0.0381),
        ('1½"', "m", 0.0381),
        ("-3/4 in", "m", -0.01905),
        ("120 1/min", "rad/s", 4 * math.pi),
        ("120 min⁻¹", "rad/s", 4 * math.pi),
        ("120 1/min", "Hz", 2),
    ],
)
def test_a_data_sheets_spelling_is_read(text, unit, read):
    assert to_si(text, unit) == pytest.approx(read)


def test_a_models_doubts_have_their_lines(tmp_path):
    path = saved(tmp_path, CRANK.format(head="", mass='"2 ton"', speed='"120 1/min"'))
    lengths, mass = sorted(doubts_of(linkrig.load_model, path))
    assert lengths.startswith(f"{path}:4: 40 in A has no unit, so it is read as 40 m")
    assert mass.startswith(f"{path}:7: mass = 2 ton comes to 1814 kg")

    saved(tmp_path, CRANK.format(head='length_unit = "m"', mass='"2 t"', speed='"120 1/min"'))
    assert doubts_of(linkrig.load_model, path) == []
    assert linkrig.load_model(path).inputs[0].speed == pytest.approx(4 * math.pi)


def test_keywords_are_doubted_like_files():
    assert "81 m/s²" in doubts_of(linkrig.load_model, "chute", gravity=["0", "-9", "81"])[0]
    assert (
        "read as 550 m"
        in doubts_of(linkrig.model_parameters, "twin-crank", parameters={"offset": 0.07, "rod": 550})[0]
    )


def test_nothing_that_is_shipped_is_in_doubt():
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert linkrig.load_rig().doubts == linkrig.load_rig(EXAMPLES / "boom.toml").doubts == ()


def test_nothing_passes_by_a_limit_that_was_meant_in_degrees(tmp_path):
    path = saved(
        tmp_path,
        RIG + "limits.overshoot = false\nlimits.rest = false\nlimits.tracking = 1\nlimits.hunting = false\n",
    )
    with pytest.warns(InputWarning, match=r"mine.toml:7: tracking = 1 .* 57.3 deg"):
        result = linkrig.simulate(path, scenarios="slew")
    assert (result.passed, result.checks) == (False, ())
    assert "tracking on line 7" in result.no_verdict


def test_a_machine_is_not_armed_on_a_watchdog_that_was_meant_in_milliseconds(tmp_path):
    path, asked = saved(tmp_path, RIG + "safety = { watchdog = 50 }\n"), []
    with pytest.warns(InputWarning), pytest.raises(linkrig.InputError, match="watchdog on line 5"):
        linkrig.drive(path, port="rehearsal", arm=asked.append, out=tmp_path)
    assert asked == []
