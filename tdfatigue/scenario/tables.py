"""Columns that several of a scenario's tables share."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, suggest, warn
from tdfatigue.formats.tables import Table, read_table
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import angle_between
from tdfatigue.sea.scatter import PERIOD_KINDS

PERIOD_COLUMNS = {f"{kind}_s": f"{kind}_s" for kind in PERIOD_KINDS} | {"te_s": "t0m1_s"}


def period_column(table: Table, prefix: str = "") -> tuple[str, str]:
    """The sea state's key for the one period that the table has, and that column's name."""
    found = [name for name in PERIOD_COLUMNS if prefix + name in table]
    if len(found) != 1:
        choices = ", ".join(prefix + name for name in PERIOD_COLUMNS)
        raise InputError(f"{table.path.name}: give exactly one of the columns {choices}.")
    return PERIOD_COLUMNS[found[0]], prefix + found[0]


def sea_state_matches(table: Table, climate: Climate, required: bool) -> list[Array]:
    """For each row, the indices of the sea states that have its Hs, period and heading.

    Unless they are `required`, a column that the table lacks matches every sea state.
    """
    tests = []
    if required or "hs_m" in table:
        tests.append((climate.hs_m, table.numbers("hs_m")))
    if required or any(name in table for name in PERIOD_COLUMNS):
        key, column = period_column(table)
        periods = np.array([getattr(sea, key) or np.nan for sea in climate.sea_states])
        if np.isnan(periods).all():
            raise InputError(
                f"{table.path.name} has the column {column}, but the climate's period is "
                f"{climate.sea_states[0].period_kind}_s. Give that period."
            )
        tests.append((periods, table.numbers(column)))
    headings = table.numbers("heading_deg") if required or "heading_deg" in table else None
    matches = []
    for row in range(len(table)):
        same = np.ones(len(climate.sea_states), bool)
        for known, given in tests:
            same &= abs(known - given[row]) < 5e-3
        if headings is not None:
            same &= angle_between(climate.heading_deg, headings[row]) < 5e-3
        matches.append(np.flatnonzero(same))
    return matches


def warn_of_other_columns(table: Table, known: Collection[str]) -> None:
    """A misspelt optional column would otherwise be passed over in silence."""
    used = {table.name_of(name) for name in known if name in table}
    for name in table.names:
        if name and name not in used:
            warn(f"{table.path.name}: the column '{name}' is not used. {suggest(name, known)}")


def read_spectrum(path: Path) -> tuple[Array, Array]:
    """Ascending frequencies in rad/s, and densities per rad/s."""
    table = read_table(path, expect=["omega_rad_s", "frequency_hz"])
    to_rad_s = 1.0 if "omega_rad_s" in table else 2 * np.pi
    omega = to_rad_s * table.numbers("omega_rad_s" if to_rad_s == 1 else "frequency_hz")
    order = np.argsort(omega)
    return omega[order], table.numbers("density")[order] / to_rad_s
