"""From waves to a response: transfer functions, synthesis, filters and load models."""
