"""Scatter diagrams from tables: a matrix, or a row for each sea state."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import GRAVITY_M_S2, Array
from tdfatigue.errors import InputError, located, warn
from tdfatigue.formats.catalogue import SCATTER, TABLE, recognised
from tdfatigue.formats.climate.classes import class_centres, is_class
from tdfatigue.formats.names import name_key, split_label
from tdfatigue.formats.sources import Source, as_source
from tdfatigue.formats.tables.cells import (
    column_texts,
    is_filled,
    is_number,
    readings,
    why_no_number,
)
from tdfatigue.formats.tables.frame import FrameGrid
from tdfatigue.formats.tables.grid import Grid, Row
from tdfatigue.formats.tables.matrix import Matrix, find_matrix
from tdfatigue.formats.tables.table import Table, named_table
from tdfatigue.formats.text import PathLike
from tdfatigue.sea.scatter import PERIOD_KINDS, ScatterDiagram


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


_HEIGHT = _words(r"h_?s|h_?m_?0|h1/3|swh|(?:wave[ _])?heights?|유의파고|파고")
_PERIOD_KINDS = {
    "tz": _words(r"t_?z|t_?m?0?2|zero[ _-]?(?:up[ _-]?)?crossing"),
    "tp": _words(r"t_?p|peak[ _](?:wave[ _])?period"),
    "tm01": _words(r"t_?m?01|t_?m?1(?!0)"),
    "t0m1": _words(r"t_?0m1|t_?e|t_?m?_?-1,?0|t_?m10|energy[ _]period"),
}
_PERIOD = _words(
    "|".join(["t|tm|periods?|주기", *(kind.pattern for kind in _PERIOD_KINDS.values())])
)
_OCCURRENCE = _words(
    r"counts?|n|number|occurr?ences?|obs\w*|prob\w*|p|percent\w*|fraction|freq\w*|weight|hours|share"
)
_SUM = _words(r"sums?|totals?|all|\u03c3|summe|합계|계|소계")
_STATISTIC = _words(r"cum\w*|acc\w*|mean|average|min\w*|max\w*|marginal|exceed\w*")
_OTHER_UNIT = re.compile(r"[\[(_]\s*(ft|feet|cm|mm|hz|rad/s|min)\b", re.IGNORECASE)
_EXPECTED = ("hs_m", "hm0_m", "swh_m", "wave_height_m", "significant_wave_height_m")
_HS_DOWN, _HS_ALONG = "matrix, Hs down the side", "matrix, Hs along the top"
# Waves break before their height is a seventh of their length.
_STEEPEST = 1 / 7


@dataclass(frozen=True)
class Occurrences:
    """A diagram as its file has it. `weight[i, j]` is how often `hs_m[i]` has `period_s[j]`."""

    hs_m: Array
    period_s: Array
    weight: Array
    period_kind: str | None
    facts: dict[str, str]


def read_scatter(
    path: PathLike | Source, *, period: str | None = None, sheet: str | None = None
) -> ScatterDiagram:
    """Read how often each Hs (m) occurs with each period (s): counts, fractions or percentages.

    `period` is "tz", "tp", "tm01" or "t0m1" (also "te"), for a file whose header does not say.
    """
    source = as_source(path)
    found = read_occurrences(source, sheet)
    given = period and period.casefold().replace("te", "t0m1")
    options = "period = " + " or ".join(f'"{kind}"' for kind in (*PERIOD_KINDS, "te"))
    if period is not None and given not in PERIOD_KINDS:
        raise InputError(f"{source}: period cannot be '{period}'. Write {options}.")
    kind = given or found.period_kind
    if kind is None:
        raise InputError(f"{source} does not state its kind of period. Add {options}.")
    if found.period_kind not in (None, kind):
        raise InputError(
            f"{source}: its header gives the period as {found.period_kind}, but '{period}' is "
            "given. Remove the wrong one."
        )
    return ScatterDiagram(found.hs_m, found.period_s, kind, found.weight / found.weight.sum())


def read_occurrences(source: Source, sheet: str | None = None) -> Occurrences:
    with recognised(source, SCATTER, sheet) as found:
        if found.holds != TABLE:
            return _checked(str(source), found.read(source))
        grid = found.read(source, sheet, _EXPECTED)
        has_row_per_sea_state = any(_names_sea_states(row.cells) for row in grid.head[:50])
        if has_row_per_sea_state and (table := named_table(grid, _EXPECTED)):
            return _checked(grid.label, _from_rows(table))
        if not has_row_per_sea_state and (matrix := find_matrix(grid, is_class)):
            return _checked(grid.label, _from_matrix(grid, matrix))
        raise InputError(
            f"{grid.label} is not a scatter diagram that can be read. Make it a matrix with "
            "Hs\\Tz in the corner, periods along the top and heights down the side, or give it "
            "the columns hs_m, tz_s (or another period) and count."
        )


def _names_sea_states(cells: list[str]) -> bool:
    """Whether a row is a header with a wave height, a period and how often they occur."""
    names = [split_label(cell)[0] for cell in cells if cell]
    return (
        not any(map(is_class, names))
        and any(_HEIGHT.search(name) and not _PERIOD.search(name) for name in names)
        and any(_PERIOD.search(name) and not _HEIGHT.search(name) for name in names)
        and any(
            _OCCURRENCE.fullmatch(name_key(name).split("_")[0]) or name == "%" for name in names
        )
    )


def _period_kind(texts: list[str]) -> str | None:
    """The kind of period in the first text that names one. A text that names two gives None."""
    for text in (unicodedata.normalize("NFKC", text) for text in texts):
        kinds = [kind for kind, pattern in _PERIOD_KINDS.items() if pattern.search(text)]
        if kinds:
            return kinds[0] if len(kinds) == 1 else None
    return None


def _refuse_units(place: str, text: str) -> None:
    if other := _OTHER_UNIT.search(text):
        raise InputError(f"{place}: it is in {other[1]}. Give heights in m and periods in s.")


def _from_rows(table: Table) -> Occurrences:
    place = table.header_place
    heights, periods = (list(filter(one.search, table.names)) for one in (_HEIGHT, _PERIOD))
    others = [name for name in table.names if name not in heights + periods]
    counts = [name for name in others if _OCCURRENCE.search(name) or name == "%"]
    counts = [name for name in counts if not _STATISTIC.search(name)][:1]
    for what, names in (("wave height", heights), ("period", periods), ("occurrence", counts)):
        if len(names) != 1:
            raise InputError(f"{place}: {len(names)} columns give the {what}. Keep exactly one.")
    height, period, weight = heights[0], periods[0], counts[0]
    axes = []
    for name in (height, period):
        _refuse_units(place, f"{name} [{table.unit(name)}]")
        centres, _ = class_centres(column_texts(table.body.columns[table.index(name)]), table.place)
        axes.append(np.unique(centres, return_inverse=True))
    (hs_m, row), (period_s, column_of) = axes
    with located(place):
        limits.SEA_STATES.check(len(hs_m) * len(period_s))
    _, first = np.unique(row * len(period_s) + column_of, return_index=True)
    for again in np.setdiff1d(np.arange(len(table)), first):
        raise InputError(
            f"{table.place(again)} repeats Hs {hs_m[row[again]]:g} m with period "
            f"{period_s[column_of[again]]:g} s. Sum the rows of each sea state into one."
        )
    weights = np.zeros((len(hs_m), len(period_s)))
    cells = table.body.columns[table.index(weight)]
    # A DataFrame has NaN both for a blank cell and for a calculation or a join that failed.
    if isinstance(table.grid, FrameGrid) and not (filled := is_filled(cells)).all():
        raise InputError(
            f"{table.place(int(filled.argmin()))}, column '{weight}': the value is NaN or empty. "
            "Correct it, or write 0 where the sea state never occurs, as with fillna."
        )
    weights[row, column_of] = _weights(table.grid, column_texts(cells), table.place)
    facts = {**table.facts, "layout": f"a row for each sea state, weighted by '{weight}'"}
    return Occurrences(hs_m, period_s, weights, _period_kind([period]), facts)


def _weights(grid: Grid, cells: list[str], place: Callable[[int], str]) -> Array:
    """How often each sea state occurs. A blank cell or a dash is zero."""
    blank = ("", "-", "\u2013", "\u2014", ".")
    plain = ["0" if c in blank else c[:-1].strip() if c.endswith("%") else c for c in cells]
    values = grid.numbers(plain, place)
    for index in np.flatnonzero(~((values >= 0) & (values < 1e100))).tolist():
        negative = f"{cells[index]} is negative. Give how often the sea state occurs"
        cause = negative if values[index] < 0 else why_no_number(cells[index])
        raise InputError(f"{place(index)}: {cause}.")
    # Among plain numbers, 5% is 0.05 to a spreadsheet and 5 to whoever left out the other signs.
    signed = [cell.endswith("%") for cell, value in zip(cells, values, strict=True) if value]
    if any(signed) and not all(signed):
        raise InputError(f"{place(0)}: only some cells have a % sign. Give it to all or to none.")
    return values


def _from_matrix(grid: Grid, matrix: Matrix) -> Occurrences:
    top, margin = grid.place(matrix.line), matrix.margin
    rows: list[Row] = []
    sides, notes = [], [matrix.corner]
    for row in matrix.rows:
        labels = [cell for cell in row.cells[:margin] if is_class(cell)]
        words = " ".join(cell for cell in row.cells[:margin] if cell and not is_class(cell))
        is_data = any(is_number(cell.rstrip("% ")) for cell in row.cells[margin:])
        # An axis may be named beside its first class, or on a row of its own.
        if not rows:
            notes.insert(0, words if is_data else " ".join(row.cells))
        if labels or (is_data and not _STATISTIC.search(words)):
            rows.append(row)
            sides.append(labels[0] if len(labels) == 1 else "-".join(labels) or words)
    _check_bounds(top, [[cell for cell in row.cells[:margin] if is_number(cell)] for row in rows])
    used = [
        index
        for index, label in enumerate(matrix.labels)
        if is_class(label)
        or (not _STATISTIC.search(label) and any(is_number(r.cells[margin + index]) for r in rows))
    ]
    tops = [matrix.labels[index] for index in used]
    is_sum_row, is_sum_column = (
        np.array([not label or label == "%" or bool(_SUM.search(label)) for label in labels], bool)
        for labels in (sides, tops)
    )

    def block(chosen_rows: Array, chosen_columns: Array) -> Array:
        some = [rows[index] for index in np.flatnonzero(chosen_rows)]
        columns = [margin + used[index] for index in np.flatnonzero(chosen_columns)]
        cells = [row.cells[column] for row in some for column in columns]
        values = _weights(grid, cells, lambda index: grid.place(some[index // len(columns)].line))
        return values.reshape(len(some), len(columns))

    places = [grid.place(row.line) for row in compress(rows, ~is_sum_row)]
    down, open_down = class_centres(list(compress(sides, ~is_sum_row)), places.__getitem__)
    across, open_across = class_centres(list(compress(tops, ~is_sum_column)), lambda _: top)
    weight = block(~is_sum_row, ~is_sum_column)
    for index in np.flatnonzero(is_sum_row):
        sums = block(np.arange(len(rows)) == index, ~is_sum_column)[0]
        _check_sums(grid.place(rows[index].line), sides[index], sums, weight.sum(axis=0))
    for index in np.flatnonzero(is_sum_column):
        sums = block(~is_sum_row, np.arange(len(used)) == index)[:, 0]
        place = f"{top}, column {margin + used[index] + 1}"
        _check_sums(place, tops[index], sums, weight.sum(axis=1))
    side_text, top_text = " ".join([*notes, *sides]), " ".join(tops)
    _refuse_units(top, " ".join([side_text, top_text, *matrix.titles[:1]]))
    period = _period_kind([f"{side_text} {top_text}", *matrix.titles[:3]])
    facts = {**grid.facts, "header line": str(matrix.line)}
    opened = [*down[open_down], *across[open_across]]
    if opened:
        facts["open classes"] = "taken as " + ", ".join(f"{centre:g}" for centre in opened)
    upright = Occurrences(down, across, weight, period, facts | {"layout": _HS_DOWN})
    turned = Occurrences(across, down, weight.T, period, facts | {"layout": _HS_ALONG})
    return _oriented(top, upright, turned, side_text)


def _check_bounds(place: str, sides: list[list[str]]) -> None:
    """Two columns of numbers at the side must be bounds: a class ends where the next starts."""
    bounds = sorted([np.nanmin(readings(cell)) for cell in side] for side in sides if side[1:])
    if any(abs(one[-1] - following[0]) > 0.11 for one, following in pairwise(bounds)):
        raise InputError(f"{place}: a column of numbers has no class above it. Label it.")


def _check_sums(place: str, label: str, stated: Array, actual: Array) -> None:
    """Sums may be in other terms than the cells, such as percent, so their shares are compared."""
    if not actual.any() or (label and not stated.any()):
        return
    if not stated.any() or np.abs(stated / stated.sum() - actual / actual.sum()).max() > 0.01:
        if not label:
            raise InputError(f"{place} has numbers but no class, and they are not sums. Label it.")
        warn(f"{place}: '{label}' does not match the sums of the cells. Check for a mistyped cell.")


def _share_too_steep(found: Occurrences) -> float:
    """The share of the sea states that could not exist."""
    length_m = GRAVITY_M_S2 * found.period_s**2 / (2 * np.pi)
    steep = found.hs_m[:, None] > _STEEPEST * length_m
    return float(found.weight[steep].sum() / max(found.weight.sum(), 1e-300))


def _oriented(place: str, found: Occurrences, turned: Occurrences, corner: str) -> Occurrences:
    """Choose which axis is Hs, by the corner cell or else so that no wave is steeper than 1/7."""
    height, period = _HEIGHT.search(corner), _PERIOD.search(corner)
    possible = [one for one in (found, turned) if _share_too_steep(one) < 0.1]
    if height or period:
        stated = found if height and (not period or height.start() < period.start()) else turned
        if len(possible) != 1 or possible[0] is stated:
            return stated
        if not (height and period):
            return possible[0]  # a lone name may as well be that of the labels beside it
        warn(
            f"{place}: the corner cell names the axes in an order that makes the waves too steep "
            f"to exist, so it was read as a {possible[0].facts['layout']}. Name the side first."
        )
    elif len(possible) != 1:
        raise InputError(
            f"{place}: nothing shows which axis is Hs. Name the side and then the top in the "
            "corner cell, as in Hs\\Tz."
        )
    return possible[0]


def _checked(label: str, found: Occurrences) -> Occurrences:
    """The diagram in ascending order, without empty classes at zero."""
    weight, total = found.weight, float(found.weight.sum())
    if not total > 0:
        raise InputError(f"{label}: no sea state occurs in it. Fill in the cells.")
    orders = []
    axes = ("Hs", found.hs_m, weight.sum(1)), ("period", found.period_s, weight.sum(0))
    for name, axis, sums in axes:
        values, counts = np.unique(axis, return_counts=True)
        if counts.max() > 1:
            raise InputError(
                f"{label}: the {name} class {values[counts > 1][0]:g} appears twice. Keep one "
                "diagram to a file or sheet."
            )
        if sums[axis == 0].any():
            raise InputError(
                f"{label}: sea states occur at {name} 0, so the labels may be lower bounds. "
                "Label each class with its centre, as in 0.5, or its range, as in 0-1."
            )
        orders.append(np.argsort(axis)[int(values[0] == 0) :])
    if _share_too_steep(found) >= 0.1:
        warn(
            f"{label}: {_share_too_steep(found):.0%} of the sea states are too steep to exist. "
            "Check that heights are in m and periods in s."
        )
    whole = 10.0 ** round(np.log10(total))
    if (weight % 1).any() and abs(total / whole - 1) > 0.02 and whole <= 100:
        warn(
            f"{label}: the cells add up to {total:.4g}, not {whole:g}, and were scaled to a whole. "
            "Check that no row or column is missing."
        )
    hs_m, period_s = found.hs_m[orders[0]], found.period_s[orders[1]]
    facts = {**found.facts, "sum of cells": f"{total:.6g}"}
    return Occurrences(hs_m, period_s, weight[np.ix_(*orders)], found.period_kind, facts)
