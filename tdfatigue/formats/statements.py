"""What a file states beside its numbers, in a title or an attribute: a scale, a unit and the like.

This module finds such statements and says what their names mean. Each reader decides on their use.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tdfatigue.formats.names import bare_unit, name_key, split_label
from tdfatigue.formats.tables.cells import readings
from tdfatigue.formats.tables.frame import FrameGrid
from tdfatigue.formats.tables.grid import Grid, Row
from tdfatigue.formats.units import is_unit, looks_like_load, spelling, strain_factor
from tdfatigue.formats.variables.variable import as_text

# A FACTOR is meant to multiply the values. A bare SCALE may be that of a model instead, and a GAIN
# is a setting of the instrument, which a logger has usually applied.
FACTOR, SCALE, GAIN, OFFSET, UNIT, FILL = "factor", "scale", "gain", "offset", "unit", "fill"
# The value of each that leaves the numbers as they are
NEUTRAL = {FACTOR: 1.0, SCALE: 1.0, GAIN: 1.0, OFFSET: 0.0}
_OF_VALUES = r"(?:cal(?:ibration)?_?|[yv]_?)?"
_KINDS = {
    FACTOR: rf"{_OF_VALUES}(?:scal(?:e|ing)_?factors?|scaling|multiplier)|[yv]_?scale"
    r"|multiply_by|multiplication_factor",
    SCALE: r"scale",
    GAIN: rf"{_OF_VALUES}(?:gain|slope|factor|scale)(?:_?factor)?|conversion(?:_?factor)?"
    r"|sensitivity|lsb",
    OFFSET: rf"(?:add_?)?{_OF_VALUES}(?:offset|intercept)",
    UNIT: r"(?:y_?)?units?|unit_string",
    FILL: r"_?fill_?value|missing_?value|_?no_?(?:data(?:_?value)?|value)",
}
_NAME = re.compile(
    "(?:(?P<subject>.+?)_)??(?:{})".format(
        "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items())
    )
)
PAIR = re.compile(r"([^\W\d][\w \[\]()/]{0,40}?)\s*[:=]\s*((?:[^,;\t]|(?<=\d),(?=\d))+)")
_STRESS_UNIT = re.compile(r"\bstress(?:es)?(?: RAOs?)?(?: in | ?[\[(])([\w/^]+)", re.IGNORECASE)
_LEADING_NUMBER = re.compile(r"[x\u00d7]? ?([-+]?[.,]?\d[\d.,]*(?:e[-+]?\d+)?)", re.IGNORECASE)
_RATIO = re.compile(r"1(?:\.0*)? ?[:/] ?(\d[\d.]*)")


class Statement(NamedTuple):
    """A name with its values as text. It holds for the channels in and below `group`.

    `subject` is what the name says it is of, as `deck` in `deck_unit`. A statement `is_field` if
    it is a column or variable, rather than a title or an attribute.
    """

    name: str
    kind: str
    subject: str
    values: tuple[str, ...]
    group: str = ""
    is_field: bool = False

    def __str__(self) -> str:
        return f"{self.name} = {', '.join(self.values[:5])[:60]}"

    @property
    def numbers(self) -> list[float]:
        """The number that each value starts with, if any. The ratio 1:65 gives 1/65."""
        return [number for number in map(_number, self.values) if not math.isnan(number)]

    @property
    def changes_values(self) -> bool:
        """Whether it is a scale or an offset that is neither neutral nor said to be applied."""
        is_applied = re.search(r"(?i)(?:\(|already )applied", " ".join(self.values))
        changes = self.kind in NEUTRAL and any(one != NEUTRAL[self.kind] for one in self.numbers)
        return changes and not is_applied

    @property
    def is_ratio(self) -> bool:
        """Whether it is written as a model's scale is: 1:65 or 1/65."""
        return all(map(_RATIO.match, self.values))

    @property
    def units(self) -> list[str]:
        """Those of its values that are units. `SI`, or the name of an offshore unit, is none."""
        units = (bare_unit(one) for one in self.values if self.kind == UNIT)
        return list(dict.fromkeys(one for one in units if one and is_unit(one)))

    @property
    def units_of_channels(self) -> list[str]:
        """Its units that may be a channel's. `Unit: m` in a title is more likely the geometry's."""
        return [
            unit
            for unit in self.units
            if self.is_field
            or looks_like_load(unit)
            or strain_factor(unit)
            or spelling(unit) in ("v", "mv", "mv/v", "volt", "volts")
        ]


