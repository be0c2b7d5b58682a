"""Planar and spatial linkages: their description, their model, and their exact kinematics and dynamics."""
