"""Closed-loop linkages in PyBullet."""

from linkrig.sim.bullet.linkage import JointState, Linkage
from linkrig.sim.bullet.plugin import load_linkage
from linkrig.sim.bullet.solver import Solver

__all__ = ["JointState", "Linkage", "Solver", "load_linkage"]
