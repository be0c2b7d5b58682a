"""The kinds of value in a rig's physical tables, each with its SI unit and its plausible range."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationInfo

from linkrig.common.toml_files import quantity


def within(unit: str, least: float, most: float, span: str) -> Any:
    """Refuses what no real part has, which is most often a bare number that was not meant as SI."""

    def check(value: float, info: ValidationInfo) -> float:
        if not least <= value <= most:
            raise ValueError(
                f"{info.field_name} = {f'{value:g} {unit}'.strip()} is not plausible; give {span}, "
                "in quotes with its unit"
            )
        return value

    return AfterValidator(check)


Length = Annotated[float, quantity("m")]
Diameter = Annotated[float, quantity("m"), within("m", 1e-3, 3, "1 mm to 3 m")]
Volume = Annotated[float, quantity("m^3"), within("m^3", 1e-8, 0.04, "0.01 mL to 40 L")]
Flow = Annotated[float, quantity("m^3/s"), within("m^3/s", 1e-9, 0.2, "0.001 to 12000 L/min")]
Leak = Annotated[float, quantity("m^3/s"), within("m^3/s", 0, 1e-3, "0 to 60 L/min")]
Pressure = Annotated[float, quantity("Pa"), within("Pa", 1e4, 1e8, "0.1 to 1000 bar")]
Modulus = Annotated[float, quantity("Pa"), within("Pa", 1e7, 1e11, "10 MPa to 100 GPa")]
Force = Annotated[float, quantity("N"), within("N", 0, 1e8, "0 N to 100 MN")]
Lap = Annotated[float, quantity(""), within("", -1, 0.6, "-100 % to 60 %")]
Viscosity = Annotated[float, quantity("m^2/s"), within("m^2/s", 2e-6, 2e-3, "2 to 2000 cSt")]
Factor = Annotated[float, quantity(""), Field(ge=0.01, le=100)]
Duration = Annotated[float, quantity("s"), within("s", 0, 0.9, "0 to 900 ms")]
Voltage = Annotated[float, quantity("V"), within("V", 1, 300, "1 to 300 V")]
