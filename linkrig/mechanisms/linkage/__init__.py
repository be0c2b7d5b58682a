"""What a linkage is: a robot file's description, and the model that the exact solver takes."""
