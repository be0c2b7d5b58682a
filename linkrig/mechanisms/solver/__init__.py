"""Assembling a model, and tracing its exact motion as an input moves."""
