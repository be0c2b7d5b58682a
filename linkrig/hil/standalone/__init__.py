"""A rig as C: the header from which a controller runs with no PC, and the firmware around it."""