@lru_cache(maxsize=4096)
def kind_of(name: str) -> tuple[str, str]:
    """What a name states, and of what: `deck_unit` gives UNIT and `deck`. Others give no kind."""
    key = name_key(split_label(name[:100])[0])
    # An element of a MATLAB cell, such as units{2}, is of one channel that it does not name.
    key = re.sub(r"^(.*)\{\d+\}$", r"one_\1", key)
    # A gauge factor is a property of the foil, and no scale of the values.
    match = None if key.endswith("gauge_factor") else _NAME.fullmatch(key)
    return (match.lastgroup or "", match["subject"] or "") if match else ("", "")


def statements_in(
    named: Mapping[Any, Any], group: str = "", is_field: bool = False
) -> Iterator[Statement]:
    """The statements among attributes. One may have a value for each channel, by its name."""
    for label in named:
        kind, subject = kind_of(str(label))
        if not kind:
            continue
        value = named[label]
        for of, own in value.items() if isinstance(value, Mapping) else [(subject, value)]:
            own = own if isinstance(own, list | tuple) else np.ravel(own)[:1000].tolist()
            if values := tuple(map(as_text, own)):
                yield Statement(str(label), kind, name_key(str(of)), values, group, is_field)


def statements_around(grid: Grid, remarks: Iterable[Row]) -> Iterator[Statement]:
    """The statements in a table's titles and other `remarks`, or in a DataFrame's `attrs`."""
    for row in remarks:
        text = row_text(row)
        yield from _in_pairs(text)
        name, *cells = [cell for cell in row.cells if cell]
        if cells and not PAIR.search(name) and grid.separator != " ":
            yield from statements_in({name.rstrip(":= "): cells})
        if not PAIR.search(text) and (words := re.fullmatch(r"\s*(\D+) (\S+)\s*", text)):
            yield from statements_in({words[1]: words[2]})
        # With a number, as in "Yield stress (MPa): 355", the unit is that number's.
        if not re.search(r"(?i)stress.*[:=,;\t ]\d", text):
            yield from statements_in({"unit": stress_units_in(text)})
    yield from statements_in(frame_attributes(grid))


def _in_pairs(text: str) -> Iterator[Statement]:
    """The statements in the form `scale = 2` or `units: kN, m`, of which a line may have many."""
    # Spaces alone may part two pairs, as in "rate: 10 Hz  unit: ksi".
    text = re.sub(r"(?<=[^\s:=])\s{2,}(?=[^\s:=])", ";", text)
    text = re.sub(r"([:=] ?[^\s,;:=]+) (?=[^\W\d]\w* ?[:=])", r"\1;", text)
    pairs = list(PAIR.finditer(text))
    for pair, following in zip(pairs, [*pairs[1:], None], strict=False):
        values = [pair[2].strip(' "')]
        if kind_of(pair[1])[0] == UNIT:
            # A list of units goes on past the commas, up to the next name.
            entries = re.split(r"[,;\t]", text[pair.start(2) : following and following.start()])
            values = [one.strip(' ".').partition(" (")[0] for one in entries if one.strip()]
        yield from statements_in({pair[1].strip(): values})


def row_text(row: Row) -> str:
    return (row.text or " ".join(row.cells))[:1000]


def frame_attributes(grid: Grid) -> Mapping[Any, Any]:
    return getattr(grid.held.value, "attrs", {}) if isinstance(grid, FrameGrid) else {}


def stress_units_in(text: str) -> list[str]:
    """The units in words such as `Stress in Pa` or `stresses (ksi)`."""
    return [unit for unit in _STRESS_UNIT.findall(text) if looks_like_load(unit)]


def _number(text: str) -> float:
    if (ratio := _RATIO.match(text)) and readings(ratio[1])[0]:
        return 1 / readings(ratio[1])[0]
    if not (match := _LEADING_NUMBER.match(text)):
        return math.nan
    point, comma = readings(match[1].rstrip(".,"))
    return comma if math.isnan(point) else point
