"""The XML of robot files as users' tools write it, with every mistake reported at its line."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from lxml import etree

from linkrig.common.arrays import Floats
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.text_files import read_text
from linkrig.mechanisms.linkage.integrity import MAX_MAGNITUDE
from linkrig.mechanisms.linkage.poses import from_origin, from_quaternion, translation

MAX_ELEMENTS = 200_000
MAX_DISTANCE = 1e7

_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)", re.ASCII | re.I)
# Drake's prefix is often left undeclared, and "--" is common in comments. Other URDF parsers allow both.
_HARMLESS = ("NS_ERR_UNDEFINED_NAMESPACE", "ERR_HYPHEN_IN_COMMENT", "WAR_NS_URI", "WAR_NS_URI_RELATIVE")
_EXPAND = (
    "this is xacro that has not been expanded; give the file the ending .xacro, "
    "or run `xacro FILE > robot.urdf` and use that"
)


@dataclass(frozen=True, eq=False)
class Element:
    """An XML element that knows its file. Tags are compared without their namespace.

    One that was `expanded` from macros is on no line of that file.
    """

    node: etree._Element
    file: Path
    expanded: bool = False

    @property
    def tag(self) -> str:
        return _bare_tag(self.node)

    @property
    def line(self) -> int | None:
        return None if self.expanded else int(str(self.node.sourceline or 1))

    @property
    def position(self) -> int:
        """Its place among its parent's children."""
        parent = self.node.getparent()
        return 0 if parent is None else parent.index(self.node)

    @property
    def content(self) -> str:
        return (self.node.text or "").strip()

    def error(self, message: str) -> InputError:
        if self.expanded:
            named = (node for node in (self.node, *self.node.iterancestors()) if node.get("name"))
            message = next((f"in '{node.get('name')}', once expanded: {message}" for node in named), message)
        return InputError(message, self.file, self.line)

    def children(self, *tags: str) -> list[Element]:
        nodes = self.node.iterchildren(etree.Element)
        return [Element(one, self.file, self.expanded) for one in nodes if not tags or _bare_tag(one) in tags]

    def child(self, tag: str) -> Element | None:
        found = self.children(tag)
        if len(found) > 1:
            raise found[1].error(f"<{self.tag}> has more than one <{tag}>; keep one")
        return found[0] if found else None

    def need(self, tag: str) -> Element:
        found = self.child(tag)
        if found is None:
            name = f" '{self.get('name')}'" if self.get("name") else ""
            raise self.error(f"<{self.tag}>{name} has no <{tag}>; add one")
        return found

    def find(self, *path: str) -> list[Element]:
        """Every element that is reached by these tags, one within the other."""
        found = [self]
        for tag in path:
            found = [child for element in found for child in element.children(tag)]
        return found

    def word(self, tag: str, default: str = "") -> str:
        """A child's text, as SDF gives a value, or its `value` or `name`, as Drake does in a URDF."""
        child = self.child(tag)
        return default if child is None else child.content or child.get("value") or child.get("name")

    def values(self, tag: str, default: Iterable[float], *, finite: bool = True) -> Floats:
        """The numbers in a child's `word`, as many as in `default`."""
        usual = np.array(default, float)
        text = self.word(tag)
        return self.need(tag).numbers(text, len(usual), finite=finite) if text else usual

    def value(self, tag: str, default: float = 0.0, *, finite: bool = True) -> float:
        return float(self.values(tag, [default], finite=finite)[0])

    def is_true(self, tag: str, default: bool = False) -> bool:
        return self.word(tag, str(default)).lower() in ("true", "1")

    def get(self, attribute: str, default: str = "") -> str:
        return self.node.get(attribute, default).strip()

    def text(self, attribute: str) -> str:
        if not self.get(attribute):
            self.check_spelling(attributes=(attribute,))
            raise self.error(f'<{self.tag}> has no {attribute}; add {attribute}="…"')
        return self.get(attribute)

    def name_in(self, attribute: str, kind: str, known: Collection[str]) -> str:
        name = self.text(attribute)
        if name not in known:
            raise self.error(unknown_name(kind, name, known))
        return name

    def flag(self, attribute: str) -> bool:
        return self.get(attribute).lower() in ("true", "1")

    def number(self, attribute: str, default: float | None = None, *, finite: bool = True) -> float:
        if default is not None and not self.get(attribute):
            return default
        return float(self.numbers(self.text(attribute), 1, attribute, finite=finite)[0])

    def optional_number(self, attribute: str) -> float | None:
        return self.number(attribute) if self.get(attribute) else None

    def vector(self, attribute: str, default: Floats | None = None, count: int | None = 3) -> Floats:
        if default is not None and not self.get(attribute):
            return default
        return self.numbers(self.text(attribute), count, attribute)

    def point(self, attribute: str = "xyz") -> Floats:
        xyz = self.vector(attribute, np.zeros(3))
        if np.abs(xyz).max() > MAX_DISTANCE:
            raise self.error(f"<{self.tag}> lies past the limit of {MAX_DISTANCE:g} m; give it in metres")
        return xyz

    def numbers(self, text: str, count: int | None, name: str = "", *, finite: bool = True) -> Floats:
        """The `count` numbers, or with None any number of them, in an attribute's or element's text."""
        subject = f'<{self.tag}> {name or "holds"} "{text[:80]}"'
        words = text.split()
        if "," in text:
            raise self.error(
                f"{subject} has a comma, which may mark decimals or part numbers; "
                "write decimals with a point (0.5) and put spaces between numbers"
            )
        if not all(_NUMBER.fullmatch(word) for word in words) or count not in (None, len(words)):
            wanted = (
                "one plain number" if count == 1 else f"{count or 'only'} plain numbers with spaces between"
            )
            raise self.error(f"{subject} is not allowed; give {wanted}, in SI units and radians")
        values = np.array([float(word) for word in words])
        if np.isnan(values).any() or (finite and not (np.abs(values) < MAX_MAGNITUDE).all()):
            raise self.error(f"{subject} is not finite; give ordinary numbers")
        return values

    def pose(self) -> Floats:
        """The pose in this element's own attributes."""
        xyz = self.point()
        if not self.get("quat_xyzw"):
            return from_origin(xyz, self._rpy())
        return translation(xyz) @ from_quaternion(self.vector("quat_xyzw", count=4))

    def _rpy(self) -> list[float]:
        angles = self.vector("rpy", np.zeros(3)).tolist()
        if degrees := next((angle for angle in angles if angle % 15 == 0 and 0 < abs(angle) <= 360), None):
            raise self.error(
                f'<{self.tag}> rpy "{self.get("rpy")[:80]}" looks like degrees, and URDF takes radians; '
                f"write {degrees:g}° as {math.radians(degrees):.10g}"
            )
        return [intended_angle(angle) for angle in angles]

    def origin(self) -> Floats:
        """The pose in this element's <origin>."""
        origin = self.child("origin")
        if origin is None:
            return np.eye(4)
        origin.check_spelling(attributes=("xyz", "rpy", "quat_xyzw"))
        return origin.pose()

    def check_spelling(self, tags: Collection[str] = (), attributes: Collection[str] = ()) -> None:
        """Refuse near misses of known names. Others are left alone, as other tools' additions."""
        for child in self.children() if tags else ():
            if meant := _near_miss(str(child.node.tag), tags):
                raise child.error(f"unknown element <{child.tag}> in <{self.tag}>; did you mean <{meant}>?")
        for attribute in map(str, self.node.keys()):
            if meant := _near_miss(attribute, attributes):
                raise self.error(f"unknown attribute '{attribute}' of <{self.tag}>; did you mean '{meant}'?")


