"""From a model file to an assembled model."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from linkrig.common.text_files import FilePath
from linkrig.common.toml_files import TomlFile
from linkrig.common.toml_lines import Keys
from linkrig.common.units import show
from linkrig.mechanisms.linkage.joints import Gear, Pin
from linkrig.mechanisms.linkage.model import Body, Input, Model, Plane, Source, Vec3
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.mechanisms.toml_model.bodies import bar_width, read_bodies
from linkrig.mechanisms.toml_model.cams import read_cam
from linkrig.mechanisms.toml_model.joint_names import Joints
from linkrig.mechanisms.toml_model.loads import read_loads
from linkrig.mechanisms.toml_model.pins import read_pins
from linkrig.mechanisms.toml_model.schema import GearTable, InputTable, ModelFile
from linkrig.mechanisms.toml_model.sketch import GROUND, Sketch, read_sketch
from linkrig.mechanisms.toml_model.slides import read_cylinder, read_slide
from linkrig.mechanisms.toml_model.values import Values

Settings = Mapping[str, float | str] | None

_PLANES = {"xy": Plane(), "xz": Plane(y_axis=(0.0, 0.0, 1.0))}
_RATIO_UNITS = {("m", "rad"): "m/rad", ("rad", "m"): "rad/m"}
_FAR_FROM_SKETCH = 0.15  # of the linkage's size


def read_toml_model(path: FilePath, parameters: Settings = None) -> Model:
    """The model in a file, assembled at the pose nearest its sketch. `parameters` replace the file's own."""
    tables, values = _open(path, parameters)
    sketch = read_sketch(tables, values)
    bodies, joints = _parts(tables, sketch)
    inputs, start = _inputs(tables, joints)
    for keys, name in _other_mentions(tables):
        joints.unit(name, keys)
    drawn = Model(
        name=tables.name or Path(path).stem,
        bodies=tuple(bodies),
        joints=tuple(joints.by_name.values()),
        inputs=inputs,
        gears=tuple(_gear(name, table, joints) for name, table in tables.gears.items()),
        cams=tuple(read_cam(name, table, sketch) for name, table in tables.cams.items()),
        loads=tuple(read_loads(tables, joints, inputs[0].joint if inputs else None)),
        gravity=_gravity(tables, values),
        plane=_PLANES[tables.plane],
        outputs=tables.outputs,
        branch=tuple(tables.branch.items()),
        source=_source(tables, joints),
    )
    assembled = assemble(drawn)
    notes = (*_mass_notes(tables, sketch), *_sketch_notes(drawn, assembled, sketch))
    return replace(assemble(assembled, start) if start else assembled, notes=notes)


def toml_parameters(path: FilePath, parameters: Settings = None) -> dict[str, tuple[float, str]]:
    """Each named parameter of a file: its value and its SI unit."""
    return {
        name: (float(value.size), value.unit) for name, value in _open(path, parameters)[1].parameters.items()
    }


def _open(path: FilePath, parameters: Settings) -> tuple[ModelFile, Values]:
    file = TomlFile.read(path)
    tables = file.validate(ModelFile)
    return tables, Values(file, tables, parameters or {})


def _parts(tables: ModelFile, sketch: Sketch) -> tuple[list[Body], Joints]:
    joints, tubes = Joints(sketch), []
    for pin, keys in read_pins(tables, sketch):
        joints.add(pin, keys)
    for name, slide in tables.slides.items():
        joints.add(read_slide(name, slide, sketch), ("slides", name))
    for name, cylinder in tables.cylinders.items():
        barrel_and_rod, own_joints = read_cylinder(name, cylinder, sketch)
        tubes += barrel_and_rod
        for joint in own_joints:
            joints.add(joint, ("cylinders", name))
    jointed = {point for point in sketch.points if len(sketch.links_at(point)) > 1}
    jointed |= {point for cylinder in tables.cylinders.values() for point in cylinder.between}
    return read_bodies(tables, sketch, jointed) + tubes, joints


def _input_tables(tables: ModelFile, file: TomlFile) -> dict[str, tuple[InputTable, Keys]]:
    """[inputs] in order, then the cylinders. A bare mention of a cylinder there only sets its place."""
    found: dict[str, tuple[InputTable, Keys]] = {
        name: (table, ("inputs", name)) for name, table in tables.inputs.items()
    }
    for name, cylinder in tables.cylinders.items():
        if name in found and found[name][0].model_fields_set:
            if cylinder.model_fields_set & InputTable.model_fields.keys():
                message = f"'{name}' is also set up under [cylinders]; give its range, speed and start there"
                raise file.error(message, "inputs", name)
        elif name in found or cylinder.driven:
            found[name] = cylinder, ("cylinders", name)
    return found


