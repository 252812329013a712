"""Counted cycles with a row for each class or cycle."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.formats.counted import headers
from tdfatigue.formats.counted.headers import Heading, heading, is_class, require_understood
from tdfatigue.formats.counted.histogram import (
    Histogram,
    centres,
    filled_classes,
    one_unit,
    ranges_between,
)
from tdfatigue.formats.counted.recognition import numbers_rows
from tdfatigue.formats.counted.remarks import require_plain_counts, says_half_cycles, stated_units
from tdfatigue.formats.names import name_key
from tdfatigue.formats.statements import Statement

# Columns that follow from the cycles or only label them, and so leave their damage as it is
_WITHOUT_EFFECT = re.compile(
    r"(?:\w+_)?(?:damage|dmg|failure|allowable|endurance|life|cum|cumulative|exceedances?|percent"
    r"|share|fraction|probability|remarks?|comments?|notes?|start|end|index)(?:_\w+)?"
    r"|d_?i?|n_?f|i|id|no|nr|row|bin|class|block|column_1|screening_model|format"
)
_DERIVED = re.compile(r"(?i)[/^*] ?\d|(?<![a-z])(?:log|ln|ratio|relative|normali[sz]ed)(?![a-z])")
_MEANINGFUL = r"(?i)ampl|half|cumul|exceed"
_LOWER, _UPPER = (
    {"from", "min", "minimum", "low", "lower"},
    {"to", "max", "maximum", "high", "upper"},
)


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `bounds` gives the two ends of each row's class; a plain number is both."""

    name: str
    stated_unit: str
    bounds: Callable[[], Array]
    texts: Sequence[str] = ()  # the cells, if it is of a table

    @property
    def constant_text(self) -> str | None:
        """The text that every row has, if they do have the same and it is no number."""
        text, *others = set(self.texts) - {""} or {""}
        return None if others or is_class(text) or not self.texts else text

    @property
    def heading(self) -> Heading:
        return heading(self.name)

    @property
    def unit(self) -> str:
        return self.stated_unit or self.heading.unit


def histogram_of_columns(
    columns: list[Column],
    where: str,
    place: Callable[[int], str],
    statements: Sequence[Statement],
    remarks: Sequence[str] = (),
) -> Histogram:
    """The cycles in named columns. `where` is the header's place, and `place` gives a row's.

    `remarks` are the texts of any titles and footers.
    """
    roles: dict[str, list[Column]] = {}
    for column in columns:
        role = column.heading.role
        if role in (headers.OTHER_COUNT, headers.LEVEL, "") and has_no_effect(column):
            continue
        roles.setdefault(role, []).append(column)
    used = [one for some in roles.values() for one in some]
    count, counted_as = _counts(roles, columns, where, place)
    sizes, ranges, mean, sized_as = _ranges(roles, where)
    if means := roles.pop(headers.MEAN, []):
        mean = centres(_class(means, where))
    for column in (one for unused in roles.values() for one in unused):
        raise InputError(
            f"{where}: the column '{column.name}' may change what the cycles mean, and is not "
            "understood. Apply it to the ranges or the cycles if it does, and remove it."
        )
    for column in used:
        require_understood(column.name, column.stated_unit, where)
    remarks = [*remarks, *(one.constant_text for one in columns if one.constant_text)]
    require_plain_counts(remarks, sizes[0].heading.role, where)
    if says_half_cycles(remarks) and "half cycles in" not in counted_as:
        raise InputError(
            f"{where}: a remark speaks of half cycles, but the header gives {counted_as}. Name the "
            "column 'half cycles', or remove the remark."
        )
    own, stated = [one.unit for one in (*sizes, *means)], stated_units(statements, where)
    unit = one_unit(own if any(own) else stated, where)
    reading = f"{sized_as}; {counted_as}"
    return filled_classes(sizes[0].name, unit, ranges, mean, count, reading, place)


def has_no_effect(column: Column) -> bool:
    name = re.sub(r"\W+", "_", name_key(column.name)).strip("_")
    text = column.constant_text
    # Such a column names the gauge, unless it says what the numbers are.
    is_label = text is not None and "unit" not in name and not re.search(_MEANINGFUL, text)
    return is_label or bool(_WITHOUT_EFFECT.fullmatch(name))


