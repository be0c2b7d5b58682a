"""What sound and faulty sensors read."""

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sensors import CHANNELS, Sensors
from linkrig.sim.plants import PlantState
from tests.sim.hydraulics.machines import chute, near, ram

TICK = 0.01
RANGES = {"stroke": {"range": (0.0, 1.0)}, "pressure": {"range": (0.0, 4e7)}}


def fitted(seed=0, **keys):
    return Sensors(ram(sensors={name: RANGES[name] | keys.get(name, {}) for name in RANGES}), TICK, seed)


def read(sensors, strokes, pressure=1e7):
    """A row for each channel."""
    states = (PlantState(0, stroke, 0, 0, pressure, pressure, pressure, 0, False) for stroke in strokes)
    return np.array([sensors.read(state) for state in states]).T


def test_readings_are_rounded_to_the_bits_or_the_resolution():
    sensors = fitted(stroke={"bits": 8}, pressure={"resolution": "3 bar"})
    assert read(sensors, [0.31])[:, 0] == near([79 / 255, 99e5, 99e5, 99e5], 1e-12)


def test_a_rod_resting_in_mid_stroke_reads_steadily():
    assert read(fitted(stroke={"bits": 12}), [0.5 - 1e-9, 0.5, 0.5 + 1e-9])[0] == near(
        [2048 / 4095] * 3, 1e-12
    )


def test_readings_stay_in_range():
    stroke, pressure, *_ = read(fitted(), [-0.1, 1.2], pressure=5e7)
    assert (stroke.tolist(), pressure[0]) == ([0, 1], 4e7)


@pytest.mark.parametrize("delay", [0.004, 0.03, 0.255])
def test_a_delay_need_not_be_whole_ticks(delay):
    time = TICK * np.arange(90)
    assert read(fitted(stroke={"delay": delay}), time)[0] == pytest.approx(np.maximum(time - delay, 0))


def test_noise_has_its_size_is_white_and_follows_the_seed():
    def noise(seed):
        return read(fitted(seed, pressure={"noise": "1 bar"}), np.zeros(5000))[1:] / 1e5 - 100

    first = noise(1)
    assert (first == noise(1)).all()
    apart = np.vstack([first, noise(2), np.roll(first, 1)])
    assert apart @ apart.T / 5000 == pytest.approx(np.eye(9), abs=0.06)


@pytest.mark.parametrize(
    ("fault", "size", "expected"),
    [
        ("stuck", None, [0.2, 0.2, 0.2]),
        ("open", None, [-0.25] * 3),
        ("shorted", None, [1.25] * 3),
        ("drifting", 2.0, [0.2, 0.32, 0.44]),
        ("drifting", None, [0.2, 0.3005, 0.401]),
    ],
)
def test_a_fault_spoils_one_channel_until_it_is_mended(fault, size, expected):
    sensors = fitted()
    read(sensors, [0.1])
    sensors.set_fault("stroke", fault, size)
    stroke, *pressures = read(sensors, [0.2, 0.3, 0.4])
    assert stroke == near(expected, 1e-12) and np.ptp(pressures) == 0
    sensors.set_fault("stroke", None)
    assert read(sensors, [0.5])[0] == [0.5]


@pytest.mark.parametrize("channel", range(4))
def test_any_channel_can_turn_noisy(channel):
    sensors = fitted()
    sensors.set_fault(CHANNELS[channel], "noisy", 0.25)
    assert read(sensors, np.full(2000, 0.5)).std(axis=1) == near(0.25 * np.eye(4)[channel], 0.05)


def test_an_unknown_sensor_or_fault_is_named():
    with pytest.raises(InputError, match="did you mean 'pressure_a'"):
        fitted().set_fault("presure_a", "open")
    with pytest.raises(InputError, match="did you mean 'shorted'"):
        fitted().set_fault("stroke", "short")


def test_a_machine_without_pressure_sensors_reads_none_and_has_none_to_fail():
    machine = ram(sensors={"pressure": False})
    sensors = Sensors(machine, TICK)
    assert not machine.sensors.has_pressure and ram().sensors.has_pressure
    assert read(sensors, [0.3])[:, 0].tolist() == [0.3, 0, 0, 0]
    with pytest.raises(InputError, match="no sensor of pressure_a"):
        sensors.set_fault("pressure_a", "open")


@pytest.fixture(scope="module")
def angle_sensed():
    return chute(sensors={"output": {"range": ["0 deg", "360 deg"], "resolution": "2 deg", "delay": "20 ms"}})


def degrees_at(machine, strokes):
    model = NominalModel(machine)
    return np.degrees([model.at(stroke)[0] for stroke in strokes])


def test_an_angle_sensor_rounds_and_delays_the_angle(angle_sensed):
    strokes = np.linspace(*angle_sensed.stroke, 50)
    told = degrees_at(angle_sensed, read(Sensors(angle_sensed, TICK), strokes)[0])
    assert told[2:] == pytest.approx(2 * np.round(degrees_at(angle_sensed, strokes)[:-2] / 2), abs=1e-9)
    coarsest = np.radians(2) / np.abs(angle_sensed.curves.gear_ratio).min()
    assert angle_sensed.sensors.stroke.step(angle_sensed.stroke_sensor_range) == near(coarsest)


@pytest.mark.parametrize(
    ("channel", "fault", "size", "expected"),
    [
        ("stroke", "open", None, -90),
        ("output", "shorted", None, 450),
        ("output", "drifting", np.radians(100), 141),
    ],
)
def test_an_angle_sensor_fails_in_angles(angle_sensed, channel, fault, size, expected):
    sensors, stroke = Sensors(angle_sensed, TICK), NominalModel(angle_sensed).stroke_at(np.radians(140))
    sensors.set_fault(channel, fault, size)
    assert degrees_at(angle_sensed, read(sensors, [stroke] * 2)[0])[1] == near(expected)
