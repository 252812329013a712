"""Wave climates: scatter diagrams."""

from tdfatigue.formats.climate.scatter import read_scatter

__all__ = ["read_scatter"]
