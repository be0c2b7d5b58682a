"""Fit a rig's hydraulics to a log of its command, stroke and pressures."""

from linkrig.hil.fitting.estimate import Estimate
from linkrig.hil.fitting.fit import Fit, fit
from linkrig.hil.fitting.recording import LogLayout

__all__ = ["Estimate", "Fit", "LogLayout", "fit"]
