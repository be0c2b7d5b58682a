"""Finding the control law's gains for a rig, and showing how well they do."""
