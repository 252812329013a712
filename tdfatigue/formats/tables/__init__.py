"""Tables in text files and workbooks, read into one `Table` whichever program saved them."""

from tdfatigue.formats.tables.cells import is_number
from tdfatigue.formats.tables.table import Table, read_table
from tdfatigue.formats.writers import write_csv

__all__ = ["Table", "is_number", "read_table", "write_csv"]
