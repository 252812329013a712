"""What a summary is made of: tables and paragraphs."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


# An empty paragraph is a blank line.
Block = Table | str
