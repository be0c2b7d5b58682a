"""Efforts, reactions and free motion."""
