"""Model to URDF and back."""

from linkrig.urdf.reader import read_urdf, urdf_parameters
from linkrig.urdf.writer import write_urdf

__all__ = ["read_urdf", "urdf_parameters", "write_urdf"]
