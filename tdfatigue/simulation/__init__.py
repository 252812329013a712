"""The record engine: stress records, synthesised or imported, and their counted damage."""
