"""The assessments, and the running of their records."""
