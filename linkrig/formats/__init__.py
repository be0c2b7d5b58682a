"""Reading a linkage from any supported kind of file."""
