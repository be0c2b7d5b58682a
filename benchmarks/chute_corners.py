"""Can any gains take the chute's slew, step-high and cold-oil through every corner, with the margins?

A global search, far longer than a tune and over wider ranges, lowers the greatest share of any limit. It is
asked less than a tune is: only the cases and operating points that have proved hardest, no calm valve, and
no room to spare. If it cannot reach 1 even so, that is evidence that no gains can. It is no proof.
"""

import argparse
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution

from linkrig import load_rig
from linkrig.common.arrays import Floats
from linkrig.hil.control.corners import Spread, corners
from linkrig.hil.control.law import LawGains, Range
from linkrig.hil.control.margins import LEAST_GAIN_MARGIN, LEAST_PHASE_MARGIN
from linkrig.hil.tuning.closed_loop import JUDGED
from linkrig.hil.tuning.cost import shares_of
from linkrig.hil.tuning.problem import Problem
from linkrig.hil.tuning.space import Space

POPULATION, ROUND = 48, 30
MOTION = JUDGED.index("pressure")
WIDER = {
    "position": Range(0.5, 15.0, log=True),
    "integral": Range(0.0, 4.0),
    "velocity": Range(-1.5, 1.0),
    "stiffening": Range(0.0, 25.0),
    "observer": Range(3.0, 300.0, log=True),
    "roll_off": Range(1e-3, 0.3, log=True, or_zero=True),
    "breakaway": Range(0.0, 30.0),
    "inversion": Range(0.5, 100.0, log=True),
    "valve_lead": Range(0.0, 0.1),
    "overlap_share": Range(0.6, 1.2),
    "hold_band": Range(4e-5, 1.3e-4),
}


def main(seed: int, generations: int, with_margins: bool, names: list[str]) -> None:
    rig = load_rig()
    scenarios, law = rig.select(["slew", *names]), rig.controller.law
    problem = Problem(rig.machine, rig.move, rig.rate, scenarios, corners(Spread()), 0, law)
    space = Space(law, problem.duty, rig.gains, {}, rig.controller.units)
    space.ranges |= WIDER
    loops = [replace(problem.loop(case), skip_after=0.25) for case in problem.cases]

    def case_shares(gains: LawGains, case: int) -> Floats:
        return shares_of(loops[case].judge(loops[case].run(gains)), problem.limits[case])[:MOTION]

    def margin_shares(gains: LawGains, points: tuple[int, ...] | None = None) -> Floats:
        margins = problem.margins(gains, points)
        kept = np.minimum(margins.gain / LEAST_GAIN_MARGIN, margins.phase / LEAST_PHASE_MARGIN)
        return with_margins * (1 + 3 * (1 - kept))

    def worst(gains: LawGains, bound: float) -> float:
        """Cut short once it is past `bound`. Whatever did that is tried first the next time."""
        found = 0.0
        for place, demand in enumerate(demands):
            shares = margin_shares(gains, points) if demand is None else case_shares(gains, demand)
            found = max(found, shares.max() if demand is None else min(shares.max(), 3 + shares.max() / 100))
            if found > bound:
                demands.insert(0, demands.pop(place))
                return math.inf
        return found

    def costs(members: Floats) -> Floats:
        return np.array(
            [worst(space.gains(each), bound) for each, bound in zip(members.T, bounds, strict=True)]
        )

    def keep(intermediate_result: OptimizeResult) -> None:
        population[:], bounds[:] = intermediate_result.population, intermediate_result.population_energies

    random, demands, points, best = np.random.default_rng(seed), [None], (), rig.gains
    population = random.random((POPULATION, len(space.ranges)))
    population[::2] = np.clip(space.member(best) + 0.4 * (population[::2] - 0.5), 0, 1)
    for done in range(0, generations + 1, ROUND):
        shares, lacking = np.array([case_shares(best, case) for case in problem.cases]), margin_shares(best)
        case, limit = np.unravel_index(shares.argmax(), shares.shape)
        print(
            f"after {done:3} generations: {shares.max():.2f} of the {JUDGED[limit]} limit in "
            f"{scenarios[case // len(problem.variants)].name}, margins {lacking.max():.2f}",
            flush=True,
        )
        if done + ROUND > generations:
            break
        hardest = np.argsort(-shares.max(axis=1))[: 2 if done else 7].tolist()
        demands += [case for case in hardest if case not in demands]
        points = tuple({*points, *np.argsort(-lacking)[:4].tolist(), *range(0, len(lacking), 31)})
        bounds = np.full(POPULATION, math.inf)
        found = differential_evolution(
            costs,
            [(0, 1)] * len(space.ranges),
            strategy="currenttobest1bin",
            maxiter=ROUND,
            tol=0,
            mutation=(0.4, 0.9),
            recombination=0.9,
            seed=random,
            callback=keep,
            polish=False,
            init=population,
            updating="deferred",
            vectorized=True,
        )
        best = space.gains(found.x)
        print(f"  the least on {len(demands) - 1} cases and {len(points)} points is {found.fun:.3f}")
    print(best)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["step-high", "cold-oil"], help="beside slew")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--generations", type=int, default=360)
    parser.add_argument("--no-margins", action="store_true")
    given = parser.parse_args()
    main(given.seed, given.generations, not given.no_margins, given.scenarios)
