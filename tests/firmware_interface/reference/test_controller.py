"""The state machine, in Python and in C."""

import math

import pytest

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.wire.framing import FrameReader
from linkrig.firmware_interface.wire.messages import REPLY, Control, Demand, Fault, Group, State
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.hosts import PULLED, SAFETY, STILL, TICK, Board, ClockedPort, Host, await_reply

BROKEN = PULLED._replace(stroke=0.0)
DEMAND = Demand(9.0, STILL.stroke, STILL.output, STILL.gear_ratio, STILL.load, STILL.reduced_mass)


def status(reply):
    return reply.state, reply.faults, reply.command != 0.0


MOVING = (State.ACTIVE, 0, True)
RESTING = (State.DISABLED, 0, False)
LOST = (State.FAULT, Fault.HOST_LOST, False)


def test_nothing_moves_without_handshake_parameters_and_enable(new_device):
    link = FrameLink(ClockedPort(new_device()))

    def tick(control):
        link.send(TICK * link.sequence, control, PULLED)
        return status(await_reply(link))

    assert tick(Control.ENABLE) == (State.INIT, 0, False)
    link.connect(TICK, lockstep=True)
    assert tick(Control.ENABLE) == (State.INIT, 0, False)
    assert link.configure(PARAMETERS, SAFETY) == ("safety", "trajectory", "drive", "gains")
    assert [tick(control) for control in (1, 0, 1, 0)] == [RESTING, RESTING, MOVING, RESTING]


def test_stop_overrides_enable_which_must_then_rise_again(new_device):
    host = Host(new_device())
    controls = (1, Control.ENABLE | Control.STOP, 1, 0, 1)
    assert [status(host.tick(PULLED, it)) for it in controls] == [MOVING, RESTING, RESTING, RESTING, MOVING]


def test_a_fault_stays_until_reset_and_enable_rise_in_turn(new_device):
    host, faulted = Host(new_device()), (State.FAULT, Fault.STROKE_SENSOR, False)
    assert status(host.tick(PULLED, Control.ENABLE | Control.RESET)) == MOVING
    assert status(host.tick(BROKEN, Control.ENABLE | Control.RESET)) == faulted
    assert [status(host.tick(PULLED, control)) for control in (3, 0, 1, 4, 1)] == 5 * [faulted]
    assert [status(host.tick(PULLED, control)) for control in (3, 1, 0, 1)] == [*3 * [RESTING], MOVING]


def test_in_real_time_the_watchdog_speaks_once_by_its_own_clock(new_device):
    host = Host(new_device(), lockstep=False)
    host.wait(2**32 / 1e6 - 0.05)
    host.tick()
    host.wait(0.079)
    assert host.receive(0.0) is None
    host.wait(0.002)
    alarm = host.receive(0.0)
    assert (status(alarm), alarm.sequence, host.receive(0.0)) == (LOST, None, None)
    assert status(host.tick()) == LOST


def test_in_lockstep_only_the_frames_tell_the_time(new_device):
    host = Host(new_device())
    host.tick()
    host.port.now += 1000
    assert status(host.tick()) == MOVING
    for silence, expected in ((0.04, MOVING), (0.079, MOVING), (0.08, LOST)):
        host.send_silence(host.time + silence)
        assert status(await_reply(host)) == expected


def test_the_trajectory_keeps_to_the_hosts_time_through_lost_ticks(new_device):
    whole, lossy = Host(new_device()), Host(new_device())
    for number in range(30):
        expected = whole.tick().reference
        if number % 5 in (2, 3):
            lossy.wait(TICK)
        else:
            assert lossy.tick().reference == pytest.approx(expected, abs=1e-5)
    assert expected > PULLED.output + 0.02


def test_a_tick_after_a_long_gap_does_not_revive_the_drive(new_device):
    host = Host(new_device())
    host.tick()
    host.wait(0.5)
    assert status(host.tick()) == LOST


def test_repeated_and_overtaken_ticks_are_answered_but_not_acted_on(new_device):
    device = new_device()
    host = Host(device, lockstep=False)
    old = host.encode(0.0, Control.ENABLE, BROKEN)
    latest = host.encode(TICK, Control.ENABLE, PULLED)

    def answer(data, now):
        return REPLY.unpack(FrameReader().feed(device.receive(data, now))[-1].payload)

    first = answer(latest, 0.0)
    assert first[0] > 0
    assert answer(latest, 0.03) == answer(old, 0.06) == first
    assert answer(latest, 0.09)[2:] == (State.FAULT, Fault.HOST_LOST)


def test_even_an_overtaken_stop_counts(new_device):
    host = Host(new_device())
    stop = host.encode(0.0, Control.STOP, PULLED)
    host.tick()
    host.port.write(stop)
    assert status(host.tick()) == RESTING


