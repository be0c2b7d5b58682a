"""A PID written from the report's words and tables alone gives the run that the tune predicted."""

import numpy as np
import pytest

from linkrig.hil.scenarios.trajectory import plan_of
from linkrig.hil.tuning.run import tune
from linkrig.report.sections.tuning import tuning_sections
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import make_plant
from tests.hil.benches import EXAMPLES, loaded
from tests.hil.tuning.problems import NO_SPREAD, Here


def figure(text):
    return float(next(word for word in text.split() if word[0].isdigit()))


def typed_in(tables):
    """The step of such a sketch, in degrees and counts."""
    gain = {row[0].split()[0]: float(row[-2]) for row in tables["Gains"].rows}
    forms = tables["The PID in three forms"]
    p, i, d, d_share = map(figure, forms.rows[-1][1:])
    error_share = figure(forms.caption.partition("likewise, with")[2].replace(". ", " ") or "1")
    sign = -1 if "negate" in forms.caption else 1
    angles, *feeds = np.array(next(t for name, t in tables.items() if "Feed-forward" in name).rows, float).T
    last, change, error, total = None, 0.0, 0.0, 0.0

    def step(setpoint, speed, angle):
        nonlocal last, change, error, total
        change += d_share * ((0.0 if last is None else angle - last) - change)
        error += error_share * (setpoint - angle - error)
        last = angle
        if abs(setpoint - angle) < gain["dead_band"] and not speed:
            total = 0.0
            return 0.0
        total = np.clip(total + i * error, -gain["integral_limit"], gain["integral_limit"])
        feed = speed * np.interp(angle, angles, feeds[int(sign * speed < 0)])
        wanted = sign * (p * error + total - d * change + feed)
        way = "extend" if wanted > 0 else "retract"
        return np.sign(wanted) * round(min(abs(wanted) + gain[f"least_{way}"], gain[f"most_{way}"]))

    return step


@pytest.mark.parametrize(("name", "full", "ramp"), [("steering", 255, "20°/s"), ("chute_pid", 1000, "30°/s")])
def test_the_printed_pid_follows_as_predicted(name, full, ramp):
    rig = loaded(EXAMPLES / f"{name}.toml")
    options = {"keep": rig.gains._fields, "spread": NO_SPREAD, "compare": False, "executor": Here()}
    result = tune(rig, scenarios="slew", **options)
    section, tick, slew = tuning_sections(result)[0], 1 / rig.rate, rig.scenarios["slew"]
    assert any(f"ramped at {ramp}" in note for note in section.notes)
    step, plan = typed_in({table.title: table for table in section.tables}), plan_of(slew, tick)
    nominal, sensors, errors = NominalModel(rig.machine), Sensors(rig.machine, tick), []
    # The plan's speeds are means over a tick.
    speeds = (plan.speed + np.append(plan.speed[1:], 0.0)) / 2
    with make_plant(rig.machine) as plant:
        state = plant.reset(nominal.stroke_at(slew.start))
        for ideal, speed in zip(plan.ideal, speeds, strict=True):
            errors.append(state.output - ideal)
            angle = nominal.at(sensors.read(state)[0])[0]
            state = plant.advance(step(*np.degrees([ideal, speed, angle])) / full, tick)
    predicted = result.outcomes["after"].error[0]
    assert np.abs(errors).max() == pytest.approx(np.abs(predicted).max(), rel=0.1)
    assert np.abs(errors - predicted).max() < slew.limits.rest
