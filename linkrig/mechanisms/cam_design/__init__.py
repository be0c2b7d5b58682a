"""A cam's surface and pressure angles, and the files to machine it from."""
