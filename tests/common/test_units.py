import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.common.units import show, to_si


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("63 mm", "m", 0.063),
        ("0.063", "m", 0.063),
        ("−2\u00a0in", "m", -0.0508),
        ("160 bar", "Pa", 16e6),
        ("2 l/min", "m^3/s", 2 / 60000),
        ("30deg", "rad", math.pi / 6),
        ("40 °/s²", "rad/s^2", math.radians(40)),
        ("10rpm", "rad/s", math.pi / 3),
        ("40 °C", "K", 313.15),
        ("150 kg·m²", "kg*m^2", 150),
        ("5 Nm", "N*m/rad", 5),
        ("1 N*m/deg", "N*m/rad", 180 / math.pi),
        ("10 %", "", 0.1),
        ('2.5"', "m", 0.0635),
        ("3000 psig", "Pa", 20.68427e6),
        ("10 GPM", "m^3/s", 6.30902e-4),
        ("150 ccm", "m^3", 150e-6),
        ("100 lb", "kg", 45.359237),
        ("100 lbs", "N", 444.8222),
        ("10 ft-lb", "N*m", 13.55818),
        ("10 lb-ft^2", "kg*m^2", 0.4214011),
    ],
)
def test_quantities_as_people_write_them(text, unit, value):
    assert to_si(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("value", "unit", "message"),
    [
        ("2 L/min", "Pa", "is a flow; give a pressure"),
        ("30 kg", "N", "is a mass; give a force"),
        ("30 deg", "m", "is an angle; give a length"),
        ("2 Hz", "rad/s", "is a frequency"),
        ("1,5 m", "m", "has a comma.* write 1.5 m"),
        ("3 furlings", "m", "unknown unit 'furlings'"),
        ("9**9**9**9 m", "m", "unknown unit"),
        ("1e999", "m", "not finite"),
        (math.nan, "m", "not finite"),
        (True, "m", "not a number"),
    ],
)
def test_wrong_quantities_are_named(value, unit, message):
    with pytest.raises(InputError, match=message):
        to_si(value, unit)


@settings(max_examples=300)
@given(st.text("0123456789.-e mskgNh/*^()°C%", max_size=14))
@pytest.mark.filterwarnings("ignore::linkrig.InputWarning")
def test_any_text_gives_a_finite_number_or_a_clear_error(text):
    with contextlib.suppress(InputError):
        assert math.isfinite(to_si("1" + text, "m"))


@given(st.floats(1e-6, 1e4), st.sampled_from(["m", "rad"]))
def test_a_shown_value_can_be_typed_back(value, unit):
    assert to_si(show(value, unit), unit) == pytest.approx(value, rel=1e-3, abs=1e-8)
