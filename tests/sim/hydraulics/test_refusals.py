"""Impossible hydraulics are refused on their line, with the way out."""

import pytest

from linkrig.common.errors import InputError
from linkrig.common.toml_files import BadKey
from linkrig.hil.rig.rig_file import load_rig
from tests.sim.hydraulics.machines import lift

RIG = """\
model = "chute"
[cylinder]
bore = "63 mm"
rod = "32 mm"
hose_volume = "0.15 L"
[valve]
rated_flow = "2 L/min"
rated_drop = "5 bar"
[supply]
pressure = "160 bar"
[oil]
[protection]
[load]
[environment]
[sensors.stroke]
[sensors.pressure]
"""


def rig_with(folder, table, line):
    """The rig's path, with `line` at the head of `table` in place of any like it, and that line's number."""
    key = line.partition(" = ")[0]
    lines = [other for other in RIG.splitlines() if other.partition(" = ")[0] != key]
    place = lines.index(f"[{table}]") + 1
    (folder / "rig.toml").write_text("\n".join([*lines[:place], line, *lines[place:], ""]))
    return folder / "rig.toml", place + 1


@pytest.mark.parametrize(
    ("table", "line", "message"),
    [
        ("cylinder", 'rod = "70 mm"', "does not fit a bore of 63 mm"),
        ("cylinder", "bore = 63", "63 m is not plausible; give 1 mm to 3 m"),
        ("cylinder", "hose_volume = 0", "not plausible"),
        ("cylinder", 'friction = "-5 N"', "not plausible"),
        ("cylinder", 'breakaway = "100 N"\nfriction = "200 N"', "give at least 200 N"),
        (
            "cylinder",
            'stroke = ["340 mm", "510 mm"]',
            "344.9 mm, where the linkage locks up; start it at 345",
        ),
        ("cylinder", 'stroke = ["350 mm", "600 mm"]', "locks up; end it at"),
        ("cylinder", 'stroke = ["510 mm", "350 mm"]', "lower end first"),
        ("cylinder", 'joint = "chute"', "unknown slide 'chute'"),
        ("cylinder", 'output = "shute"', "did you mean 'chute'"),
        ("cylinder", 'output = "base"', "stops and turns back"),
        ("cylinder", 'stroke = ["0 mm", "160 mm"]', "from pin to pin"),
        ("cylinder", 'kind = "duoble-rod"', "did you mean 'double-rod'"),
        ("cylinder", 'kind = "double"', "kind counts its rods"),
        ("cylinder", 'kind = "single-acting"', "nothing pushes this single-acting cylinder back"),
        ("valve", 'rated_drop = "2 L/min"', "is a flow; give a pressure"),
        ("cylinder", "count = 0", "at least 1"),
        ("cylinder", 'port = "b"', "has both ports"),
        ("valve", "curve = [[0.2, 0], [0.6, 0.5], [1, 0.4]]", "falls from 0.5 to 0.4"),
        ("valve", "curve = [[0.2, 0], [0.2, 0.5], [1, 1]]", "in rising order"),
        ("valve", "curve_retract = [[20, 0], [100, 100]]", 'from 0 to 1 or as "60 %"'),
        ("valve", "curve = [0.2, 0.6, 1]", "pairs of command and share"),
        ("valve", "curve = [[0.2, 0.1], [1, 1]]", "starts open"),
        ("valve", "curve = [[0.2, 0], [1, 0]]", "never opens"),
        ("valve", "curve = [[0.95, 0], [1, 1]]", "opens too late"),
        ("valve", "dead_time = 60", "60 s is not plausible"),
        ("valve", 'compensator = "200 bar"', "would never act"),
        ("valve", 'opening_time = "40 ms"', 'add kind = "on-off"'),
        (
            "valve",
            'coil = { resistance = "24 ohm", rated_current = "2 A", voltage = "12 V" }\nkind = "on-off"',
            "0.46 A",
        ),
        ("supply", 'load_sensing = "160 bar"', "leaves nothing for the load"),
        ("supply", "load_sensing = true", 'load_sensing = "20 bar"'),
        ("supply", 'margin_droop = "5 bar"', "give both of those"),
        ("supply", 'open_centre = "4 bar"', "add pump_flow"),
        ("supply", 'open_centre = "4 bar"\nload_sensing = "20 bar"', "needs a closed centre"),
        (
            "protection",
            'counterbalance_a = { setting = "900 bar", pilot_ratio = 3 }',
            "cannot pilot this valve",
        ),
        ("protection", 'counterbalance_b = { setting = "90 bar" }', "lacks the key 'pilot_ratio'"),
        ("environment", "coil_temperature = 80", "outside -40 to 200 °C"),
        ("valve", "rated_flow = 2", "not plausible"),
        ("valve", "overlap = 10", "give -100 % to 60 %"),
        ("valve", 'frequency = "50 rad/s"', "give a frequency"),
        ("supply", 'pressure = "20 L/min"', "is a flow; give a pressure"),
        ("supply", "pressure = 160", "160 Pa is not plausible"),
        ("supply", "pressure = nan", "not finite"),
        ("supply", 'tank = "200 bar"', "give under 80 bar"),
        ("oil", 'bulk_modulus = "-800 MPa"', "not plausible"),
        ("oil", 'viscosity_100 = "50 cSt"', "oil thins as it warms"),
        ("protection", 'shock_flow = "210 bar"', "is a pressure; give a flow"),
        ("load", 'friction = "150 N"', "is a force; give a torque"),
        ("load", 'viscous = "-1 N*m*s/rad"', "negative"),
        ("load", 'swinging = ["lever"]', "unknown spare input"),
        ("environment", "oil_temperature = 40", "outside -40 to 150 °C"),
        ("environment", "slope = 10", "overhangs"),
        ("environment", 'effort = "1e300 N*m"', "not plausible"),
        ("sensors.stroke", 'range = ["0 mm", "160 mm"]', "cover 350 mm to 510 mm"),
        ("sensors.stroke", 'resolution = "0.1 mm"\nbits = 12', "give one of them"),
        ("sensors.pressure", 'range = ["0 bar", "100 bar"]', "cannot read the supply"),
    ],
)
def test_it_is_refused_on_its_line(tmp_path, table, line, message):
    path, number = rig_with(tmp_path, table, line)
    with pytest.raises(InputError) as caught:
        load_rig(path)
    assert message in caught.value.message and caught.value.line == number


