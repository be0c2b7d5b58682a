"""The chute and the boom with the valves, supplies and sensors of mobile machines."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import tomlkit

from linkrig.hil.rig.rig_file import load_rig

BOOM = Path(__file__).parents[2] / "examples" / "boom.toml"

_HOLDING = 'protection.counterbalance_a = { setting = "150 bar", pilot_ratio = 3 }'
# The rig, and the keys that change in it. False takes one out.
CHANGES = {
    "angle": (None, "sensors = { stroke = false, output = { bits = 12 } }"),
    "coarse angle": (None, "sensors = { stroke = false, output = { bits = 10 } }"),
    "curves": (
        None,
        'valve = { overlap = false, dead_time = "120 ms", rated_flow_bt = "1.2 L/min" }',
        "valve.curve = [[0.25, 0], [0.6, 0.15], [1, 1]]",
        "valve.curve_retract = [[0.15, 0], [0.3, 0.5], [1, 0.8]]",
    ),
    "coil": (
        None,
        'valve = { overlap = "30 %", hysteresis = "4 %" }',
        'valve.coil = { resistance = "5 ohm", rated_current = "2 A", voltage = "12 V" }',
    ),
    "on-off": (
        None,
        'valve = { kind = "on-off", opening_time = "60 ms", closing_time = "40 ms", frequency = false }',
        'controller.law = "three-point"',
    ),
    "load sensing": (BOOM, 'valve.compensator = "7 bar"', 'supply.load_sensing = "20 bar"', _HOLDING),
    "open centre": (BOOM, 'supply = { open_centre = "4 bar", pump_flow = "30 L/min" }', _HOLDING),
    "single-acting": (BOOM, 'cylinder.kind = "single-acting"'),
}


def mobile_text(name, pressure_sensors=False):
    """With a PID and its starting gains, unless the valve is an on/off one."""
    base, *changes = CHANGES[name]
    rig = tomlkit.parse(load_rig().text if base is None else base.read_text(encoding="utf-8")).unwrap()
    rig["model"] = "chute" if base is None else base.with_name(rig["model"]).as_posix()
    rig.pop("gains", None)
    rig.pop("limits")
    rig["controller"] = {"law": "pid"}
    for table, keys in (each for line in changes for each in tomlkit.parse(line).unwrap().items()):
        rig[table] = {key: value for key, value in (rig.get(table, {}) | keys).items() if value is not False}
    if not pressure_sensors:
        rig["sensors"]["pressure"] = False
    return tomlkit.dumps(rig)


@cache
def mobile_rig(name, pressure_sensors=False):
    with TemporaryDirectory() as folder:
        Path(folder, "rig.toml").write_text(mobile_text(name, pressure_sensors), encoding="utf-8")
        return load_rig(Path(folder, "rig.toml"))
