"""Reading and writing logs, our own and those that other tools save."""
