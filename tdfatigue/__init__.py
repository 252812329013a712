"""Time-domain fatigue of ships and FPSOs."""
