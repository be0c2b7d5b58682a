"""The tables and keys of a model file. docs/reference/model-files.md says what each one means."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from linkrig.common.toml_files import BadKey, TomlSection
from linkrig.mechanisms.linkage.integrity import MAX_JOINTS, MAX_LINKS

MAX_NAME_LENGTH = 80
MAX_POINTS_ON_LINK = MAX_JOINTS

Value = Any
"""A number, a quantity such as ``"63 mm"`` or a formula. What it may be is known only where it is used."""

Pair = Annotated[tuple[Value, ...], Field(min_length=2, max_length=2)]
TwoNames = Annotated[tuple[str, ...], Field(min_length=2, max_length=2)]

MOST_ENTRIES = {
    "parameters": 1000,
    "points": 1000,
    "links": MAX_LINKS,
    "cylinders": MAX_LINKS // 2,
    "cams": 20,
    **dict.fromkeys(("pins", "slides", "gears", "inputs", "branch"), MAX_JOINTS),
    **dict.fromkeys(("forces", "torques", "springs", "joint_loads"), 300),
}
_TOP_LEVEL_ONLY = ("gravity", "length_unit", "angle_unit", "outputs", "inputs")


def _tables_in(
    table: dict[str, Any], path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    for name, inner in table.items():
        if isinstance(inner, dict):
            yield (*path, name), inner
            yield from _tables_in(inner, (*path, name))


class PolarPoint(TomlSection):
    origin: str = Field(alias="from")
    distance: Value
    angle: Value


class LinkTable(TomlSection):
    points: Annotated[tuple[str, ...], Field(max_length=MAX_POINTS_ON_LINK)]
    length: Value = None
    lengths: dict[str, Value] = Field(default_factory=dict)
    mass: Value = None
    inertia: Value = None
    centre: Value = None


class PinTable(TomlSection):
    at: str
    link: str | None = None
    on: str | None = None
    angle: Value = None
    clockwise: bool = False
    limits: Pair | None = None


class SlideTable(TomlSection):
    link: str
    along: Value
    on: str = "ground"
    at: str | None = None
    origin: str | None = Field(None, alias="from")
    limits: Pair | None = None


class InputTable(TomlSection):
    range: Pair | None = None
    speed: Value = None
    start: Value = None


class CylinderTable(InputTable):
    between: TwoNames
    mass: Value = None
    driven: bool = True


class GearTable(TomlSection):
    driver: str
    follower: str
    ratio: Value


class CamTable(TomlSection):
    link: str
    roller: str
    radius: Value
    law: Literal["spline", "cycloidal", "harmonic", "polynomial"] | None = None
    roller_radius: Value = 0
    centre: str | None = None
    max_pressure_angle: Value = "30 deg"


class SizedTable(TomlSection):
    size: Value
    against: str | None = None
    period: Value = None


class ForceTable(SizedTable):
    at: str
    direction: Value
    link: str | None = None
    follows: bool = False


class TorqueTable(SizedTable):
    link: str


class JointLoadTable(SizedTable):
    joint: str
    size: Value = 0
    stiffness: Value = 0
    rest: Value = None
    damping: Value = 0


class SpringTable(TomlSection):
    between: TwoNames
    stiffness: Value = 0
    free_length: Value = None
    damping: Value = 0


class ModelFile(TomlSection):
    name: Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)] | None = None
    length_unit: str = "m"
    angle_unit: str | None = None
    plane: Literal["xy", "xz"] = "xy"
    gravity: tuple[Value, ...] = (0, 0)
    outputs: Annotated[tuple[str, ...], Field(max_length=MAX_JOINTS)] = ()
    trace: Annotated[tuple[str, ...], Field(max_length=MAX_JOINTS)] = ()
    parameters: dict[str, Value] = Field(default_factory=dict)
    points: dict[str, Value]
    links: dict[str, LinkTable]
    pins: dict[str, PinTable] = Field(default_factory=dict)
    slides: dict[str, SlideTable] = Field(default_factory=dict)
    cylinders: dict[str, CylinderTable] = Field(default_factory=dict)
    gears: dict[str, GearTable] = Field(default_factory=dict)
    cams: dict[str, CamTable] = Field(default_factory=dict)
    inputs: dict[str, InputTable] = Field(default_factory=dict)
    branch: dict[str, float] = Field(default_factory=dict)
    forces: dict[str, ForceTable] = Field(default_factory=dict)
    torques: dict[str, TorqueTable] = Field(default_factory=dict)
    springs: dict[str, SpringTable] = Field(default_factory=dict)
    joint_loads: dict[str, JointLoadTable] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, given: dict[str, Any]) -> dict[str, Any]:
        if "model" in given and "points" not in given:
            raise BadKey(
                "this is a rig, not a model; give it to linkrig simulate, or name its model", "model"
            )
        for table, most in MOST_ENTRIES.items():
            entries = given.get(table)
            if not isinstance(entries, dict):
                continue
            if len(entries) > most:
                raise BadKey(
                    f"{len(entries)} {table} are past the limit of {most}; simplify the model", table
                )
            for name in entries:
                if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME_LENGTH):
                    remedy = f"use 1 to {MAX_NAME_LENGTH} printable characters"
                    raise BadKey(f"{name[:MAX_NAME_LENGTH]!r} cannot be a name; {remedy}", table, name)
        return given

    @model_validator(mode="before")
    @classmethod
    def _nothing_strayed(cls, given: dict[str, Any]) -> dict[str, Any]:
        """In TOML a key belongs to the heading above it, so gravity under [points] would be a point."""
        for path, table in _tables_in(given):
            for key in (key for key in _TOP_LEVEL_ONLY if key in table and not isinstance(table[key], dict)):
                if path != ("parameters",) or isinstance(table[key], list | tuple) or key.endswith("unit"):
                    message = f"{key} has fallen under [{'.'.join(path)}]; move it above the first [table]"
                    raise BadKey(message, *path, key)
        return given

    @field_validator("links", mode="before")
    @classmethod
    def _short_links(cls, links: Any) -> Any:
        if not isinstance(links, dict):
            return links
        for name, link in links.items():
            if not isinstance(link, list | tuple | dict):
                raise BadKey(f'link \'{name}\' needs a list of points; write {name} = ["A", "B"]', name)
        return {name: link if isinstance(link, dict) else {"points": link} for name, link in links.items()}

    @field_validator("inputs", mode="before")
    @classmethod
    def _short_inputs(cls, inputs: Any) -> Any:
        if isinstance(inputs, list | tuple) and all(isinstance(name, str) for name in inputs):
            return {name: {} for name in inputs}
        return inputs
