"""Control laws for a hydraulic drive: their gains, linear models and stability margins."""
