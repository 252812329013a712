"""File formats. Units and conventions are converted here, once."""
