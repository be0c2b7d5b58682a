"""The test bench: a controller and a simulated plant in one loop."""
