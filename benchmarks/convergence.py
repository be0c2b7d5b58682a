"""How PyBullet closes in on two outside benchmarks as its step shrinks: the double four-bar and the squeezer.

The exact dynamics stand for the published results, which the tests hold them to.
"""

import math
from collections.abc import Callable, Mapping
from pathlib import Path

from linkrig.formats.loading import load_model
from linkrig.mechanisms.forces.dynamics import free_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import connect

EXAMPLES = Path(__file__).parent.parent / "examples"


def converge(
    name: str,
    duration: float,
    speed: Mapping[str, float],
    counts: tuple[int, ...],
    label: str,
    error_of: Callable[[dict[str, float]], float],
) -> None:
    model = load_model(EXAMPLES / f"{name}.toml")
    exact = free_response(model, [0, duration], speed=speed)
    print(f"{name} at {duration:g} s: {label}")
    previous = None
    for count in counts:
        with connect() as client:
            client.setGravity(*model.gravity)
            linkage = load_linkage(model, client, solver=Solver(duration / count, 300, 1e-12, passes=10))
            linkage.reset(*({joint: row[0] for joint, row in rows.items()} for rows in (exact.q, exact.qd)))
            for _ in range(count):
                linkage.apply_loads()
                client.stepSimulation()
            error = error_of({joint: linkage.state(joint).q - row[-1] for joint, row in exact.q.items()})
        order = (
            f"order {math.log(previous[1] / error) / math.log(count / previous[0]):.2f}" if previous else ""
        )
        print(f"  step {duration / count:8.2e} s  error {error:8.2e}  {order}")
        previous = count, error


def main() -> None:
    converge(
        "double_four_bar",
        10.0,
        {"crank": -1.0},
        (2_500, 10_000, 40_000),
        "the tip of the 1 m crank, m",
        lambda errors: abs(errors["crank"]),
    )
    converge(
        "andrews_squeezer",
        0.03,
        {},
        (300, 3_000, 30_000),
        "the worst angle, rad",
        lambda errors: max(map(abs, errors.values())),
    )


if __name__ == "__main__":
    main()
