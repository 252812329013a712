"""Counted cycles of several gauges in one table: a column names the gauge, or each has a column."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, suggest
from tdfatigue.formats.counted import headers
from tdfatigue.formats.counted.columns import Column, has_no_effect
from tdfatigue.formats.names import fits, name_key
from tdfatigue.formats.statements import kind_of

_NAMES_GAUGE = re.compile(r"(?:gauge|gage|channel|sensor)(?:_(?:name|id|no))?")
_NAMES_FACTOR = re.compile(r"scf|factor|weight|multipl|repeat")
_ENDS_AS_COUNT = re.compile(r"(?i)[\s_-]+(?:cycles|counts?)$")


def columns_by_gauge(
    columns: list[Column], wanted: Sequence[str], place: Callable[[int], str]
) -> Iterator[tuple[str, list[Column], Array]]:
    """Each gauge's name, its columns as if it were alone, and its rows. Often there is none.

    `wanted` are the user's names or patterns. Only they can show that a column is a gauge's count.
    """
    for naming in (one for one in columns if _NAMES_GAUGE.fullmatch(name_key(one.name))):
        names = np.array(naming.texts)
        for row in np.flatnonzero(names == "").tolist():
            raise InputError(f"{place(row)}: '{naming.name}' is blank. Name the gauge in each row.")
        chosen = [
            one for one in dict.fromkeys(naming.texts) if any(fits(p, one) for p in wanted or "*")
        ]
        if not chosen:
            cure = suggest(wanted[0], naming.texts)
            raise InputError(f"{place(0)}: '{naming.name}' has no '{wanted[0]}'. {cure}")
        for name in chosen:
            rows = np.flatnonzero(names == name)
            others = (one for one in columns if one is not naming)
            yield name, [replace(one, bounds=partial(_at, one, rows)) for one in others], rows
        return
    if any(one.heading.role in (headers.CYCLES, headers.HALF_CYCLES) for one in columns):
        return
    named = {one: _ENDS_AS_COUNT.sub("", one.name) for one in columns}
    gauges = {one: name for one, name in named.items() if _may_be_gauge(one, name)}
    shared = [one for one in columns if one not in gauges]
    for column, name in gauges.items():
        if any(fits(pattern, name) for pattern in wanted):
            # A rate or a share would give too little damage. A running total only gives too much.
            for row in np.flatnonzero(column.bounds()[1] % 0.5).tolist():
                raise InputError(
                    f"{place(row)}: '{column.name}' is no whole or half number, so it may not be a "
                    "gauge's cycles. Give each row's own number: not a rate or a share."
                )
            yield name, [*shared, replace(column, name="cycles")], np.arange(len(column.texts))


def _may_be_gauge(column: Column, name: str) -> bool:
    """A gauge that is not wanted is passed over, which a scale or a column of words must not be."""
    is_factor = kind_of(name)[0] or _NAMES_FACTOR.search(name_key(name))
    has_numbers = any(map(headers.is_class, column.texts))
    return has_numbers and not (headers.heading(name).role or is_factor or has_no_effect(column))


def _at(column: Column, rows: Array) -> Array:
    return column.bounds()[:, rows]
