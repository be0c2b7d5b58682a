"""An emulated microcontroller board: its wiring, its firmware image, and the emulator that runs it."""
