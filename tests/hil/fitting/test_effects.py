"""Fits without pressures, effects of the valve that the rig lacks, predictions, and causes of a misfit."""

import numpy as np
import pytest

from linkrig.hil.fitting import LogLayout, fit
from linkrig.hil.rig.rig_file import load_rig
from linkrig.report.sections.fit import fit_section
from linkrig.sim.plants import make_plant
from tests.hil.fitting.logs import record, save

MODEL = """\
gravity = [0, -9.81]
[parameters]
spring = "0 N/m"
[points]
foot = [0, 0]
head = [0, 0.3]
[links]
ground = ["foot"]
table = { points = ["head"], mass = "2500 kg" }
[slides]
lift = { link = "table", along = "90 deg", from = "foot" }
[inputs]
lift = { range = ["0 mm", "600 mm"] }
[joint_loads.spring]
joint = "lift"
stiffness = "spring"
rest = "300 mm"
"""
RIG = """\
model = "lift.toml"
[cylinder]
bore = "70 mm"
rod = "40 mm"
hose_volume = "1.5 L"
friction = "700 N"
viscous = "30000 N*s/m"
[oil]
bulk_modulus = "700 MPa"
[supply]
pressure = "180 bar"
[sensors.stroke]
resolution = "0.05 mm"
[sensors.pressure]
noise = "0.2 bar"
[valve]
rated_flow = "8 L/min"
rated_drop = "7 bar"
overlap = "20 %"
frequency = "6 Hz"
"""
LEVELS = (
    0,
    0.35,
    -0.3,
    0.9,
    0,
    -0.95,
    0.55,
    -0.5,
    0.75,
    -0.7,
    0,
    0.28,
    0.65,
    -0.4,
    -0.8,
    0.45,
    0,
    -0.6,
    0.8,
    0,
)
BENT = [[0.2, 0], [0.6, 0.3], [1, 1]]
STROKE_ALONE = "time [s],command [%],stroke [m]"


@pytest.fixture(scope="module")
def lift(tmp_path_factory):
    """Loads the rig with more lines at the end of its valve."""
    folder = tmp_path_factory.mktemp("lift")
    (folder / "lift.toml").write_text(MODEL)

    def lift(more=""):
        (folder / "rig.toml").write_text(RIG + more)
        return load_rig(folder / "rig.toml")

    return lift


def rows_of(machine):
    return record(machine, moves=LEVELS, dwell=0.7, start=0.3, tick=0.02)


def fitted(rig, rows, folder, pressures=False, **keywords):
    log = folder / "log.csv"
    return fit(
        rig, save(log, rows) if pressures else save(log, rows[:, :3] * [1, 100, 1], STROKE_ALONE), **keywords
    )


def speeds(machine):
    """Steady, at commands that the log lacks."""
    found = []
    with make_plant(machine) as plant:
        for command in (-0.9, -0.45, 0.4, 0.7, 0.85):
            plant.reset(0.3)
            found.append(plant.advance(command, 1.5).speed)
    return np.array(found)


def test_a_stroke_alone_gives_the_valve_and_invents_nothing(lift, tmp_path):
    rig = lift()
    found = fitted(rig, rows_of(rig.machine.scaled(valve_gain=0.1, overlap=1.2)), tmp_path)
    assert found.passed and [check.name for check in found.checks[1:-1]] == ["Stroke, RMS misfit"]
    assert found.values == pytest.approx({"valve_gain": 0.8 / 6e4, "overlap": 0.24}, rel=0.02)
    assert found.prediction.horizon == 5 and found.prediction.error < 1e-4 < found.prediction.still_error / 20
    assert "5 s predictions" in dict(fit_section(found).facts)
    # Ten times the area.
    assert "0.1 times the rig's rated flow. A bore of about 221 mm" in found.warnings[-1]


@pytest.mark.parametrize(
    ("more", "pressures", "expected"),
    [
        ('dead_time = "130 ms"', False, {"dead_time": 0.13}),
        ('rated_flow_pb = "4 L/min"\nrated_flow_at = "4 L/min"', False, {"retract_gain": 0.5}),
        pytest.param(
            'rated_flow_pb = "6 L/min"\nrated_flow_bt = "6 L/min"',
            True,
            {"port_b_gain": 0.75},
            marks=pytest.mark.slow,
        ),
        pytest.param('compensator = "40 bar"', True, {"compensator": 40e5}, marks=pytest.mark.slow),
    ],
)
def test_an_effect_that_the_rig_lacks_is_found_and_written(lift, tmp_path, more, pressures, expected):
    actual = lift(more).machine
    found = fitted(lift(), rows_of(actual), tmp_path, pressures)
    effects = {each.name: found.values[each.name] for each in found.sought if each.name in found.values}
    assert found.passed and effects == pytest.approx(expected, rel=0.02)
    written = load_rig(found.write_rig(tmp_path / "fitted.toml")[0]).machine
    assert speeds(written) == pytest.approx(speeds(actual), rel=0.01)


