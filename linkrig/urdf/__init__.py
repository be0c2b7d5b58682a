"""Read a URDF into a description, and write a model or a description as URDF."""