def test_wrapping_counters_change_nothing(new_device):
    plain, wrapping = Host(new_device()), Host(new_device(), lockstep=False)
    wrapping.sequence = 2**16 - 10
    wrapping.wait(2**32 // 10_000 / 100 - 0.15)
    commands = [[host.tick().command for _ in range(25)] for host in (plain, wrapping)]
    assert commands[0] == commands[1]
    assert all(commands[0])
    assert wrapping.errors == (0, 0)


def test_a_restart_forgets_everything(new_device):
    host = Host(new_device())
    host.tick()
    host.send_restart(host.time)
    assert status(await_reply(host)) == status(host.tick()) == (State.INIT, 0, False)
    assert host.read_back(Group.GAINS) == (False, ())


def test_gains_are_read_back_and_cannot_change_while_active(new_device):
    host = Host(new_device())
    assert host.read_back(Group.GAINS) == (True, pytest.approx(PARAMETERS.gains, rel=1e-7))
    host.tick()
    with pytest.raises(NoVerdictError, match="refused WRITE: its state forbids"):
        host.configure(PARAMETERS, SAFETY)


@pytest.mark.parametrize(
    ("parameters", "safety"),
    [
        (PARAMETERS._replace(drive=PARAMETERS.drive._replace(area_a=0.0)), SAFETY),
        (PARAMETERS, SAFETY._replace(watchdog=0.0)),
        (PARAMETERS, SAFETY._replace(watchdog=1e6)),
        (PARAMETERS, SAFETY._replace(stroke_min=0.6)),
        (PARAMETERS, SAFETY._replace(pressure_max=1e300)),
    ],
)
def test_unsound_parameters_keep_it_from_being_enabled(new_device, parameters, safety):
    host = Host(new_device())
    with pytest.raises(NoVerdictError, match="out of range"):
        host.configure(parameters, safety)
    assert status(host.tick()) == (State.INIT, 0, False)


@pytest.mark.parametrize(
    ("field", "value", "fault"),
    [
        ("stroke", math.nan, Fault.STROKE_SENSOR),
        ("pressure_b", math.inf, Fault.PRESSURE_SENSOR),
        ("pressure_supply", -1e7, Fault.PRESSURE_SENSOR),
        ("setpoint", math.nan, Fault.BAD_DEMAND),
        ("load", -1e300, Fault.BAD_DEMAND),
    ],
)
@pytest.mark.parametrize("running", [False, True])
def test_a_senseless_number_is_a_fault(new_device, field, value, fault, running):
    host = Host(new_device())
    host.tick(PULLED, Control(running))
    assert status(host.tick(PULLED._replace(**{field: value}))) == (State.FAULT, fault, False)


@pytest.mark.parametrize(("stroke", "inward"), [(0.509, -1), (0.351, 1)])
def test_past_a_soft_limit_the_valve_opens_only_the_way_back(new_device, stroke, inward):
    def commands(direction):
        host = Host(new_device())
        return [host.tick(STILL._replace(stroke=stroke, setpoint=8.6 + direction)).command for _ in range(10)]

    assert commands(-inward) == 10 * [0.0]
    assert all(command * inward > 0 for command in commands(inward))


def test_real_outputs_are_never_driven_while_the_plant_is_simulated(new_device):
    board = Board()
    host = Host(new_device(board))
    assert [status(host.tick()) for _ in range(5)] == 5 * [MOVING]
    with pytest.raises(NoVerdictError, match="refused DEMAND"):
        host.demand(DEMAND, Control.ENABLE)
    assert board.driven == []


def test_a_real_rig_reports_its_sensors_and_moves_only_once_armed(new_device):
    board = Board()
    host = Host(new_device(board), simulated=False)
    first = host.demand(DEMAND, Control.ENABLE)
    assert (status(first), first.readings, first.clock) == (RESTING, pytest.approx(board.readings), TICK)
    host.demand(DEMAND, Control.NONE)
    assert not any(board.driven)
    board.readings = board.readings._replace(stroke=0.431)
    armed = host.demand(DEMAND, Control.ENABLE)
    assert (status(armed), armed.reference) == (MOVING, pytest.approx(8.6 + 20 * 0.001))
    assert board.driven[-1] == pytest.approx(armed.command)
    assert (status(host.demand(DEMAND, Control.STOP)), board.driven[-1]) == (RESTING, 0.0)


@pytest.fixture
def armed(new_device):
    board = Board()
    host = Host(new_device(board), lockstep=True, simulated=False)
    host.demand(DEMAND, Control.NONE)
    assert status(host.demand(DEMAND, Control.ENABLE)) == MOVING
    return host, board


def test_a_real_rigs_watchdog_ignores_lockstep_and_its_fault_outlives_a_handshake(armed):
    host, board = armed
    host.port.now += 0.1
    assert (status(host.receive(0.0)), board.driven[-1]) == (LOST, 0.0)
    host.connect(TICK, lockstep=False, simulated=False)
    assert [status(host.demand(DEMAND, control)) for control in (2, 0, 2)] == [LOST, LOST, RESTING]


@pytest.mark.parametrize("restart", [False, True])
def test_a_real_rigs_fault_outlives_a_bench_which_does_not_see_it(armed, restart):
    host, _ = armed
    host.port.now += 0.1
    assert status(host.receive(0.0)) == LOST
    for _ in range(2):
        host.connect(TICK, lockstep=True)
        assert [status(host.tick(PULLED, control)) for control in (2, 1)] == [RESTING, MOVING]
        assert host.tick(BROKEN).faults == Fault.STROKE_SENSOR
    if restart:
        host.send_restart(host.time)
    host.connect(TICK, lockstep=False, simulated=False)
    host.configure(PARAMETERS, SAFETY)
    assert [status(host.demand(DEMAND, control)) for control in (0, 1, 2)] == [LOST, LOST, RESTING]
    host.connect(TICK, lockstep=True)
    host.connect(TICK, lockstep=False, simulated=False)
    assert status(host.demand(DEMAND, Control.NONE)) == RESTING


def test_a_bench_that_takes_over_a_real_rig_centres_its_valve(armed):
    host, board = armed
    host.connect(TICK, lockstep=True)
    assert (status(host.tick()), board.driven[-1]) == (MOVING, 0.0)


def test_a_real_rig_refuses_simulated_readings_and_restarts(armed):
    host, _ = armed
    with pytest.raises(NoVerdictError, match="refused TICK"):
        host.tick()
    host.send_restart(host.time)
    with pytest.raises(NoVerdictError, match="refused RESTART"):
        await_reply(host)


def test_a_controller_without_sensors_cannot_drive_a_rig(new_device):
    with pytest.raises(NoVerdictError, match="'example' has no sensors"):
        Host(new_device(), simulated=False)
