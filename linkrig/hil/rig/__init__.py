"""Rigs: a machine, its controller settings and its scenarios, as a rig file describes them."""
