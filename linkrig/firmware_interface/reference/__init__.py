"""The reference controller in Python, and the same as C firmware."""
