"""Fit a rig's hydraulics to a log of its command, its position and any pressures."""

from linkrig.hil.fitting.estimate import Estimate
from linkrig.hil.fitting.fit import Fit, fit
from linkrig.hil.fitting.layout import LogLayout

__all__ = ["Estimate", "Fit", "LogLayout", "fit"]
