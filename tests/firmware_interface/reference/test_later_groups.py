"""The PID, the three-point law and the circuit as uploaded groups, and hosts and firmware that know none."""

import itertools
import math

import pytest

from linkrig.common.errors import NoVerdictError
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.reference import pid
from linkrig.firmware_interface.reference.device import Device
from linkrig.firmware_interface.wire.framing import Frame, FrameReader, encode_frame
from linkrig.firmware_interface.wire.messages import Control, Fault, Feature, Group, Kind, State, pack_values
from linkrig.firmware_interface.wire.parameters import (
    GROUP_FIELDS,
    LAW_GROUPS,
    Circuit,
    PidGains,
    ThreePointGains,
    flattened,
)
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.hosts import PULLED, SAFETY, STILL, TICK, ClockedPort, Example, Host

PROPORTIONAL = PidGains(
    kp=2.0, ki=0.0, kd=0.0, filter=0.0, integral_limit=0.2, dead_band=0.0, least_extend=0.1,
    least_retract=0.1, most_extend=1.0, most_retract=1.0, feed_extend=0.0, feed_retract=0.0,
)  # fmt: skip
PID = PARAMETERS._replace(gains=PROPORTIONAL)
ON_OFF = PARAMETERS._replace(gains=ThreePointGains(0.02, 0.01, 0.01, 0.0, 0.0))
PLAIN = Circuit.plain(PARAMETERS.drive)
WAY = PLAIN.extend._replace(slowest=0.03, fastest=0.06)
UNSENSED = PLAIN._replace(pressure_sensors=0.0, extend=WAY, retract=WAY)
EDGE_VALUES = -2e12, -1, 0, 1e-13, 1e-3, 0.6, 0.7, 0.99, 1, 1.5, 2, 60, 61, 1e12, 2e12, math.inf, math.nan
BLIND = STILL._replace(pressure_a=math.nan, pressure_b=math.nan, pressure_supply=math.nan)


def pushed_back(host):
    """The command once the output has been pushed 0.1 from a setpoint that it had reached."""
    host.connect(TICK, lockstep=True)
    host.tick(STILL)
    return host.tick(STILL._replace(output=STILL.output - 0.1)).command


def test_the_gains_last_written_choose_the_law(new_device):
    host = Host(new_device())
    first = pushed_back(host)
    for parameters, name, command in (
        (PID, "pid", 0.3),
        (ON_OFF, "three_point", 1),
        (PARAMETERS, "gains", first),
    ):
        host.tick(STILL, Control.STOP)
        assert host.configure(parameters, SAFETY) == ("safety", "trajectory", "drive", name)
        assert pushed_back(host) == pytest.approx(command, abs=1e-5)
    assert host.read_back(Group.PID) == (True, ())


@pytest.mark.parametrize("law", [PARAMETERS, PID, ON_OFF], ids=["gains", "pid", "three-point"])
def test_both_languages_accept_the_same_values_of_every_parameter(new_c_device, law):
    groups = {
        Group.SAFETY: SAFETY,
        Group.TRAJECTORY: law.trajectory,
        Group.DRIVE: law.drive,
        LAW_GROUPS[type(law.gains)]: law.gains,
        Group.CIRCUIT: PLAIN,
    }
    devices = Device(Example()), new_c_device()
    for device in devices:
        Host(device, parameters=law)
    verdicts = set()
    for group, sound in groups.items():
        sound = flattened(sound)
        for place, value in itertools.product(range(len(sound)), (*EDGE_VALUES, None)):
            values = sound if value is None else (*sound[:place], value, *sound[place + 1 :])
            request = encode_frame(Frame(Kind.WRITE, 0, 0, bytes([group]) + pack_values(values)))
            python, c = (FrameReader().feed(device.receive(request, 0.0))[0].payload[1] for device in devices)
            assert python == c, (GROUP_FIELDS[group][place], value)
            verdicts.add(python)
    assert verdicts == {0, 1}


def test_a_host_that_knows_no_circuit_does_not_inherit_one(new_device):
    host = Host(new_device())
    assert host.configure(PID, SAFETY, UNSENSED)[-1] == "circuit"
    assert host.tick(BLIND).state == State.ACTIVE
    host.connect(TICK, lockstep=True)
    host.configure(PID, SAFETY)
    assert host.tick(BLIND).faults == Fault.PRESSURE_SENSOR


@pytest.mark.parametrize(
    ("parameters", "circuit"),
    [
        (PARAMETERS, UNSENSED),
        (PID, PLAIN._replace(retract=WAY._replace(most_start=1.0))),
        (PID, PLAIN._replace(compensator=math.inf)),
        (PID._replace(gains=PROPORTIONAL._replace(most_extend=1.5)), None),
        (PID._replace(gains=PROPORTIONAL._replace(ki=-1.0)), None),
        (ON_OFF._replace(gains=ON_OFF.gains._replace(pause=-1.0)), None),
    ],
)
def test_what_it_cannot_run_keeps_it_from_being_enabled(new_device, parameters, circuit):
    host = Host(new_device())
    with pytest.raises(NoVerdictError, match="out of range"):
        host.configure(parameters, SAFETY, circuit)
    assert host.tick(PULLED).state == State.INIT


def test_firmware_with_only_the_reference_law_is_not_given_a_pids_gains():
    controller = Example()
    controller.taken_groups = [Group.SAFETY, Group.TRAJECTORY, Group.DRIVE, Group.GAINS]
    host = Host(Device(controller))
    assert host.configure(PARAMETERS, SAFETY, PLAIN) == ("safety", "trajectory", "drive", "gains")
    with pytest.raises(NoVerdictError, match=r"another control law .*only the group GAINS"):
        host.configure(PID, SAFETY)


def test_a_law_that_has_no_group_can_be_built_in():
    link = FrameLink(ClockedPort(Device(Example(law=pid, gains=PROPORTIONAL))))
    assert not link.connect(TICK, lockstep=True).features & (Feature.GAINS | Feature.PID)
    assert pushed_back(Host(link.port.device)) == pytest.approx(0.3, abs=1e-5)
