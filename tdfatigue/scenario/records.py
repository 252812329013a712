"""records.csv: which imported series belongs to which sea state."""

import math

import numpy as np

from tdfatigue.errors import InputError, Problems, warn
from tdfatigue.formats.tables import read_table
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.model import ImportedRecord, RecordFile, RecordOptions, Wetting
from tdfatigue.scenario.tables import (
    PERIOD_COLUMNS,
    period_column,
    sea_state_matches,
    warn_of_other_columns,
)
from tdfatigue.sea.climate import Climate

_COLUMNS = ("hs_m", *PERIOD_COLUMNS, "heading_deg", "file", "rigid_file", "start_s", "end_s")
# Written by `plan` for the user's information
_PLAN_COLUMNS = ("waves_file", "speed_m_s", "damage_share")


def resolve_records(
    given: keys.Records, sea_pressure: dict[str, Wetting], climate: Climate, inputs: Inputs
) -> tuple[ImportedRecord, ...]:
    table = read_table(inputs.find(given.file), expect=["hs_m", "heading_deg", "file"])
    warn_of_other_columns(table, _COLUMNS + _PLAN_COLUMNS)
    matches, files = sea_state_matches(table, climate, required=True), table.texts("file")
    rigid_files = table.texts("rigid_file") if "rigid_file" in table else [""] * len(table)
    starts, ends = (
        table.numbers(name, blank_ok=True) if name in table else np.full(len(table), np.nan)
        for name in ("start_s", "end_s")
    )

    def find(written: str, column: str) -> RecordFile:
        if not written:
            raise InputError(f"{column} is blank. Name the record's file, or delete the row.")
        path = inputs.find(written, table.path.parent)
        return RecordFile(path, inputs.checksums[path])

    problems, options = Problems(), RecordOptions(**given.model_dump(exclude={"file"}))
    records: list[ImportedRecord] = []
    used: set[tuple[str, float | None, float | None]] = set()
    for row, match in enumerate(matches):
        with problems.gather(table.place(row)):
            if len(match) > 1:
                raise InputError(
                    "several sea states of the climate have this height, period and heading, but "
                    "differ in spectrum, spreading or swell. Assess them in separate scenarios."
                )
            if not len(match):
                names = ("hs_m", period_column(table)[1], "heading_deg")
                raise _outside(climate, *(table.numbers(name)[row] for name in names))
            start, end = (None if math.isnan(s) else float(s) for s in (starts[row], ends[row]))
            rigid = find(rigid_files[row], "rigid_file") if any(rigid_files) else None
            record = ImportedRecord(
                int(match[0]), find(files[row], "file"), rigid, start, end, options, sea_pressure
            )
            if record in records:
                raise InputError("this row repeats an earlier one; delete it.")
            records.append(record)
            for file in filter(None, (record.file, record.rigid_file)):
                if (file.checksum, start, end) in used:
                    warn(
                        f"{table.place(row)}: {file.path.name} holds a record that is already used."
                    )
                used.add((file.checksum, start, end))
    problems.raise_any()
    return tuple(records)


def _outside(climate: Climate, hs_m: float, period_s: float, heading_deg: float) -> InputError:
    nearest = climate.nearest(hs_m, period_s, heading_deg)
    return InputError(
        f"hs_m {hs_m:g}, period {period_s:g} s, heading {heading_deg:g} deg is outside the scatter "
        "diagram and its headings, or never occurs there. Give a cell's own values; the nearest "
        f"is {climate.sea_states[nearest]}."
    )
