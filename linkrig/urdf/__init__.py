"""Models to URDF and back."""
