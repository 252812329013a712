"""Size limits, well above real use. Input past one is refused before it takes any memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tdfatigue.errors import InputError


@dataclass(frozen=True)
class Limit:
    """The most that is accepted of something, and what a user who exceeds it can do."""

    most: int
    what: str
    cure: str

    def check(self, amount: float) -> None:
        if not amount <= self.most:
            raise InputError(
                f"{amount:,.0f} {self.what} is past the limit of {self.most:,}. {self.cure}"
            )

    @contextmanager
    def within_memory(self, amount: float) -> Iterator[None]:
        """Check the amount, and then refuse it too if the block runs out of memory."""
        self.check(amount)
        try:
            yield
        except MemoryError:
            raise InputError(
                f"this computer has too little free memory for {amount:,.0f} {self.what}. "
                f"{self.cure}"
            ) from None


SAMPLES = Limit(
    100_000_000, "samples in one record", "Check the duration and time step, or split the record."
)
COMPONENTS = Limit(
    1_000_000,
    "wave components in one record",
    "Lower simulation.components (components in Python), or spread the sea over fewer headings.",
)
SEA_STATES = Limit(200_000, "sea states in one climate", "Use coarser classes or fewer headings.")
RECORDS = Limit(1_000_000, "records of one condition", "Use fewer realisations or sea states.")
PLANNED_RUNS = Limit(10_000, "runs in one plan", "Use fewer realisations or sea states.")
LIFETIME_STEPS = Limit(
    20_000_000, "sea states in one life", "Check design_life_years and simulation.duration_s."
)
DETAILS = Limit(2_000_000, "details", "Split them over several scenarios.")
CASES = Limit(1_000, "cases in one sweep", "Give fewer values, or split the sweep.")
SCENARIO_BYTES = Limit(10_000_000, "bytes of scenario", "Move the details to a table.")
TEXT_BYTES = Limit(4_000_000_000, "bytes of text", "Split the file, or save it as HDF5.")
WORKBOOK_BYTES = Limit(1_000_000_000, "bytes of unpacked workbook", "Save the sheet as CSV.")
ARRAY_BYTES = Limit(4_000_000_000, "bytes of declared array data", "Split the file.")
TRANSFER_POINTS = Limit(
    5_000_000, "points in one transfer function", "Use fewer frequencies or headings."
)
SHEET_CELLS = Limit(
    30_000_000, "cells in one sheet", "Delete stray cells far from the table, or save it as CSV."
)
COLUMNS = Limit(50_000, "columns in one table", "Give each sample a row, not a column.")
# These keep the numbers of a stress field's rows and keys within the integers that sort them.
FIELD_ROWS = Limit(4_000_000_000, "rows in one stress field", "Split the model.")
FIELD_AXIS = Limit(
    10_000,
    "different headings or frequencies in a stress field",
    "Give every hot spot the same ones, rounded to the same digits.",
)