@pytest.mark.parametrize(
    ("actual", "typed"),
    [
        (f"curve = {BENT}", ""),
        pytest.param("curve = [[0.65, 0], [1, 1]]", "", marks=pytest.mark.slow),
        pytest.param(f"curve = {BENT}\ncurve_retract = [[0.2, 0], [1, 0.6]]", "", marks=pytest.mark.slow),
        ("curve = [[0.3, 0], [0.65, 0.3], [1, 1]]", f"curve = {BENT}"),
    ],
)
def test_a_curve_is_found_or_moved_and_written(lift, tmp_path, actual, typed):
    machine = lift(actual).machine
    found = fitted(lift(typed), rows_of(machine), tmp_path)
    written = load_rig(found.write_rig(tmp_path / "fitted.toml")[0]).machine
    assert found.passed and written.valve.curve
    assert speeds(written) == pytest.approx(speeds(found.machine), rel=2e-3)
    assert speeds(written) == pytest.approx(speeds(machine), abs=0.03 * speeds(machine).max())


def test_a_part_that_the_rig_lacks_can_be_asked_for(lift, tmp_path):
    rows = rows_of(lift('compensator = "40 bar"').machine)
    found = fitted(lift(), rows, tmp_path, pressures=True, parameters="compensator")
    assert found.passed and found.values == pytest.approx({"compensator": 40e5}, rel=0.01)


def test_an_on_off_valve_gives_its_flow_and_its_dead_time(lift, tmp_path):
    actual = lift('kind = "on-off"\ndead_time = "50 ms"').machine.scaled(valve_gain=0.6)
    found = fitted(lift('kind = "on-off"'), rows_of(actual), tmp_path)
    assert "overlap" not in found.values
    assert [found.values["valve_gain"], found.values["dead_time"]] == pytest.approx(
        [4.8 / 6e4, 0.05], rel=0.03
    )


def test_the_predictions_know_nothing_of_the_stretch_that_they_predict(lift, tmp_path):
    rig = lift()
    rows = rows_of(rig.machine)
    rows[rows[:, 0] > 9.1, 1] *= 0.7
    found = fitted(rig, rows, tmp_path, parameters=["valve_gain", "overlap"])
    ahead = found.prediction
    with make_plant(rig.machine) as plant:
        first = int(np.searchsorted(rows[:, 0], ahead.start - 1e-9))
        plant.reset(0.3)
        strokes = np.array([0.3] + [plant.advance(command, 0.02).stroke for command in rows[:-1, 1]])
    assert ahead.start < 9.1 and ahead.error == pytest.approx(
        np.sqrt(np.mean((strokes - rows[:, 2])[first:] ** 2)), rel=0.02
    )
    assert any("predicts the rest poorly" in text for text in found.warnings)


def test_a_failure_names_the_effect_that_was_left_out(lift, tmp_path):
    found = fitted(lift(), rows_of(lift('dead_time = "200 ms"').machine), tmp_path, parameters="valve_gain")
    assert not found.passed
    assert "likely cause is dead time" in found.warnings[0] and found.warnings[0].endswith(
        "valve_gain,dead_time"
    )


@pytest.mark.slow
def test_a_failure_names_a_load_that_changes_along_the_stroke(lift, tmp_path):
    moves = (0.6, 0.6, 0.6, 0.6, -0.6, -0.6, -0.6, -0.6, -0.6, -0.6, -0.6, 0.6, 0.6, 0.6) * 2
    rows = record(
        lift('[parameters]\nspring = "160 kN/m"').machine, moves=moves, dwell=1.0, start=0.25, tick=0.02
    )
    assert "a spring or a weight that the model lacks" in fitted(lift(), rows, tmp_path).warnings[0]


def test_a_stroke_that_hardly_moves_identifies_nothing(lift, tmp_path):
    rig = lift()
    found = fitted(rig, record(rig.machine, moves=(0, 0, 0, 0.21), dwell=0.3, start=0.3), tmp_path)
    assert not found.passed and not found.values


@pytest.fixture(scope="module")
def sound(lift):
    """The rig, and a log of the very machine that it describes."""
    rig = lift()
    rows = rows_of(rig.machine)
    rows.flags.writeable = False
    return rig, rows


