"""Test scenarios: what a run asks of the drive, the faults that it stages, and the checks on it."""
