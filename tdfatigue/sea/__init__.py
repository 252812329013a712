"""Waves: spectra, sea states, scatter diagrams and wave components."""
