"""Moving a real cylinder, through a controller that has sensors and a valve of its own."""

from linkrig.hil.driving.results import DriveInterrupted, DriveResult
from linkrig.hil.driving.run import drive

__all__ = ["DriveInterrupted", "DriveResult", "drive"]
