"""The PyBullet plugin, the cross-check and the hydraulic plants."""
