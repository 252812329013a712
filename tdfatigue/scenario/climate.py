"""The [climate] table, resolved into sea states."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, warn
from tdfatigue.formats.climate import read_scatter
from tdfatigue.formats.tables import Table, read_table
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.tables import period_column, read_spectrum, warn_of_other_columns
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.scatter import PERIOD_KINDS, built_in_scatter
from tdfatigue.sea.spectra import WaveSpectrum
from tdfatigue.sea.state import SeaState

Weighted = Iterator[tuple[SeaState, float]]

# Stands for a calm, whose waves have no height and so no spectrum
_CALM_HS_M = 1e-6


def resolve_climate(given: keys.Climate, inputs: Inputs) -> Climate:
    """One climate, or the mix of a route's legs, each of which inherits the keys it omits."""
    if not given.route:
        return Climate.of(_sea_states(given, inputs))
    require_sum_of_one([leg.time_fraction for leg in given.route], "route's time_fraction values")
    mixed: list[tuple[SeaState, float]] = []
    for number, leg in enumerate(given.route, 1):
        own = leg.model_fields_set - {"time_fraction"}
        with located(f"route[{number}]"):
            whole = given.model_copy(update={key: getattr(leg, key) for key in own})
            mixed += [(sea, leg.time_fraction * part) for sea, part in _sea_states(whole, inputs)]
    return Climate.of(mixed)


def require_sum_of_one(fractions: Sequence[float], what: str) -> None:
    # Thirds written to three decimals sum to 0.999.
    if abs(sum(fractions) - 1) > 1.001e-3:
        raise InputError(f"the {what} sum to {sum(fractions):g}; make them sum to 1.")


def _sea_states(given: keys.Waves, inputs: Inputs) -> Weighted:
    if (given.scatter is None) == (given.sea_states is None):
        raise InputError("give one of scatter, sea_states and route.")
    if given.scatter:
        yield from _from_scatter(given, given.scatter, inputs)
        return
    table = read_table(inputs.find(given.sea_states or ""), expect=["hs_m"])
    warn_of_other_columns(table, ("probability", "time", *SEA_STATE_COLUMNS))
    weights = table.numbers("probability") if "probability" in table else np.ones(len(table))
    if "heading_deg" in table and (given.headings_deg or given.heading_weights or given.rosette):
        raise InputError(
            f"{table.path.name} has its own headings; leave out headings_deg and their weights."
        )
    if weights.min() < 0 or not weights.any():
        raise InputError(
            f"{table.place(int(weights.argmin()))}: give probabilities of zero or more."
        )
    rows = zip(table_sea_states(table, given, inputs), weights / weights.sum(), strict=True)
    for choices, weight in rows:
        yield from ((sea, weight * share) for sea, share in choices)


def _from_scatter(given: keys.Waves, scatter: keys.Scatter, inputs: Inputs) -> Weighted:
    if scatter.file and not scatter.name:
        diagram = read_scatter(
            inputs.find(scatter.file), period=scatter.period, sheet=scatter.sheet
        )
    elif scatter.model_fields_set == {"name"}:
        diagram = built_in_scatter(scatter.name or "")
    else:
        raise InputError('scatter is a built-in name, or a table such as { file = "site.csv" }.')
    given = _with_defaults(given)
    spectrum, swell = _spectrum(given.spectrum, inputs), _swell(given.swell, inputs)
    limits.SEA_STATES.check(int(np.count_nonzero(diagram.probability)) * len(_headings(given)))
    for hs_m, row in zip(diagram.hs_m.tolist(), diagram.probability, strict=True):
        rosette = _rosette(given, hs_m)
        for column in np.flatnonzero(row):
            period: Any = {f"{diagram.period}_s": float(diagram.period_s[column])}
            for heading, share in rosette:
                sea = SeaState(
                    hs_m=hs_m,
                    heading_deg=heading,
                    spreading=given.spreading,
                    spectrum=spectrum,
                    swell=_swell_at(swell, heading),
                    **period,
                )
                yield sea, row[column] * share


def _with_defaults(given: keys.Waves) -> keys.Waves:
    if not given.scatter or given.scatter.name != "iacs-rec34-rev2":
        return given
    own = {"spectrum": keys.Spectrum(name="jonswap", gamma=1.5), "spreading": 3.0}
    update = {key: value for key, value in own.items() if key not in given.model_fields_set}
    if update:
        warn(
            "iacs-rec34-rev2 goes with JONSWAP (gamma 1.5) and cos^3 spreading, which is "
            f"unconfirmed. The scenario gives no {' or '.join(update)}, so that is used."
        )
    return given.model_copy(update=update)


