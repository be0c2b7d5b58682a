"""Compiled loops. The last axis of each array holds many poses, so that the inner loops vectorise."""
