"""Design studies: the cases of a sweep, the sensitivity of life, and runs side by side."""
