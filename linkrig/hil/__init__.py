"""The bench: rigs, scenarios, faults, logs, tuning and fitting."""
