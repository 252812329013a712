"""The report and its figures, and the output folder in which they are published."""