def _inputs(tables: ModelFile, joints: Joints) -> tuple[tuple[Input, ...], dict[str, float]]:
    """The inputs, and the positions at which some of them are to start."""
    values, inputs, start = joints.sketch.values, [], {}
    for name, (table, keys) in _input_tables(tables, values.file).items():
        unit = joints.unit(name, keys)
        travel = values.span(table.range, unit, (*keys, "range"))
        if travel is not None and travel[0] == travel[1]:
            raise values.file.error("the range has no length; give two different ends", *keys, "range")
        inputs.append(Input(name, travel, values.optional(table.speed, f"{unit}/s", (*keys, "speed"))))
        if table.start is not None:
            start[name] = values.number(table.start, unit, (*keys, "start"))
    travels = {entry.joint: entry.travel for entry in inputs}
    for name, joint in joints.by_name.items():
        span = travels.get(name) or joint.limits
        if isinstance(joint, Pin) and span and (name not in tables.pins or tables.pins[name].angle is None):
            joints.by_name[name] = _turned_into(joint, span)
    return tuple(inputs), start


def _turned_into(pin: Pin, span: tuple[float, float]) -> Pin:
    """A link that is drawn at −160° and works between 170° and 250° is at 200°."""
    if min(span) - 1e-9 <= pin.q0 <= max(span) + 1e-9:
        return pin
    return replace(pin, q0=pin.q0 + math.tau * round((sum(span) / 2 - pin.q0) / math.tau))


def _other_mentions(tables: ModelFile) -> Iterator[tuple[Keys, str]]:
    yield from ((("outputs", index), name) for index, name in enumerate(tables.outputs))
    yield from ((("branch", name), name) for name in tables.branch)


def _gear(name: str, table: GearTable, joints: Joints) -> Gear:
    values, keys = joints.sketch.values, ("gears", name)
    units = joints.unit(table.follower, (*keys, "follower")), joints.unit(table.driver, (*keys, "driver"))
    if table.driver == table.follower:
        raise values.file.error(f"'{table.driver}' is geared to itself; name two joints", *keys, "follower")
    ratio = values.number(table.ratio, _RATIO_UNITS.get(units, ""), (*keys, "ratio"))
    return Gear(name, table.driver, table.follower, ratio)


def _gravity(tables: ModelFile, values: Values) -> Vec3:
    x, y = values.pair(tables.gravity, "m/s^2", ("gravity",))
    length = values.number(1, "m", ("length_unit",))
    is_bare = not any(isinstance(part, str) for part in tables.gravity)
    if is_bare and length != 1 and math.isclose(math.hypot(x, y) * length, 9.81, rel_tol=0.03):
        message = f"gravity is in m/s², not {tables.length_unit}/s²; give the Earth's as [0, -9.81]"
        raise values.file.error(message, "gravity")
    return (x, y, 0.0) if tables.plane == "xy" else (x, 0.0, y)


def _source(tables: ModelFile, joints: Joints) -> Source:
    """Where parts share a name, the solver's errors are most often about the last kind listed here."""
    places: dict[str, Keys] = {"": ("inputs",) if tables.inputs else ("links",)}
    for table in ("forces", "torques", "springs", "joint_loads", "gears", "cams", "links"):
        places |= {name: (table, name) for name in getattr(tables, table)}
    places |= {
        f"{name}_{part}": ("cylinders", name) for name in tables.cylinders for part in ("barrel", "rod")
    }
    places |= joints.defined_at
    file = joints.sketch.values.file
    places |= {name: (*keys, "range") for name, (_, keys) in _input_tables(tables, file).items()}
    return Source(file.file, {name: file.line(*keys) for name, keys in places.items()})


def _mass_notes(tables: ModelFile, sketch: Sketch) -> Iterator[str]:
    links = [name for name, link in tables.links.items() if link.mass is None and name != GROUND]
    links += [name for name, cylinder in tables.cylinders.items() if cylinder.mass is None]
    if links:
        yield (
            f"No mass is given for {', '.join(links)}, so steel bars {show(bar_width(sketch), 'm', 3)} "
            "square are assumed. Positions and speeds do not depend on that; forces do."
        )


def _sketch_notes(drawn: Model, assembled: Model, sketch: Sketch) -> Iterator[str]:
    shift, name = max(
        (math.dist(before.child_at or before.at, after.at), before.name)
        for before, after in zip(drawn.joints, assembled.joints, strict=True)
    )
    if shift > _FAR_FROM_SKETCH * sketch.size:
        yield (
            f"Joint {name} assembles {show(shift, 'm', 3)} from where it is sketched. Check the drawing in "
            "the report; if it is the wrong assembly, sketch the points nearer to the right one."
        )
