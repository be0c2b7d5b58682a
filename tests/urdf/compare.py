"""Compare models field by field, allowing for rounding error."""

import dataclasses
import math


def differences(found, expected, tolerance=1e-11, path="model"):
    if dataclasses.is_dataclass(expected) and type(found) is type(expected):
        names = [field.name for field in dataclasses.fields(expected) if field.compare]
        pairs = [(getattr(found, name), getattr(expected, name), f"{path}.{name}") for name in names]
    elif isinstance(expected, tuple) and isinstance(found, tuple) and len(found) == len(expected):
        pairs = [(*pair, f"{path}[{count}]") for count, pair in enumerate(zip(found, expected, strict=True))]
    else:
        numbers = all(isinstance(value, int | float) for value in (found, expected))
        same = (
            math.isclose(found, expected, rel_tol=tolerance, abs_tol=tolerance)
            if numbers
            else found == expected
        )
        return [] if same else [f"{path}: {found!r:.200} is not {expected!r:.200}"]
    return [line for one, other, where in pairs for line in differences(one, other, tolerance, where)]
