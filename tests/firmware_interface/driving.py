"""A controller steering the real chute, whose faults the test switches on."""

import math
from functools import cache

from linkrig.firmware_interface.wire.messages import Sample
from linkrig.hil.rig.rig_file import load_rig
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import make_plant
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.hosts import TICK, Host

ONSET = 2.0

chute = cache(load_rig)


@cache
def nominal():
    return NominalModel(chute().machine)


@cache
def plant():
    return make_plant(chute().machine, "compiled")


def drive(devices, fault=(), *, start=65, end=245, duration=5.0, **limits):
    """Yields the plant's state and each device's reply. All get the same ticks, and the first one steers.

    `fault` is a plant's fault, or a sensor, its fault and perhaps a size. `start` and `end` are in degrees.
    """
    hosts = [Host(device, chute().safety._replace(**limits), PARAMETERS) for device in devices]
    sensors = Sensors(chute().machine, TICK)
    state = plant().reset(nominal().stroke_at(math.radians(start)))
    for number in range(round(duration / TICK)):
        if fault and number == round(ONSET / TICK):
            (plant() if len(fault) == 1 else sensors).set_fault(*fault)
        readings = sensors.read(state)
        output, *model = nominal().at(readings[0])
        replies = [host.tick(Sample(math.radians(end), output, *readings, *model)) for host in hosts]
        yield state, replies
        state = plant().advance(replies[0].command, TICK)