def _counts(
    roles: dict[str, list[Column]], columns: list[Column], where: str, place: Callable[[int], str]
) -> tuple[Array, str]:
    """Each row's whole cycles, and in words where they came from. Those columns leave `roles`."""
    whole, half = roles.pop(headers.CYCLES, []), roles.pop(headers.HALF_CYCLES, [])
    # Beside a column of cycles, `n` is the row's number, and `N` the cycles to failure.
    numbers = roles.pop(headers.NUMBER, [])
    whole = [one for one in whole if not numbers_rows(one.bounds()[0], least=10)]
    if not (whole or half):
        whole = [one for one in numbers if not numbers_rows(one.bounds()[0])]
    names = ", ".join(f"'{one.name}'" for one in columns[:10])
    if not (whole or half):
        raise InputError(
            f"{where}: these seem to be counted cycles, but none of {names} is plainly their "
            "number. Name a column 'cycles' or 'half cycles', with each row's own number: not a "
            "running total, a rate or a share. If each gauge has a column of cycles, name the "
            "gauges with --channel. If this is a series, give it a column of time."
        )
    is_full = all(one.heading.words & {"full", "whole", "closed"} for one in whole)
    if len(whole) > 1 or len(half) > 1 or (half and not is_full):
        raise InputError(
            f"{where}: several of {names} could be the number of cycles. Keep one or, if they "
            "are to be added, name them 'full cycles' and 'half cycles'."
        )
    total, parts = np.zeros(()), []
    for column in whole + half:
        role = heading(column.stated_unit).role
        if column.stated_unit and role not in (headers.CYCLES, headers.HALF_CYCLES, headers.NUMBER):
            raise InputError(
                f"{where}: '{column.name}' is in {column.stated_unit}. Give the plain number of "
                "cycles over the time that you want the damage for."
            )
        low, high = column.bounds()
        for row in np.flatnonzero(low != high).tolist():
            raise InputError(f"{place(row)}: give '{column.name}' as one number.")
        is_half = column in half or role == headers.HALF_CYCLES
        total = total + (high / 2 if is_half else high)
        parts.append(f"{'half' if is_half else 'whole'} cycles in '{column.name}'")
    return total, " and ".join(parts)


def _ranges(
    roles: dict[str, list[Column]], where: str
) -> tuple[list[Column], Array, Array | None, str]:
    """The columns that give the ranges, the bounds of those, any means, and the same in words."""
    starts, ends = (
        roles.pop(one, []) + roles.pop(other, [])
        for one, other in ((headers.VALLEY, headers.FROM), (headers.PEAK, headers.TO))
    )
    ranges, amplitudes = roles.pop(headers.RANGE, []), roles.pop(headers.AMPLITUDE, [])
    for column in (one for one in ranges + amplitudes if _DERIVED.search(one.name)):
        raise InputError(
            f"{where}: '{column.name}' seems to be worked out from a range or an amplitude. Give "
            "the plain values, and name the column 'range' or 'amplitude'."
        )
    if sizes := ranges or amplitudes:
        bounds = _class(sizes, where) * (1 if ranges else 2)
        if ranges and amplitudes and not np.allclose(bounds, 2 * _class(amplitudes, where), 0.02):
            raise InputError(f"{where}: the ranges are not twice the amplitudes. Remove one.")
        if len(starts) == len(ends) == 1 and len(sizes) == 1:
            # Such columns are the bounds of the classes if the values lie between them.
            edges = np.array([starts[0].bounds()[0], ends[0].bounds()[1]]) * (1 if ranges else 2)
            if _are_classes(edges) and ((edges[0] <= bounds) & (bounds <= edges[1])).all():
                sizes, bounds = sizes + starts + ends, edges
        kind = "ranges" if ranges else "amplitudes, which are doubled,"
        return sizes, bounds, None, f"{kind} in '{sizes[0].name}'"
    if len(starts) == len(ends) == 1:
        start, end = starts[0].bounds(), ends[0].bounds()
        names = f"'{starts[0].name}' and '{ends[0].name}'"
        if ends[0].heading.role == headers.TO and _are_classes(np.array([start[0], end[1]])):
            raise InputError(
                f"{where}: {names} could bound classes of range or of amplitude, or be turning "
                "points. Name them 'range from' and 'range to', 'amplitude from' and 'amplitude "
                "to', or 'valley' and 'peak'."
            )
        mean = (centres(start) + centres(end)) / 2
        return starts + ends, ranges_between(start, end), mean, f"turning points in {names}"
    unnamed = [one.name for some in (*roles.values(), starts, ends) for one in some]
    what = f"whether '{unnamed[0]}' is a range or an amplitude" if unnamed else "their size"
    raise InputError(
        f"{where}: these are counted cycles, but the header does not say {what}. Name the column "
        "'range' or 'amplitude'. If this is a series, give it a column of time."
    )


def _are_classes(edges: Array) -> bool:
    """Whether pairs of values are stretches above zero that do not overlap."""
    low, high = np.unique(edges, axis=1)
    return bool((low >= 0).all() and (low < high).all() and (low[1:] >= high[:-1]).all())


def _class(columns: list[Column], where: str) -> Array:
    """The bounds of each row's class, from one column or from one for each bound."""
    lower, upper = ([one for one in columns if one.heading.words & end] for end in (_LOWER, _UPPER))
    # Our own tables number the two bounds, as range_mpa.1 and range_mpa.2.
    if len(columns) == 2 and all(re.search(r"\.\d$", one.name) for one in columns):
        lower, upper = columns[:1], columns[1:]
    if len(lower) == len(upper) == 1 and len(columns) <= 3:
        return np.sort([lower[0].bounds()[0], upper[0].bounds()[1]], axis=0)
    if len(columns) > 1:
        raise InputError(
            f"{where}: '{columns[0].name}' and '{columns[1].name}' give the same thing. Keep one "
            "or, if they bound the classes, end their names with 'from' and 'to'."
        )
    if lower:
        raise InputError(
            f"{where}: '{lower[0].name}' is the lower bound of each class, which would give too "
            "little damage. Add the upper bound, in a column such as 'range to'."
        )
    return columns[0].bounds()
