"""The two plants: one set of hydraulic equations, on the exact equation of motion or in PyBullet."""

from __future__ import annotations

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.extras import require_pybullet
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.plants.plant import PLANT_FAULTS, DivergenceError, Plant, PlantState

__all__ = ["PLANTS", "PLANT_FAULTS", "DivergenceError", "Plant", "PlantState", "make_plant"]

PLANTS = ("compiled", "pybullet")


def make_plant(machine: Machine, kind: str | None = None, *, step: float | None = None) -> Plant:
    """One of `PLANTS`: by default the compiled one, unless the machine has swinging joints.

    `step` (s) is the longest step of the integration; by default the plant chooses it.
    """
    kind = kind or ("pybullet" if machine.load.swinging else "compiled")
    if kind == "compiled":
        from linkrig.sim.plants.compiled import CompiledPlant

        return CompiledPlant(machine, step)
    if kind == "pybullet":
        require_pybullet()
        from linkrig.sim.plants.bullet import BulletPlant

        return BulletPlant(machine, step)
    raise InputError(unknown_name("plant", kind, PLANTS))
