import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.mechanisms.toml_model.dimensions import POWERS, Measure
from linkrig.mechanisms.toml_model.formulas import evaluate

NAMES = {"r": Measure(0.04, POWERS["m"]), "n": Measure(3.0), "lambda": Measure(0.25), "вылет": Measure(2.0)}


@pytest.mark.parametrize(
    ("text", "size", "unit"),
    [
        ("63 mm", 0.063, "m"),
        ("-2 in", -0.0508, "m"),
        ("30°", math.pi / 6, "rad"),
        ("60 rpm", math.tau, "rad/s"),
        ("2 N m", 2, "N*m"),
        ("5 kN / m", 5000, "N/m"),
        ("10 kg·cm²", 1e-3, "kg*m^2"),
        ("r + 5mm", 0.045, "m"),
        ("2 * r", 0.08, "m"),
        ("2 / r", 50, "m^-1"),
        ("5 mm*n", 0.015, "m"),
        ("5 mm*cos(0)", 0.005, "m"),
        ("10 mm/2", 0.005, "m"),
        ("2 kg * 9.81 m/s^2", 19.62, "N"),
        ("160 bar * pi * (r / 2)^2", 16e6 * math.pi * 4e-4, "N"),
        ("-2^2", -4, ""),
        ("2^3^2", 512, ""),
        ("1 - 2 - 3", -4, ""),
        ("sqrt((5 mm)^2 - (3 mm)**2)", 0.004, "m"),
        ("hypot(r, 30 mm)", 0.05, "m"),
        ("asin(lambda * вылет)", math.pi / 6, "rad"),
        ("atan2(r, -r)", 0.75 * math.pi, "rad"),
        ("max(0, −r)", 0, "m"),
        ("10 %", 0.1, ""),
    ],
)
def test_a_formula_has_its_value_and_unit(text, size, unit):
    found = evaluate(text, NAMES)
    assert (found.size, found.unit) == (pytest.approx(size), unit)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("r + 5", "mixes a length with a plain number"),
        ("r + 5 deg", "mixes a length with an angle"),
        ("sin(r)", "given a length"),
        ("2^r", "exponent"),
        ("2 r", "2 * a"),
        ("2 (r)", "2 * (a + b)"),
        ("1,5 mm", "write 1.5"),
        ("lamda", "did you mean 'lambda'?"),
        ("sine(1)", "did you mean 'sin'?"),
        ("hypot(r)", "give it 2"),
        ("(r", "check its brackets"),
        ("", "not a formula"),
        ("r.size", "no meaning"),
        ("__import__('os')", "no meaning"),
        ("open(r)", "unknown function"),
        ("1+" * 300 + "1", "limit of 400"),
    ],
)
def test_a_bad_formula_says_why(text, words):
    with pytest.raises(InputError) as caught:
        evaluate(text, NAMES)
    assert words in str(caught.value)


def test_a_tower_of_powers_overflows_at_once():
    assert evaluate("9^9^9^9^9", {}).size == math.inf


_WORDS = st.sampled_from(
    ["r", "n", "2", "0", "1e308", " mm", " deg", "sqrt(", "min(", *"+-*/^() ", ", ", "**"]
)


@given(st.lists(_WORDS, max_size=9).map("".join))
def test_any_text_is_a_number_or_an_input_error(text):
    try:
        assert isinstance(evaluate(text, NAMES).size, float)
    except InputError as error:
        assert error.message
