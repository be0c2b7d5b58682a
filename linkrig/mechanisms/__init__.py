"""The planar model and its exact kinematics and dynamics."""
