"""Errors, checks, units and file reading, shared by every layer."""
