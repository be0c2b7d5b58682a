"""Arithmetic on parameters and quantities, such as ``rod * cos(30 deg) + 5 mm``. Nothing is ever executed."""

from __future__ import annotations

import ast
import contextlib
import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.units import split_quantity
from linkrig.mechanisms.toml_model.dimensions import ANGLE, PLAIN, Measure, kind_of, one

MAX_FORMULA_LENGTH = 400
NAME = r"[^\W\d]\w*"

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME})|(?P<sign>\*\*|[-+*/^(),]))"
)
_UNIT = re.compile(r"\s*((?:[^\W\d]|[°%])+(?:\^-?\d|\d)?)")
_MORE_UNIT = re.compile(r"[*/](?:[^\W\d]|[°%])+(?:\^-?\d|\d)?(?![\w(])")

Leaf = Measure | str


def evaluate(text: str, names: Mapping[str, Measure]) -> Measure:
    """The value of a formula, which may not be finite. The `names` may stand for arrays."""
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"it is past the limit of {MAX_FORMULA_LENGTH} characters; name its parts as parameters"
        )
    tree, leaves = _parse(text)
    with np.errstate(all="ignore"):
        return _value(tree, leaves, names)


@lru_cache(maxsize=4096)
def _parse(text: str) -> tuple[ast.expr, tuple[Leaf, ...]]:
    """The tree, in which the name ``_3`` stands for the fourth leaf: a quantity or a name."""
    text = text.replace("º", "°").replace("²", "^2").replace("³", "^3")
    text = text.translate(str.maketrans("−–·⋅×", "--***")).strip()
    if comma := re.search(r"\d+,\d+", text):
        raise InputError(
            f"{comma[0]} has a comma, which may mark decimals or thousands; for decimals write "
            f"{comma[0].replace(',', '.')}, and between two values put a space after it"
        )
    with contextlib.suppress(InputError):
        number, written = split_quantity(text)
        # Standing alone, a unit may be spelled more freely: "2 N m", "5 kN / m".
        if written[:1] not in "*/" and (unit := one(written)):
            return ast.Name("_0"), (Measure(np.float64(number) * unit.size, unit.powers),)
    source, leaves = _tokens(text)
    try:
        return ast.parse(source, mode="eval").body, leaves
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError("it is not a formula; check its brackets, and write a product as 2 * a") from None


def _tokens(text: str) -> tuple[str, tuple[Leaf, ...]]:
    words: list[str] = []
    leaves: list[Leaf] = []
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            stray = text[position:].lstrip()[0]
            raise InputError(f"{stray!r} has no meaning here; use numbers, units, parameters and + - * / ^")
        position = token.end()
        if token["sign"]:
            words.append(token["sign"].replace("^", "**"))
            continue
        words.append(f"_{len(leaves)}")
        if token["name"]:
            leaves.append(token["name"])
        else:
            unit, position = _unit_at(text, position)
            leaves.append(Measure(np.float64(float(token["number"]) * unit.size), unit.powers))
    return " ".join(words), tuple(leaves)


def _unit_at(text: str, position: int) -> tuple[Measure, int]:
    """The longest unit that follows a number, and where it ends."""
    first = _UNIT.match(text, position)
    if first is None:
        return Measure(1.0), position
    ends = [first.end()]
    while len(ends) < 5 and (more := _MORE_UNIT.match(text, ends[-1])):
        ends.append(more.end())
    for end in reversed(ends):
        if unit := one(text[first.start(1) : end]):
            return unit, end
    raise InputError(
        f"'{first[1]}' is not a unit that can be used here; write one such as mm, deg, kg, N or rpm, "
        "or a product as 2 * a"
    )