def with_column(rows, column, values):
    rows = rows.copy()
    rows[:, column] = values
    return rows


def test_a_long_drift_that_ignores_the_command_fails(sound, tmp_path):
    time = np.arange(2400) / 20
    command = np.repeat(np.random.default_rng(0).choice([0.3, 0.4, 0.5, 0.6], 120), 20)
    rows = np.column_stack([time, command, 0.05 + 0.004 * time + 0.01 * np.sin(time / 7)])
    found = fitted(sound[0], rows, tmp_path, parameters="valve_gain")
    assert found.values and not found.passed and "hardly moves with the command" in found.cause


def test_a_steady_drift_at_rest_still_gives_a_leak(lift, tmp_path):
    rows = record(lift('leakage = "0.3 L/min"').machine, moves=(0,), dwell=30, start=0.3, tick=0.02)
    found = fitted(lift(), rows, tmp_path, pressures=True, parameters="valve_leakage")
    assert found.passed and found.values == pytest.approx({"valve_leakage": 0.3 / 6e4}, rel=0.02)


def test_a_stroke_of_pure_noise_fails_beside_sound_pressures(sound, tmp_path):
    rig, rows = sound
    noise = np.random.default_rng(0).normal(0.3, 0.03, len(rows))
    found = fitted(rig, with_column(rows, 2, noise), tmp_path, pressures=True, parameters="valve_gain")
    assert [check.name for check in found.checks if not check.passed] == ["Stroke, RMS misfit"]


def test_a_value_at_the_end_of_its_range_fails(sound, tmp_path):
    rig, rows = sound
    small = with_column(rows, 2, 0.3 + (rows[:, 2] - 0.3) / 104)
    found = fitted(rig, small, tmp_path, parameters="valve_gain")
    assert [check.name for check in found.checks if not check.passed] == [
        "Parameters at the end of their range"
    ]
    assert "a wrong unit" in found.cause


def test_the_advice_on_a_duty_around_a_centre_works(sound, tmp_path):
    rig, rows = sound
    duty = with_column(rows, 1, 0.5 + rows[:, 1] / 2)
    assert fitted(rig, duty, tmp_path, parameters="valve_gain").cause.endswith("--command-range=0,100")
    assert fitted(
        rig, duty, tmp_path, parameters="valve_gain", layout=LogLayout(command_range=(0, 100))
    ).passed


def test_a_pause_of_the_logger_is_named_and_spoils_nothing(sound, tmp_path):
    rig, rows = sound
    kept = (np.abs(rows[:, 0] - 3) > 0.99) & (np.abs(rows[:, 0] - 11) > 0.3)
    found = fitted(rig, rows[kept], tmp_path)
    assert found.passed and found.values == pytest.approx({"valve_gain": 8 / 6e4, "overlap": 0.2}, rel=0.01)
    assert found.prediction.error < 1e-4
    assert "no rows from 2 to 4 s, the longest of 2 gaps" in found.warnings[0]


def test_a_slow_channel_is_followed_as_closely_as_a_fast_one(sound, tmp_path):
    rig, rows = sound
    creeping = with_column(rows, 2, rows[:, 2] + 3e-4 * rows[:, 0])
    sparse = with_column(creeping, 2, np.where(np.arange(len(rows)) % 5, np.nan, creeping[:, 2]))
    every, few = (
        fitted(rig, each, tmp_path, parameters="valve_gain").checks[1] for each in (creeping, sparse)
    )
    assert few.value == pytest.approx(every.value, rel=0.1)


def test_an_angle_sensors_volts_give_the_chutes_valve(rig, tmp_path):
    sensed = load_rig_text(rig.text.replace("[sensors.stroke]", "[sensors.output]"), tmp_path)
    rows = record(sensed.machine.scaled(valve_gain=1.2))
    volts = np.interp(rows[:, 2], rig.machine.curves.stroke, np.degrees(rig.machine.curves.output)) / 72
    log = save(tmp_path / "log.csv", np.column_stack([rows[:, :2], volts]), "time [s],cmd,angle [V]")
    found = fit(sensed, log, layout=LogLayout(calibration={0: "0 deg", 5: "360 deg"}))
    assert found.passed and found.values == pytest.approx({"valve_gain": 2.4 / 6e4, "overlap": 0.1}, rel=0.02)
    assert "°" in dict(fit_section(found).facts)["5 s predictions"]


def load_rig_text(text, folder):
    (folder / "rig.toml").write_text(text, "utf-8")
    return load_rig(folder / "rig.toml")
