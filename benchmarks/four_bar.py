"""A four-bar's position, velocity and acceleration: the general solver beside pylinkage's compiled path.

Then time and memory against the number of poses, up to ten million.
"""

import cmath
import math
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import RRRDyad
from pylinkage.simulation import Linkage

from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.solver.kinematics import kinematic_response

CRANK, COUPLER, ROCKER, FRAME, SPEED = 1.0, 3.0, 2.5, 3.2, 10.0
POSES = 1_000_000

span = FRAME - CRANK
KNEE = CRANK + cmath.rect(COUPLER, math.acos((COUPLER**2 + span**2 - ROCKER**2) / (2 * COUPLER * span)))


def ours(poses: int, step: float, cartesian: bool = False) -> np.ndarray | None:
    """Builds the model anew, so that tracing the branch is timed too."""
    model = Model(
        "four-bar",
        tuple(Body(name) for name in ("ground", "crank", "coupler", "rocker")),
        (
            Pin("crank", "ground", "crank", (0.0, 0.0)),
            Pin("tip", "crank", "coupler", (CRANK, 0.0)),
            Pin("knee", "coupler", "rocker", (KNEE.real, KNEE.imag)),
            Pin("rocker", "ground", "rocker", (FRAME, 0.0)),
        ),
        (Input("crank"),),
    )
    motion = kinematic_response(model, step * np.arange(1, poses + 1), SPEED)
    return motion.track("rocker", (KNEE.real, KNEE.imag)).array[:, :, :2] if cartesian else None


def theirs(poses: int, step: float) -> tuple[np.ndarray, ...]:
    pivot, far = Ground(0, 0), Ground(FRAME, 0)
    crank = Crank(anchor=pivot, radius=CRANK, angular_velocity=step)
    knee = RRRDyad(crank.output, far, distance1=COUPLER, distance2=ROCKER, x=KNEE.real, y=KNEE.imag)
    linkage = Linkage([pivot, far, crank, knee])
    linkage.set_input_velocity(crank, SPEED)
    return tuple(array[:, 3] for array in linkage.step_fast_with_kinematics(poses))


def best_time(run: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        run()
        times.append(time.perf_counter() - began)
    return min(times)


def compare(label: str, step: float) -> None:
    peer = POSES / best_time(lambda: theirs(POSES, step))
    joints = POSES / best_time(lambda: ours(POSES, step))
    points = POSES / best_time(lambda: ours(POSES, step, cartesian=True))
    print(
        f"{label}: pylinkage {peer / 1e6:.2f} M poses/s; "
        f"linkrig {joints / 1e6:.2f} M, ratio {joints / peer:.1f}; "
        f"with the knee's x and y too {points / 1e6:.2f} M, ratio {points / peer:.1f}"
    )


def main() -> None:
    answer, peer = ours(720, math.tau / 720, cartesian=True), np.array(theirs(720, math.tau / 720))
    print(f"The two agree to {np.abs(answer - peer).max() / np.abs(peer).max():.0e} of the peak")
    compare("One turn", math.tau / POSES)
    compare("A degree a pose", math.radians(1))
    for poses in (100_000, 1_000_000, 10_000_000):
        seconds = best_time(lambda poses=poses: ours(poses, math.tau / poses), 3)
        tracemalloc.start()
        ours(poses, math.tau / poses)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{poses:>10,} poses: {1e9 * seconds / poses:.0f} ns and {peak / poses:.0f} bytes a pose")


if __name__ == "__main__":
    main()