def test_the_stroke_that_the_refusal_offers_is_accepted(tmp_path):
    with pytest.raises(InputError) as caught:
        load_rig(rig_with(tmp_path, "cylinder", 'stroke = ["300 mm", "510 mm"]')[0])
    offered = caught.value.message.partition("start it at ")[2].removesuffix(" or more")
    assert (
        load_rig(rig_with(tmp_path, "cylinder", f'stroke = ["{offered}", "510 mm"]')[0]).machine.stroke[0]
        < 0.346
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('range = ["100 deg", "120 deg"]', "misses part of the travel; cover"),
        ("range = [-400, 400]", "not plausible"),
        ('noise = "1 mm"', "give an angle"),
        ('resolution = "0.1 deg"\nbits = 12', "give one of them"),
    ],
)
def test_a_wrong_output_sensor_is_refused_on_its_line(tmp_path, line, message):
    (tmp_path / "rig.toml").write_text(f"{RIG}[sensors.output]\n{line}\n")
    with pytest.raises(InputError, match=message) as caught:
        load_rig(tmp_path / "rig.toml")
    assert caught.value.line == RIG.count("\n") + 2


def test_a_counterbalance_valve_set_below_the_load_is_offered_a_setting_that_holds():
    def holding(setting):
        return lift(protection={"counterbalance_a": {"setting": setting, "pilot_ratio": 3}})

    with pytest.raises(BadKey, match=r"puts 100 bar on A.*set it to 130 bar") as caught:
        holding("90 bar")
    assert caught.value.keys == ("protection", "counterbalance_a", "setting")
    assert holding("130 bar").protection.counterbalance_a.setting == 130e5


def test_a_single_acting_cylinder_fed_on_the_wrong_side_is_told_its_port():
    with pytest.raises(BadKey, match='write port = "a"'):
        lift(cylinder={"kind": "single-acting", "port": "b"})


def test_the_command_exits_with_2(linkrig, tmp_path):
    rig_with(tmp_path, "cylinder", 'rod = "70 mm"')
    ran = linkrig("simulate", "rig.toml")
    assert ran.status == 2 and "rig.toml:3: a rod of 70 mm" in ran.stderr
