"""Closed-loop linkages: exact kinematics, PyBullet with a known error, and a controller bench."""

__version__ = "0.1.0"
