"""The keys that describe the waves: the climate, and the history of a counted life."""

from typing import Annotated, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from tdfatigue.scenario.keys.base import (
    LARGEST,
    File,
    Keys,
    NotNegative,
    Positive,
    Share,
    Spreading,
    none_for,
    short_for,
)


def _as_mark(value: object) -> float | str:
    """A number or text. Any that is not finite becomes text, as does a fill value like 9.97e36."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError('give a number such as 99, or text such as "NaN" or "MM".')
    return value if isinstance(value, str) or abs(value) <= LARGEST else str(value)


def _as_column(value: object) -> str | int:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("give the column's name in quotes, or its number counted from 1.")
    return value


ColumnName = Annotated[str | int, PlainValidator(_as_column), PlainSerializer(lambda name: name)]
# What a file writes in place of a missing value
Mark = Annotated[float | str, PlainValidator(_as_mark), PlainSerializer(lambda mark: mark)]


class WaveFile(Keys):
    """What a file of sea states may leave open."""

    sheet: str | None = None
    period: Literal["tz", "tp", "tm01", "t0m1", "te"] | None = None
    columns: dict[str, ColumnName] = {}
    ignore_columns: list[str] = []
    missing_values: list[Mark] = []
    directions: Literal["coming-from", "going-to", "headings", "ignore"] | None = None
    course_deg: Annotated[float, Field(ge=-360, le=360)] | None = None


class Scatter(WaveFile):
    name: str | None = None
    file: File | None = None


class SeaStateFile(WaveFile):
    file: File


class Spectrum(Keys):
    name: str
    gamma: float | None = None
    shape: float | None = None
    second_shape: float | None = None
    second_energy_share: float | None = None
    second_period_ratio: float | None = None
    relative_width: float | None = None
    file: File | None = None


class Period(Keys):
    tz_s: Positive | None = None
    tp_s: Positive | None = None
    tm01_s: Positive | None = None
    t0m1_s: Positive | None = None


class LoneSea(Period):
    """A sea state on the command line; `gamma` makes it JONSWAP."""

    hs_m: Positive
    heading_deg: float
    spreading: Spreading = 2.0
    gamma: Positive | None = None


class Swell(Period):
    spectrum: Annotated[Spectrum, short_for("name", name="tabulated")]
    spreading: Spreading
    hs_m: Positive | None = None
    heading_deg: float | None = None
    offset_deg: float | None = None


class Rosette(Keys):
    above_hs_m: Positive
    heading_weights: list[NotNegative]


class Waves(Keys):
    scatter: Annotated[Scatter | None, short_for("name")] = None
    sea_states: Annotated[SeaStateFile | None, short_for("file")] = None
    spectrum: Annotated[Spectrum | None, short_for("name", name="tabulated")] = None
    spreading: Spreading = 2.0
    headings_deg: Annotated[list[float], Field(min_length=1)] | None = None
    heading_weights: Annotated[list[NotNegative] | None, none_for("equal")] = None
    rosette: list[Rosette] = []
    swell: Swell | None = None


class Leg(Waves):
    time_fraction: Share


class Climate(Waves):
    route: list[Leg] = []
    hs_factor: Annotated[float, Field(ge=0.1, le=10)] = 1.0


class Lifetime(Keys):
    seeds: Annotated[int, Field(ge=1, le=1000)] = 3
    hindcast: Annotated[SeaStateFile | None, short_for("file")] = None
    loading_log: File | None = None
