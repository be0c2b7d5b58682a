"""A model's unknowns and constraint equations, and the freedom that they leave."""
