"""Transfer functions (RAOs). Each format has a file here, and `reading` treats them all alike."""

from tdfatigue.formats.transfer.reading import read_transfer
from tdfatigue.formats.writers import write_transfer

__all__ = ["read_transfer", "write_transfer"]
