"""Tables in text files, workbooks and DataFrames, read into one `Table`."""

from tdfatigue.formats.tables.cells import is_number
from tdfatigue.formats.tables.table import Table, read_table
from tdfatigue.formats.writers import write_csv

__all__ = ["Table", "is_number", "read_table", "write_csv"]