def _value(node: ast.expr, leaves: tuple[Leaf, ...], names: Mapping[str, Measure]) -> Measure:
    match node:
        case ast.Name(id=label):
            leaf = leaves[int(label[1:])]
            return _named(leaf, names) if isinstance(leaf, str) else leaf
        case ast.UnaryOp(op=sign, operand=operand):
            size, powers = _value(operand, leaves, names)
            return Measure(-size if isinstance(sign, ast.USub) else size, powers)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left, leaves, names), _value(right, leaves, names))
        case ast.Call(func=ast.Name(id=label), args=arguments, keywords=[]):
            return _call(leaves[int(label[1:])], [_value(each, leaves, names) for each in arguments])
    raise InputError("it is not a formula; check its brackets and commas")


def _named(name: str, names: Mapping[str, Measure]) -> Measure:
    if name in names:
        return names[name]
    if name in ("pi", "π"):
        return Measure(np.float64(math.pi))
    if not names:
        raise InputError(f"'{name}' is not a number or a parameter; give a number, or add it to [parameters]")
    raise InputError(unknown_name("parameter", name, names))


def _call(name: Leaf, arguments: list[Measure]) -> Measure:
    if not isinstance(name, str):
        raise InputError("a number stands before a bracket; write a product as 2 * (a + b)")
    if name not in _FUNCTIONS:
        raise InputError(unknown_name("function", name, _FUNCTIONS))
    count, function = _FUNCTIONS[name]
    if len(arguments) != count:
        raise InputError(f"{name} is given {len(arguments)} value(s); give it {count}")
    return function(*arguments)


def _alike(operation: Callable, result: tuple[float, ...] | None = None) -> Callable[..., Measure]:
    """An operation on values of one kind. A plain zero is of every kind."""

    def apply(*values: Measure) -> Measure:
        kinds = [value for value in values if value.powers != PLAIN or np.any(value.size)] or [values[0]]
        if kinds[0].powers != kinds[-1].powers:
            raise InputError(
                f"it mixes {kind_of(kinds[0].unit)} with {kind_of(kinds[-1].unit)}; give each term its unit"
            )
        return Measure(operation(*(value.size for value in values)), result or kinds[0].powers)

    return apply


def _of_number(operation: Callable, result: tuple[float, ...] = PLAIN) -> Callable[..., Measure]:
    def apply(value: Measure) -> Measure:
        if value.powers not in (PLAIN, ANGLE):
            raise InputError(f"a function is given {kind_of(value.unit)}; give it an angle or a ratio")
        return Measure(operation(value.size), result)

    return apply


def _product(first: Measure, second: Measure) -> Measure:
    return Measure(first.size * second.size, tuple(np.add(first.powers, second.powers).tolist()))


def _quotient(first: Measure, second: Measure) -> Measure:
    return Measure(first.size / second.size, tuple(np.subtract(first.powers, second.powers).tolist()))


def _power(base: Measure, exponent: Measure) -> Measure:
    if exponent.powers != PLAIN or np.ndim(exponent.size):
        raise InputError("an exponent must be a plain, fixed number; take its unit away")
    powers = tuple(round(power * float(exponent.size), 9) if power else 0 for power in base.powers)
    return Measure(base.size**exponent.size, powers)


_OPERATORS: dict[type, Callable[..., Measure]] = {
    ast.Add: _alike(np.add),
    ast.Sub: _alike(np.subtract),
    ast.Mult: _product,
    ast.Div: _quotient,
    ast.Pow: _power,
}
_FUNCTIONS: dict[str, tuple[int, Callable[..., Measure]]] = {
    "sin": (1, _of_number(np.sin)),
    "cos": (1, _of_number(np.cos)),
    "tan": (1, _of_number(np.tan)),
    "exp": (1, _of_number(np.exp)),
    "asin": (1, _of_number(np.arcsin, ANGLE)),
    "acos": (1, _of_number(np.arccos, ANGLE)),
    "atan": (1, _of_number(np.arctan, ANGLE)),
    "atan2": (2, _alike(np.arctan2, ANGLE)),
    "hypot": (2, _alike(np.hypot)),
    "min": (2, _alike(np.minimum)),
    "max": (2, _alike(np.maximum)),
    "abs": (1, _alike(np.abs)),
    "sqrt": (1, lambda value: _power(value, Measure(0.5))),
}
