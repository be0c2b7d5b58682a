"""The compiled part of `Linkage.before_step`. It shares no code with the exact solver."""