SEA_STATE_COLUMNS = tuple(
    prefix + name
    for prefix in ("", "swell_")
    for name in ("hs_m", "heading_deg", "te_s", *(f"{kind}_s" for kind in PERIOD_KINDS))
)


def table_sea_states(
    table: Table, given: keys.Waves, inputs: Inputs, classes: tuple[float, float, float] = (0, 0, 0)
) -> Iterator[list[tuple[SeaState, float]]]:
    """For each row, its sea state; or, with no heading column, one per heading with its share.

    `classes` are the steps to which heights (m), periods (s) and headings (deg) are rounded, or 0.
    """

    def rounded(values: Array, axis: int) -> list[float]:
        steps = np.round(values / classes[axis]) * classes[axis] if classes[axis] else values
        return steps.tolist()

    def columns(prefix: str) -> dict[str, list[float]]:
        key, column = period_column(table, prefix)
        found = {"hs_m": rounded(table.numbers(f"{prefix}hs_m"), 0)}
        found[key] = rounded(table.numbers(column), 1)
        if f"{prefix}heading_deg" in table:
            found["heading_deg"] = rounded(table.numbers(f"{prefix}heading_deg"), 2)
        return found

    given = _with_defaults(given)
    spectrum, swell = _spectrum(given.spectrum, inputs), _swell(given.swell, inputs)
    wind, swells = columns(""), columns("swell_") if "swell_hs_m" in table else {}
    if swells and not swell:
        raise InputError(f"{table.path.name} has a swell; add its spectrum and spreading to swell.")
    for row in range(len(table)):
        values: Any = {key: column[row] for key, column in wind.items()}
        own = swell and swell | {key: column[row] for key, column in swells.items()}
        try:
            heading = values.pop("heading_deg", None)
            rosette = _rosette(given, values["hs_m"]) if heading is None else [(heading, 1.0)]
            values["hs_m"] = values["hs_m"] or _CALM_HS_M
            values |= {"spreading": given.spreading, "spectrum": spectrum}
            yield [
                (SeaState(heading_deg=heading, swell=_swell_at(own, heading), **values), share)
                for heading, share in rosette
            ]
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None


def _headings(given: keys.Waves) -> list[float]:
    return given.headings_deg or [30.0 * step for step in range(12)]


def _rosette(given: keys.Waves, hs_m: float) -> list[tuple[float, float]]:
    headings = _headings(given)
    if len({heading % 360 for heading in headings}) < len(headings):
        raise InputError("headings_deg lists a heading twice (0 and 360 are the same); drop one.")
    bands = sorted(given.rosette, key=lambda band: band.above_hs_m)
    options = [given.heading_weights, *(band.heading_weights for band in bands)]
    for weights in options:
        if weights is not None and (len(weights) != len(headings) or not any(weights)):
            raise InputError(
                f"heading_weights needs {len(headings)} values, one per heading and not all zero."
            )
    weights = options[sum(hs_m > band.above_hs_m for band in bands)] or [1.0] * len(headings)
    return [(heading, w / sum(weights)) for heading, w in zip(headings, weights, strict=True)]


def _spectrum(given: keys.Spectrum | None, inputs: Inputs) -> WaveSpectrum:
    if given is None:
        return WaveSpectrum()
    with located("spectrum"):
        table = None
        if given.file:
            omega, density = read_spectrum(inputs.find(given.file))
            table = tuple(zip(omega.tolist(), density.tolist(), strict=True))
        return WaveSpectrum(**given.model_dump(exclude={"file"}), table=table)


def _swell(given: keys.Swell | None, inputs: Inputs) -> dict[str, Any] | None:
    if given is None:
        return None
    spectrum = _spectrum(given.spectrum, inputs)
    return given.model_dump(exclude_none=True) | {
        "spectrum": spectrum,
        "spreading": given.spreading,
    }


def _swell_at(swell: dict[str, Any] | None, wind_heading_deg: float) -> SeaState | None:
    if swell is None or swell.get("hs_m") == 0:
        return None
    if "hs_m" not in swell or ("heading_deg" in swell) == ("offset_deg" in swell):
        raise InputError("swell needs hs_m, a period, and one of heading_deg and offset_deg.")
    values = dict(swell)
    values.setdefault("heading_deg", wind_heading_deg + values.pop("offset_deg", 0.0))
    with located("swell"):
        return SeaState(**values)
