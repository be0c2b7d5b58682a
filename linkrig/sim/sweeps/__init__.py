"""What changing a model's parameters does to its results."""

from linkrig.sim.sweeps.run import sweep
from linkrig.sim.sweeps.table import Case, Sweep

__all__ = ["Case", "Sweep", "sweep"]
