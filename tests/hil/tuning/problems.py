"""Rigs as problems, for the tests to share."""

from concurrent.futures import Executor, Future
from pathlib import Path

from linkrig.hil.control.corners import Spread, corners
from linkrig.hil.tuning.problem import Problem

GATE = Path(__file__).with_name("gate.toml")
ON_OFF = Path(__file__).with_name("on_off.toml")
NO_SPREAD = dict.fromkeys(Spread._fields, 0)


class Here(Executor):
    """The least that an executor can be."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def problem_of(rig, *scenarios, variants=None, seed=0, mean_ratio=False):
    chosen = rig.select(scenarios or "slew")
    return Problem(
        machine=rig.machine,
        move=rig.move,
        rate=rig.rate,
        scenarios=chosen,
        variants=variants or corners(Spread()),
        seed=seed,
        law=rig.controller.law,
        mean_ratio=mean_ratio,
    )