def read_xml(path: Path, expansion: str | None = None) -> Element:
    """The top element of a file, or of its `expansion`. No entity is expanded and nothing is fetched."""
    text = read_text(path) if expansion is None else expansion
    # The text is already decoded, so its declaration would only mislead the parser.
    text = re.sub(r"<\?xml\s[^<>]*>", lambda found: "\n" * found[0].count("\n"), text, count=1)
    if "<!DOCTYPE" in text and "<!ENTITY" in text:
        line = text.count("\n", 0, text.index("<!ENTITY")) + 1
        raise InputError("XML entities are never expanded; write their values in place", path, line)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, recover=True)
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError:
        root = None
    faults = [fault for fault in parser.error_log if fault.type_name not in _HARMLESS]
    if faults or root is None:
        cause, line = (
            (faults[0].message.strip().splitlines()[0], faults[0].line) if faults else ("no element", 1)
        )
        raise InputError(f"this is not well-formed XML ({cause}); mend it, or export it again", path, line)
    top = Element(root, path, expansion is not None)
    if root.xpath(f"count(//*) > {MAX_ELEMENTS}"):
        raise top.error(f"the file is past the limit of {MAX_ELEMENTS:,} XML elements; cut it down")
    return top


def intended_angle(angle: float) -> float:
    """The multiple of 90° that `angle` is a rounding of, such as 1.57, 1.5708 or 3.1415; else itself."""
    exact = round(angle / (math.pi / 2)) * math.pi / 2
    if 0 < abs(angle - exact) < 0.01:
        for digits in range(2, 14):
            if angle in (round(exact, digits), math.trunc(exact * 10**digits) / 10**digits):
                return exact or angle
    return angle


def refuse_xacro(robot: Element) -> None:
    for node in robot.node.iter(etree.Element):
        # A mesh may be missing, so a file name that is still to be expanded does no harm.
        values = [str(value) for key, value in node.items() if key != "filename"]
        if "xacro" in str(node.tag) or any("${" in value or "$(" in value for value in values):
            raise Element(node, robot.file, robot.expanded).error(_EXPAND)


def _bare_tag(node: etree._Element) -> str:
    return str(node.tag).rpartition("}")[2].rpartition(":")[2]


def _near_miss(name: str, known: Collection[str]) -> str | None:
    if name in known or not known or len(name) > 40:
        return None
    shuffled = [word for word in known if sorted(word) == sorted(name.lower())]
    return next(iter(shuffled or difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8)), None)
