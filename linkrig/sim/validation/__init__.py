"""PyBullet against the exact answer."""

from linkrig.sim.validation.results import Validation
from linkrig.sim.validation.validate import validate, validate_all

__all__ = ["Validation", "validate", "validate_all"]
