"""Measured records, counted without a scenario."""
