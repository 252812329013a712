"""A condition's list of imported records: which series belongs to which sea state."""

import math
from collections.abc import Hashable

import numpy as np

from tdfatigue.errors import InputError, Problems, warn
from tdfatigue.formats.tables import Table, read_table
from tdfatigue.scenario import keys, tables
from tdfatigue.scenario.inputs import Inputs, identity
from tdfatigue.scenario.model import ImportedRecord, RecordFile, RecordOptions, Wetting
from tdfatigue.sea.climate import Climate

_COLUMNS = ("hs_m", *tables.PERIOD_COLUMNS, "heading_deg", "file", "rigid_file", "start_s", "end_s")
# The command `plan` writes these columns for the user's information.
_PLAN_COLUMNS = ("waves_file", "speed_m_s", "damage_share")


def resolve_records(
    entry: keys.Records, sea_pressure: dict[str, Wetting], climate: Climate, inputs: Inputs
) -> tuple[ImportedRecord, ...]:
    """The rows of the list. Each record is found and checksummed here, but read only later."""
    table = read_table(inputs.find(entry.file), expect=["hs_m", "heading_deg", "file"])
    tables.warn_of_other_columns(table, _COLUMNS + _PLAN_COLUMNS)
    matches = tables.sea_state_matches(table, climate, required=True)
    cells = {"file": table.cells("file")}
    if "rigid_file" in table and any(table.texts("rigid_file")):
        cells["rigid_file"] = table.cells("rigid_file")
    starts_s, ends_s = (
        table.numbers(name, blank_ok=True) if name in table else np.full(len(table), np.nan)
        for name in ("start_s", "end_s")
    )

    def find(column: str, row: int) -> RecordFile:
        if isinstance(cell := cells[column][row], str) and not cell:
            raise InputError(f"{column} is blank. Name the record's file, or delete the row.")
        source = inputs.find_in_cell(table, column, row, cell)
        return RecordFile(source, inputs.add(source))

    problems, options = Problems(), RecordOptions(**entry.model_dump(exclude={"file"}))
    records: dict[Hashable, ImportedRecord] = {}
    used: set[Hashable] = set()
    for row, match in enumerate(matches):
        with problems.gather(table.place(row)):
            if len(match) != 1:
                raise _not_one_sea_state(table, row, climate, len(match))
            start_s, end_s = (
                None if math.isnan(s) else float(s) for s in (starts_s[row], ends_s[row])
            )
            files = [find(column, row) for column in cells]
            key = (match[0], start_s, end_s, *(identity(file.path) for file in files))
            if key in records:
                raise InputError("this row repeats an earlier one; delete it.")
            file, rigid_file = files[0], files[1] if files[1:] else None
            records[key] = ImportedRecord(
                int(match[0]), file, rigid_file, start_s, end_s, options, sea_pressure
            )
            for file in files:
                if (file.checksum, start_s, end_s) in used:
                    warn(
                        f"{table.place(row)}: {file.path.name} holds a record that is already used."
                    )
                used.add((file.checksum, start_s, end_s))
    problems.raise_any()
    return tuple(records.values())


def _not_one_sea_state(table: Table, row: int, climate: Climate, matches: int) -> InputError:
    if matches:
        return InputError(
            "several sea states of the climate have this height, period and heading, but differ in "
            "spectrum, spreading or swell. Assess them in separate scenarios."
        )
    names = ("hs_m", tables.period_column(table)[1], "heading_deg")
    hs_m, period_s, heading_deg = (table.numbers(name)[row] for name in names)
    return InputError(
        f"hs_m {hs_m:g}, period {period_s:g} s, heading {heading_deg:g} deg is outside the scatter "
        "diagram and its headings, or never occurs there. Give a cell's own values; the nearest "
        f"is {climate.sea_states[climate.nearest(hs_m, period_s, heading_deg)]}."
    )
