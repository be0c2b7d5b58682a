"""The compiled plant with its controller, beside Exudyn's HydraulicActuatorSimple on the chute's slew.

Exudyn's actuator has no overlap, spool lag or dry friction, so both run without them. It has no controller
to run either: it is played our controller's commands. Each solver's error is measured against its own run
at a much shorter step, and Exudyn is timed at ever shorter steps until its heading is as accurate as at our
default one. Then the whole default drive is timed on both of our plants. All times are CPU times.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import exudyn
import numpy as np
from exudyn import itemInterface as items

from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.tuning.closed_loop import close_loop
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.sim.hydraulics.circuit import resting_state
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import make_plant

RIG = load_rig()
SLEW, TICK = RIG.scenarios["slew"], 1 / RIG.rate
START = NominalModel(RIG.machine).stroke_at(SLEW.start)
LINKS = ("lever", "coupler", "chute")


def simplified(machine: Machine) -> Machine:
    machine = machine.scaled(friction=0.0, overlap=0.0)
    return replace(machine, valve=machine.valve.model_copy(update={"frequency": None, "laminar_drop": 1.0}))


def build(system: exudyn.MainSystem, machine: Machine) -> tuple[object, object, object]:
    """Three bodies, four pins and the actuator. Returns the actuator, the chute's node and the pressures'."""
    model = assemble(machine.model, {machine.joint: START})
    bodies, nodes = {"ground": system.AddObject(items.ObjectGround())}, {}
    for body in map(model.body, LINKS):
        nodes[body.name] = system.AddNode(items.NodeRigidBody2D(referenceCoordinates=[*body.centre, 0]))
        bodies[body.name] = system.AddObject(
            items.ObjectRigidBody2D("", body.mass, body.inertia, nodeNumber=nodes[body.name])
        )

    def marker(body: str, joint: str) -> object:
        arm = np.subtract(model.joint(joint).at, model.body(body).centre if body in LINKS else 0.0)
        return system.AddMarker(items.MarkerBodyPosition(bodyNumber=bodies[body], localPosition=[*arm, 0]))

    for pin in map(model.joint, ("lever", "chute", "lever_tip", "chute_arm")):
        system.AddObject(
            items.RevoluteJoint2D(markerNumbers=[marker(pin.parent, pin.name), marker(pin.child, pin.name)])
        )
    turns = (system.AddNode(items.NodePointGround()), 0), (nodes["chute"], 2)
    bearing = [
        system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=node, coordinate=k)) for node, k in turns
    ]
    system.AddObject(items.CoordinateSpringDamper(markerNumbers=bearing, damping=machine.output_damping))

    rest = resting_state(machine, START)
    pressures = system.AddNode(
        items.NodeGenericODE1(
            referenceCoordinates=[0, 0],
            initialCoordinates=[rest.pressure_a, rest.pressure_b],
            numberOfODE1Coordinates=2,
        )
    )
    actuator = items.HydraulicActuatorSimple(
        markerNumbers=[marker("ground", "base"), marker("lever", "eye")],
        nodeNumbers=[pressures],
        offsetLength=machine.stroke[0],
        strokeLength=machine.stroke[1] - machine.stroke[0],
        chamberCrossSection0=machine.area_a,
        chamberCrossSection1=machine.area_b,
        hoseVolume0=machine.cylinder.hose_volumes[0],
        hoseVolume1=machine.cylinder.hose_volumes[1],
        actuatorDamping=machine.seal_damping,
        oilBulkModulus=machine.oil_modulus,
        nominalFlow=machine.valve.gain,
        systemPressure=machine.supply.pressure,
        tankPressure=machine.supply.tank,
        useChamberVolumeChange=True,
    )
    return system.AddObject(actuator), nodes["chute"], pressures


def theirs(machine: Machine, commands: np.ndarray, steps: int) -> tuple[np.ndarray, float]:
    """Rows of heading and pressure A before each command, with `steps` to a tick; and the CPU time."""
    container = exudyn.SystemContainer()
    system = container.AddSystem()
    actuator, chute, pressures = build(system, machine)
    kind = exudyn.OutputVariableType.Coordinates
    sensors = [
        system.AddSensor(
            items.SensorNode(nodeNumber=node, storeInternal=True, writeToFile=False, outputVariableType=kind)
        )
        for node in (chute, pressures)
    ]
    # Its trapezoidal rule samples the valve at the ends of steps. Where the command jumps it is given the
    # mean of the two sides, since either side alone would shift the valve by half a step.
    held = np.repeat([*commands, commands[-1]], steps)
    openings, last = iter(((held[:-1] + held[1:]) / 2).tolist()), 0.0

    def work_valve(system: exudyn.MainSystem, now: float) -> bool:
        nonlocal last
        if (opening := next(openings)) != last:
            system.SetObjectParameter(actuator, "valveOpening0", opening)
            system.SetObjectParameter(actuator, "valveOpening1", -opening)
            last = opening
        return True

    system.SetPreStepUserFunction(work_valve)
    system.Assemble()
    settings = exudyn.SimulationSettings()
    settings.timeIntegration.endTime = len(commands) * TICK
    settings.timeIntegration.numberOfSteps = len(commands) * steps
    settings.timeIntegration.newton.useModifiedNewton = True
    settings.timeIntegration.verboseMode = 0
    settings.solution.file.write = False
    settings.solution.sensors.writePeriod = TICK
    began = time.process_time()
    system.SolveDynamic(settings)
    spent = time.process_time() - began
    turn, pressure = (system.GetSensorStoredData(sensor)[: len(commands)] for sensor in sensors)
    return np.array([SLEW.start + turn[:, 3], pressure[:, 1]]), spent


def ours(
    machine: Machine, commands: np.ndarray, kind: str, step: float | None = None
) -> tuple[np.ndarray, float]:
    with make_plant(machine, kind, step=step) as plant:
        plant.advance(0.0, TICK)
        states, began = [plant.reset(START)], time.process_time()
        states += [plant.advance(command, TICK) for command in commands[:-1]]
        spent = time.process_time() - began
    return np.array([(state.output, state.pressure_a) for state in states]).T, spent


def best_time(run: Callable[[], object]) -> float:
    times = []
    for _ in range(10):
        began = time.process_time()
        for _ in range(20):
            run()
        times.append((time.process_time() - began) / 20)
    return min(times)


def gap(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """In degrees of heading, and in bar."""
    return np.abs(first - second).max(axis=1) * [180 / math.pi, 1e-5]


def show(error: np.ndarray) -> str:
    return f"{error[0]:.1e}° and {error[1]:.1e} bar"


def main() -> None:
    machine, gains = simplified(RIG.machine), RIG.gains._replace(valve_lead=0.0)
    loop = close_loop(machine, SLEW, RIG.rate)
    commands = loop.run(gains).command
    speed = SLEW.duration / best_time(lambda: loop.run(gains))
    exact, their_exact = ours(machine, commands, "compiled", 2e-5)[0], theirs(machine, commands, 100)[0]
    error = gap(ours(machine, commands, "compiled")[0], exact)
    print(f"At short steps the two agree to {show(gap(exact, their_exact))}")
    print(f"linkrig, with controller and sensors: {speed:.0f} × real time, error {show(error)}")
    for steps in (1, 2, 3, 5, 7, 10, 14, 20):
        answer, spent = min((theirs(machine, commands, steps) for _ in range(3)), key=lambda run: run[1])
        their_error, peer = gap(answer, their_exact), SLEW.duration / spent
        print(
            f"Exudyn at {1e3 * TICK / steps:.2g} ms: {peer:.0f} × real time, error {show(their_error)}; "
            f"ratio {speed / peer:.0f}"
        )
        if their_error[0] <= error[0]:
            print(f"At equal accuracy of the heading, linkrig is {speed / peer:.0f} times as fast")
            break
    else:
        print(f"Exudyn is still the less accurate, so at equal accuracy the ratio is over {speed / peer:.0f}")

    whole = close_loop(RIG.machine, SLEW, RIG.rate)
    compiled = SLEW.duration / best_time(lambda: whole.run(RIG.gains))
    bullet = SLEW.duration / ours(RIG.machine, whole.run(RIG.gains).command, "pybullet")[1]
    print(f"The whole default drive, compiled with its controller: {compiled:.0f} × real time")
    print(f"The whole default drive in PyBullet: {bullet:.0f} × real time")


if __name__ == "__main__":
    main()
