"""The serial protocol and the reference controller."""
