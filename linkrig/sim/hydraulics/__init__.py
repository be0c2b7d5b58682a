"""A valve-controlled cylinder on a linkage: its description, its equations and what its sensors read."""
