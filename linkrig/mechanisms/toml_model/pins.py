"""The pins that arise where links share a point: their names, zeros and signs."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

from linkrig.common.toml_lines import Keys
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.shapes import xy
from linkrig.mechanisms.toml_model.schema import ModelFile, PinTable
from linkrig.mechanisms.toml_model.sketch import GROUND, Sketch


def read_pins(tables: ModelFile, sketch: Sketch) -> Iterator[tuple[Pin, Keys]]:
    """Each pin, and where the file defines it. At a point, every further link is pinned to the first one."""
    renamed = _renamed(tables, sketch)
    pivots = [link for point in sketch.links[GROUND] for link in sketch.links_at(point)[1:]]
    for point in sketch.points:
        links = sketch.links_at(point)
        names = {child: name for name, child in renamed.get(point, {}).items()}
        for child, parent in _parents(links, names, tables, sketch).items():
            if child in names:
                pin = _pin(names[child], parent, child, point, sketch)
                yield _adjusted(pin, tables.pins[pin.name], sketch), ("pins", pin.name)
            elif parent == GROUND and pivots.count(child) == 1:
                yield _pin(child, parent, child, point, sketch), ("links", child)
            else:
                name = point if len(links) == 2 else f"{point}_{child}"
                yield _pin(name, parent, child, point, sketch), ("points", point)


def heading(sketch: Sketch, link: str, point: str, outward: bool) -> float:
    """The direction (rad) from a point of a link to its first other point, or back. The ground's is +x."""
    here = sketch.links[link][point]
    others = [place for place in sketch.links[link].values() if place != here]
    if link == GROUND or not others:
        return 0.0
    return cmath.phase(others[0] - here if outward else here - others[0])


def wrapped(angle: float) -> float:
    """Within half a turn of zero, with half a turn itself positive."""
    return angle - math.tau * math.ceil(angle / math.tau - 0.5 - 1e-12)


def _pin(name: str, parent: str, child: str, point: str, sketch: Sketch) -> Pin:
    at = sketch.links[parent][point]
    bend = heading(sketch, child, point, outward=True) - heading(sketch, parent, point, outward=False)
    child_at = sketch.unless_at(sketch.links[child][point], at)
    return Pin(name, parent, child, xy(at), wrapped(bend), child_at=child_at)


def _adjusted(pin: Pin, table: PinTable, sketch: Sketch) -> Pin:
    values, keys, sign = sketch.values, ("pins", pin.name), -1 if table.clockwise else 1
    angle = values.optional(table.angle, "rad", (*keys, "angle"))
    limits = values.span(table.limits, "rad", (*keys, "limits"))
    return replace(pin, sign=sign, q0=wrapped(sign * pin.q0) if angle is None else angle, limits=limits)


def _renamed(tables: ModelFile, sketch: Sketch) -> dict[str, dict[str, str]]:
    """By point, the link that turns on each pin that [pins] names."""
    renamed: dict[str, dict[str, str]] = {}
    error = sketch.values.file.error
    for name, table in tables.pins.items():
        keys = "pins", name
        for key, link in (("link", table.link), ("on", table.on)):
            sketch.holder(table.at, (*keys, "at"), link and sketch.link(link, (*keys, key)))
        links = sketch.links_at(table.at)
        if len(links) < 2:
            raise error(f"only '{links[0]}' has point '{table.at}'; add it to a second link", *keys, "at")
        carrier = table.on or links[0]
        choices = [table.link] if table.link else [link for link in links if link != carrier]
        if len(choices) > 1:
            raise error(
                f"{len(links)} links meet at '{table.at}'; add link = one of {', '.join(choices)}", *keys
            )
        if choices[0] == GROUND:
            raise error('the ground cannot turn; write on = "ground", and name the other link', *keys)
        if choices[0] in renamed.setdefault(table.at, {}).values():
            raise error(f"the pin of '{choices[0]}' at '{table.at}' is named twice; remove one", *keys)
        renamed[table.at][name] = choices[0]
    return renamed


def _parents(links: list[str], names: dict[str, str], tables: ModelFile, sketch: Sketch) -> dict[str, str]:
    """What each link at a point is pinned to: its `on`, or else the first link that [pins] leaves alone."""
    hub = next((link for link in links if link not in names), "")
    parents = {link: hub for link in links if link != hub}
    parents |= {child: tables.pins[name].on or hub for child, name in names.items()}
    for child, name in names.items():
        above = child
        for _ in links:
            above = parents.get(above, above)
        if not hub or above != hub:
            message = f"the pins at this point hang '{child}' on itself; remove one, or change its 'on'"
            raise sketch.values.file.error(message, "pins", name)
    return parents
