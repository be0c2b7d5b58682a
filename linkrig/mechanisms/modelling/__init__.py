"""From a robot file's description to an assembled model."""
