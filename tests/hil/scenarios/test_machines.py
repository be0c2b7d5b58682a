"""What the checks say of the machine itself, and which scenarios a machine with other parts gets."""

import pytest

from linkrig.common.errors import InputError
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig.rig_file import load_rig
from linkrig.report.sections.bench import bench_sections
from tests.hil.benches import failures, other_notes, write_rig

MODEL = """
gravity = [0, -9.81]
plane = "xz"
[points]
base = [0, 0]
table = [0, {side}0.2]
[links]
ground = ["base"]
table = {{ points = ["table"], mass = 2000 }}
[slides]
ram = {{ link = "table", along = "{side}90 deg", from = "base" }}
[inputs.ram]
range = [0.1, 0.5]
"""
LIFT = """
model = "model.toml"
supply.pressure = "160 bar"
motion.rate = "50 mm/s"
[cylinder]
bore = "80 mm"
rod = "56 mm"
hose_volume = "0.2 L"
friction = "400 N"
viscous = "15000 N*s/m"
{cylinder}
[valve]
rated_flow = "30 L/min"
rated_drop = "35 bar"
overlap = "5 %"
frequency = "20 Hz"
"""


def lift(folder, more="", cylinder="", hanging=False):
    """Two tonnes that stand on a cylinder, or hang from its rod."""
    (folder / "model.toml").write_text(MODEL.format(side="-" * hanging), encoding="utf-8")
    return load_rig(write_rig(folder, more, LIFT.format(cylinder=cylinder)))


def test_cavitation_fails_a_check_and_its_advice_cures_it(tmp_path):
    run = simulate(lift(tmp_path, hanging=True), scenarios="slew")["slew"]
    (check,) = (check for check in run.checks if check.name == "cavitation")
    torn = run.trace["time"][run.trace["true_pressure_a"] <= -0.9e5]
    assert not check.passed and "chamber A" in check.note and "anti_cavitation" in check.advice
    assert (check.value, check.time) == pytest.approx((len(torn) / 100, torn[0]))
    cured = simulate(lift(tmp_path, "[protection]\nanti_cavitation = true", hanging=True), scenarios="slew")
    assert "slew: cavitation" not in failures(cured)


def test_a_load_that_falls_is_reported_and_a_valve_on_the_cylinder_holds_it(tmp_path):
    result = simulate(lift(tmp_path), scenarios=["hose-burst", "stop-back", "sensor-open"])
    burst = result["hose-burst"]
    height = burst.trace["true_output"]
    assert burst.fall == pytest.approx(height.max() - height[-1], rel=0.02) and burst.fall > 0.05
    assert "The load fell by" in burst.notes[0] and failures(result) == {}
    assert result["stop-back"].notes == result["sensor-open"].notes == ()

    limit = '[limits]\nfall = "10 mm"\n'
    assert list(failures(simulate(lift(tmp_path, limit), scenarios="hose-burst"))) == [
        "hose-burst: fall of the load"
    ]
    valve = '[protection]\ncounterbalance_a = { setting = "70 bar", pilot_ratio = 3 }'
    assert failures(simulate(lift(tmp_path, limit + valve), scenarios="hose-burst")) == {}


def test_a_drive_that_leaks_badly_fails_on_its_travel_after_a_stop(tmp_path):
    rig = lift(tmp_path, cylinder='leakage = "20 L/min"', hanging=True)
    found = failures(simulate(rig, scenarios="stop-at-rest"))
    assert "stop-at-rest: travel after stop" in found and not any("valve" in name for name in found)


def test_a_scenario_that_needs_what_the_machine_lacks_is_skipped_by_name(tmp_path):
    mine = (
        '[scenarios.mine]\nlike = "hose-burst"\nfaults = [{ kind = "hose-burst-b", at = 1, expect = "stop" }]'
    )
    rig = lift(tmp_path, mine, cylinder='kind = "single-acting"')
    result = simulate(rig, scenarios=["mine", "overpressure-b", "overpressure"])
    assert [run.scenario.name for run in result.runs] == ["overpressure"]
    assert all("single-acting" in result.skipped[name] for name in ("mine", "overpressure-b"))


def test_an_on_off_valve_on_a_single_acting_cylinder_with_one_sensor_is_judged_sensibly(tmp_path):
    (tmp_path / "model.toml").write_text(MODEL.format(side=""), encoding="utf-8")
    base = (
        LIFT.format(cylinder='kind = "single-acting"').partition("[valve]")[0].replace("50 mm/s", "20 mm/s")
    )
    tables = """
[valve]
kind = "on-off"
rated_flow = "8 L/min"
rated_drop = "35 bar"
opening_time = "50 ms"
closing_time = "50 ms"
[controller]
law = "three-point"
[sensors]
pressure = false
"""
    names = ["step-middle", "slope-hold", "open-loop", "end-stop", "stop", "sensor-open-back", "overpressure"]
    result = simulate(write_rig(tmp_path, tables, base), scenarios=names)
    assert failures(result) == {}
    assert result.skipped == {"overpressure": "the machine has no pressure sensors"}
    assert result["end-stop"].trace["true_stroke"][-1] == pytest.approx(0.5)
    assert set(result["open-loop"].trace["command"]) == {-1, 0, 1}
    assert result["step-middle"].trace["command"].any()
    panels = bench_sections(result)[2].figures[0].panels
    (pressures,) = (panel for panel in panels if panel.y_label.startswith("Pressure"))
    assert [series.label for series in pressures.series] == ["A", "B"]


def test_a_rig_can_leave_out_one_scenario(tmp_path):
    tables = '[scenarios.trailer]\nleave_out = "we tow none"\n[scenarios.again]\nlike = "trailer"'
    rig = load_rig(write_rig(tmp_path, tables))
    assert "trailer" not in rig.groups["all"] and "again" in rig.groups["motion"]
    result = simulate(rig, scenarios=["sensor-open", "sensor-shorted"])
    assert (other_notes(result), result.skipped) == (("The rig leaves out trailer: we tow none.",), {})
    assert [each.name for each in rig.select("trailer")] == ["trailer"]


def test_a_stored_scenario_keeps_its_meaning_though_a_standard_one_has_its_name(tmp_path):
    tables = """
[scenarios.stop]
setpoints = [["1 s", "100 deg"]]
[scenarios.Long-Run]
duration = "9 s"
[scenarios.disable]
stop_within = "0.3 s"
"""
    rig = load_rig(write_rig(tmp_path, tables))
    assert rig.groups["motion"][-2:] == ("stop", "Long-Run")
    assert {"standard-stop", "standard-long-run"} <= set(rig.groups["faults"])
    assert (
        rig.scenarios["stop"].controls == () and rig.scenarios["stop"].limits == rig.scenarios["slew"].limits
    )
    assert rig.scenarios["disable"].controls and rig.scenarios["disable"].stop_within == 0.3
    with pytest.raises(InputError, match="differ only in case"):
        load_rig(write_rig(tmp_path, '[scenarios.Wind-Up]\nduration = "9 s"'))
