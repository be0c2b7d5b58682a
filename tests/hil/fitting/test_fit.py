"""What a fit recovers, what it admits that it cannot, and the rig that it writes."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.fitting import fit
from linkrig.hil.rig.rig_file import load_rig
from tests.hil.fitting.logs import TRUTH, misses, record, save

EXAMPLES = Path(__file__).parents[3] / "examples"
FIVE = tuple(TRUTH)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.fixture(scope="module")
def found(rig, rows, tmp_path_factory):
    return fit(rig, save(tmp_path_factory.mktemp("log") / "log.csv", rows))


def test_a_noisy_log_from_the_other_plant_gives_every_parameter_within_a_tenth(found):
    missed = misses(found)
    assert found.passed and set(missed) == {*FIVE, "bearing_friction"}
    assert max(missed.values()) < 0.1


def test_the_uncertainties_cover_the_truth(found):
    for name, missed in misses(found).items():
        assert missed < 3 * found.uncertainties[name] / found.values[name] < 0.2


def test_the_fitted_model_follows_the_log_in_open_loop(found):
    before, after = (np.std(model - found.measured, axis=1) for model in (found.before, found.after))
    assert (after < before / 10).all()


def test_five_times_the_noise_still_gives_the_chosen_parameters(rig, tmp_path):
    cylinder = rig.machine.scaled(friction=TRUTH["friction"]).cylinder
    machine = replace(rig.machine.scaled(**TRUTH | {"friction": 1.0}), cylinder=cylinder)
    rows = record(machine, "pybullet")
    rows += np.random.default_rng(0).normal(size=rows.shape) * [0, 0, 1e-4, 1e5, 1e5]
    missed = misses(fit(rig, save(tmp_path / "log.csv", rows), parameters=FIVE))
    assert set(missed) == set(FIVE) and max(missed.values()) < 0.1


def test_a_poor_start_still_leads_to_the_truth(rig, tmp_path):
    truth = {"valve_gain": 0.5, "overlap": 2.0, "friction": 2.0, "inertia": 2.2, "bulk_modulus": 0.5}
    missed = misses(fit(rig, save(tmp_path / "log.csv", record(rig.machine.scaled(**truth)))), truth)
    assert len(missed) == 6 and max(missed.values()) < 0.1


@pytest.mark.parametrize(
    ("name", "table", "key", "value"),
    [
        ("viscous", "cylinder", "viscous", 3e4),
        ("bearing_viscous", "load", "viscous", 160.0),
        ("leakage", "cylinder", "leakage", 1e-6),
        ("valve_leakage", "valve", "leakage", 1e-6),
        ("hysteresis", "valve", "hysteresis", 0.03),
        ("valve_frequency", "valve", "frequency", 5.0),
    ],
)
def test_further_parameters_are_fitted_when_asked_for(rig, tmp_path, name, table, key, value):
    changed = getattr(rig.machine, table).model_copy(update={key: value})
    log = save(tmp_path / "log.csv", record(replace(rig.machine, **{table: changed})))
    (path,) = fit(rig, log, parameters=[name, "valve_gain", "inertia"]).write_rig(tmp_path / "fitted.toml")
    assert getattr(getattr(load_rig(path).machine, table), key) == pytest.approx(value, rel=0.02)


def spoilt(rows, how):
    rows, random = rows.copy(), np.random.default_rng(1)
    if how == "lost rows":
        return rows[random.random(len(rows)) > 0.3]
    if how == "jitter":
        rows[:, 0] += random.uniform(-0.003, 0.003, len(rows))
    if how == "blanks":
        rows[:, 1:][random.random((len(rows), 4)) < [0.02, 0.3, 0.3, 0.3]] = np.nan
    if how == "glitches":
        rows[50::97, 2], rows[60::89, 3] = 0.0, 390e5
    return {"slow": rows[::5], "begun in motion": rows[100:]}.get(how, rows)


@pytest.mark.parametrize(
    "how", ["glitches", "blanks", *map(slow, ["lost rows", "jitter", "slow", "begun in motion"])]
)
def test_an_untidy_log_gives_the_same_machine(rig, rows, tmp_path, how):
    found = fit(rig, save(tmp_path / "log.csv", spoilt(rows, how)))
    missed = misses(found)
    missed.pop("friction", None)  # The seals' is a tenth of all friction, and the first to blur.
    assert found.passed and len(missed) == 5 and max(missed.values()) < 0.1
    assert any("left out, on lines 52, 62" in text for text in found.warnings) == (how == "glitches")


def test_sensor_delays_are_taken_from_the_rig(rig, tmp_path):
    sensors = rig.machine.sensors
    late = {
        name: getattr(sensors, name).model_copy(update={"delay": 0.03}) for name in ("stroke", "pressure")
    }
    machine = replace(rig.machine, sensors=sensors.model_copy(update=late))
    rows = record(machine.scaled(**TRUTH))
    rows[::2, 2] = np.nan
    missed = misses(fit(replace(rig, machine=machine), save(tmp_path / "log.csv", rows)))
    assert max(missed[name] for name in ("valve_gain", "overlap", "inertia", "bulk_modulus")) < 0.01


def test_a_log_at_rest_identifies_nothing(rig, tmp_path):
    found = fit(rig, save(tmp_path / "log.csv", record(rig.machine, moves=(0, 0, 0), start=0.42)))
    assert not found.passed and not found.values
    assert sum("This log cannot" in text for text in found.warnings) == 6


def test_one_size_of_command_cannot_tell_gain_from_overlap(rig, tmp_path):
    rows = record(rig.machine.scaled(**TRUTH), moves=(0.5,) * 6)[100:]
    found = fit(rig, save(tmp_path / "log.csv", rows))
    assert "overlap" not in found.values
    assert any("cannot tell overlap from valve_gain, so it stays at 10 %" in text for text in found.warnings)
    assert "The value of valve_gain takes up any error in the rig's overlap." in found.warnings


def test_swapped_pressures_fail_the_fit(rig, rows, tmp_path):
    found = fit(rig, save(tmp_path / "log.csv", rows[:500, [0, 1, 2, 4, 3]]))
    assert not any(check.passed for check in found.checks[2:4])
    assert "trust none of its values" in found.warnings[0] and "pressures are swapped" in found.warnings[0]


def test_pressures_in_the_wrong_unit_are_named(rig, rows, tmp_path):
    in_psi = rows[:300] * [1, 1, 1, 14.5, 14.5]
    assert "their unit" in fit(rig, save(tmp_path / "log.csv", in_psi), parameters="valve_gain").cause


def test_an_unknown_parameter_or_scenario_is_named(rig, rows, tmp_path):
    with pytest.raises(InputError, match="did you mean 'inertia'"):
        fit(rig, "log.csv", parameters=["inerta"])
    with pytest.raises(InputError, match="did you mean 'cold-oil'"):
        fit(rig, save(tmp_path / "log.csv", rows), scenario="cold")


@pytest.mark.parametrize(
    ("runs", "scenario"), [slow(simulate, "cold-oil"), (simulate, "open-loop"), slow(bench, "slew")]
)
def test_it_reads_the_logs_of_simulate_and_bench(rig, tmp_path, runs, scenario):
    actual = replace(rig, machine=rig.machine.scaled(**TRUTH))
    found = fit(rig, runs(actual, scenarios=scenario, plant="pybullet", out=tmp_path)[scenario].log)
    assert found.scenario == scenario and found.recording.supply is not None
    assert found.passed and len(found.values) == 6 and max(misses(found).values()) < 0.1


def test_a_run_with_a_fault_is_fitted_up_to_the_fault(rig, tmp_path):
    log = simulate(rig, scenarios="sensor-open", out=tmp_path)["sensor-open"].log
    found = fit(rig, log, parameters="valve_gain")
    assert found.time[-1] == pytest.approx(rig.scenarios["sensor-open"].faults[0].at - 0.01)
    assert found.passed and misses(found, {})["valve_gain"] < 0.01
    assert "before the run's fault (stroke sensor open)" in found.warnings[0]


def test_the_written_rig_is_the_fitted_machine_and_keeps_its_comments(rig, found, tmp_path):
    (path,) = found.write_rig(tmp_path / "fitted.toml")
    machine = load_rig(path).machine
    for table in ("cylinder", "valve", "oil", "load"):
        written, fitted = (
            getattr(each, table).model_dump(
                exclude_none=True, exclude={"swinging", "kind", "rod_side", "port"}
            )
            for each in (machine, found.machine)
        )
        assert written == pytest.approx(fitted, rel=1e-3)
    assert machine.cylinder.breakaway == pytest.approx(1.5 * machine.cylinder.friction, rel=1e-3)
    assert {line for line in rig.text.splitlines() if "#" in line} <= set(
        path.read_text("utf-8").splitlines()
    )


def test_the_written_rig_still_finds_its_codec(rig, found, tmp_path):
    text = rig.text + '[codec]\nkind = "python"\nclass = "link/mine.py:Mine"\n'
    moved = replace(found, rig=replace(rig, text=text, file=str(tmp_path / "rig.toml")))
    assert 'class = "../link/mine.py:Mine"' in moved.write_rig(tmp_path / "out/fitted.toml")[0].read_text(
        "utf-8"
    )


def test_a_rig_in_its_place_is_kept(found, tmp_path):
    (tmp_path / "fitted.toml").write_text("# mine")
    assert found.write_rig(tmp_path / "fitted.toml")[1].read_text() == "# mine"


@pytest.mark.slow
def test_a_boom_gives_its_weight_and_its_fitted_rig_can_be_fitted_again(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    boom, truth = load_rig(tmp_path / "examples/boom.toml"), TRUTH | {"weight": 1.2}
    machine = boom.machine.scaled(**truth)
    hoses = machine.cylinder.model_copy(update={"hose_modulus": boom.machine.cylinder.hose_modulus})
    actual = replace(boom, machine=replace(machine, cylinder=hoses))
    log = simulate(actual, scenarios="open-loop", plant="pybullet", out=tmp_path)["open-loop"].log
    found = fit(boom, log)
    assert found.passed and max(misses(found, truth)[name] for name in truth) < 0.1
    assert "gives bearing_friction only to ±" in found.warnings[0]

    again = fit(found.write_rig(tmp_path / "out/fitted.toml")[0], log, parameters="weight")
    text = again.write_rig(tmp_path / "out/again.toml")[0].read_text("utf-8")
    (line,) = (line for line in text.splitlines() if line.startswith("weight_factor"))
    assert again.rig.name == "boom"
    assert line.count("fitted") == 1 and again.values["weight"] == pytest.approx(1.2, rel=0.01)


def test_the_command_reads_a_loggers_file_and_writes_a_rig_and_a_report(linkrig, rows, tmp_path):
    save(tmp_path / "log.csv", (rows - [0, -1.5, 0.35, 0, 0]) * [1e3, 8, 1e3, 1e-5, 1e-5], "t,I,Weg,p1,p2")
    flags = "--column command=I --command-range 4,20 --stroke-offset 350mm --unit time=ms --unit stroke=mm"
    ran = linkrig(
        "fit", "log.csv", *flags.split(), "--unit=pressure_a=bar", "--unit=pressure_b=bar", "--json"
    )
    assert ran.status == 0 and ran.json["passed"]
    assert ran.json["estimates"]["bulk_modulus"]["value"] == pytest.approx(0.7 * 8e8, rel=0.01)
    assert load_rig(tmp_path / "linkrig-out/fitted.toml").machine.valve.overlap == pytest.approx(
        0.14, rel=0.01
    )
    assert "The log and the model" in (tmp_path / "linkrig-out/report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_command_writes_no_rig_from_a_fit_that_failed(linkrig, rows, tmp_path):
    save(tmp_path / "log.csv", rows[:500, [0, 1, 2, 4, 3]])
    assert linkrig("fit", "log.csv").status == 1
    assert [path.name for path in (tmp_path / "linkrig-out").iterdir()] == ["report.html"]


def test_the_command_refuses_a_rig_without_a_log(linkrig):
    ran = linkrig("fit", "rig.toml")
    assert ran.status == 2 and "linkrig fit rig.toml log.csv" in ran.stderr


def test_a_valve_off_its_centre_is_named_until_that_is_fitted(rig, found, tmp_path):
    valve = rig.machine.valve.model_copy(update={"offset": -0.04})
    log = save(tmp_path / "log.csv", record(replace(rig.machine, valve=valve)))
    blind = fit(rig, log, parameters="overlap")
    assert "likely cause is a valve off its centre" in blind.warnings[0]
    told = fit(rig, log, parameters=blind.warnings[0].partition("--parameter ")[2].split(","))
    assert not any("above the noise" in text for text in (*told.warnings, *found.warnings))
    assert told.values == pytest.approx({"overlap": 0.1, "valve_offset": -0.04}, rel=0.01)


def test_the_written_rig_keeps_its_units(rig, rows, tmp_path):
    (tmp_path / "rig.toml").write_text(rig.text.replace('"2 L/min"', '"0.5 gpm"'), "utf-8")
    found = fit(tmp_path / "rig.toml", save(tmp_path / "log.csv", rows))
    (path,) = found.write_rig(tmp_path / "fitted.toml")
    # The truth is 2.5 L/min, or 0.6604 gpm.
    assert re.search(r'rated_flow = "0.660\d? gpm"', path.read_text("utf-8"))
