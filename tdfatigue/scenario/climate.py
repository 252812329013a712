"""The [climate] table, resolved into sea states."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.errors import InputError, located, warn
from tdfatigue.formats.climate import read_scatter
from tdfatigue.formats.sources import Source
from tdfatigue.formats.tables import Table
from tdfatigue.scenario import keys, tables
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.scatter import built_in_scatter
from tdfatigue.sea.spectra import WaveSpectrum
from tdfatigue.sea.state import SeaState

# Sea states, each with its share of the time
Shares = Iterator[tuple[SeaState, float]]

# A calm needs some height, or it would have no spectrum.
_CALM_HS_M = 1e-6


def resolve_climate(entry: keys.Climate, inputs: Inputs) -> Climate:
    """One climate, or the mix of a route's legs, each of which inherits the keys it omits."""
    if not entry.route:
        return Climate.of(_sea_states(entry, inputs))
    require_sum_of_one([leg.time_fraction for leg in entry.route], "route's time_fraction values")
    mixed: list[tuple[SeaState, float]] = []
    for number, leg in enumerate(entry.route, 1):
        own_keys = leg.model_fields_set - {"time_fraction"}
        with located(f"route[{number}]"):
            waves = entry.model_copy(update={key: getattr(leg, key) for key in own_keys})
            mixed += [(sea, leg.time_fraction * share) for sea, share in _sea_states(waves, inputs)]
    return Climate.of(mixed)


def require_sum_of_one(fractions: Sequence[float], what: str) -> None:
    # Thirds written to three decimals sum to 0.999.
    if abs(sum(fractions) - 1) > 1.001e-3:
        raise InputError(f"the {what} sum to {sum(fractions):g}; make them sum to 1.")


def _sea_states(entry: keys.Waves, inputs: Inputs) -> Shares:
    if entry.scatter and entry.sea_states is None:
        return _from_scatter(entry, entry.scatter, inputs)
    if entry.scatter or entry.sea_states is None:
        raise InputError("give one of scatter, sea_states and route.")
    return _from_list(entry, inputs.find(entry.sea_states), inputs)


def _from_list(entry: keys.Waves, source: Source, inputs: Inputs) -> Shares:
    table = tables.read_list(source, ["hs_m"], ["probability", "time", *tables.SEA_STATE_COLUMNS])
    weights = table.numbers("probability") if "probability" in table else np.ones(len(table))
    if "heading_deg" in table and (entry.headings_deg or entry.heading_weights or entry.rosette):
        raise InputError(
            f"{table.name} has its own headings; leave out headings_deg and their weights."
        )
    if weights.min() < 0 or not weights.any():
        place = table.place(int(weights.argmin()))
        raise InputError(f"{place}: give probabilities of zero or more.")
    rows = WaveSettings(entry, inputs).sea_states_by_row(table)
    for headings, weight in zip(rows, weights / weights.sum(), strict=True):
        yield from ((sea, weight * share) for sea, share in headings)


def _from_scatter(entry: keys.Waves, scatter: keys.Scatter, inputs: Inputs) -> Shares:
    if scatter.file and not scatter.name:
        source = inputs.find(scatter.file)
        diagram = read_scatter(source, period=scatter.period, sheet=scatter.sheet)
    elif scatter.model_fields_set == {"name"}:
        diagram = built_in_scatter(scatter.name or "")
    else:
        raise InputError('scatter is a built-in name, or a table such as { file = "site.csv" }.')
    settings = WaveSettings(entry, inputs)
    limits.SEA_STATES.check(int(np.count_nonzero(diagram.probability)) * len(settings.headings_deg))
    for row, column in np.argwhere(diagram.probability):
        hs_m, period_s = float(diagram.hs_m[row]), float(diagram.period_s[column])
        for sea, share in settings.sea_states({"hs_m": hs_m, f"{diagram.period}_s": period_s}, {}):
            yield sea, diagram.probability[row, column] * share


class WaveSettings:
    """What a climate adds to each height and period: spectrum, spreading, headings and swell."""

    def __init__(self, entry: keys.Waves, inputs: Inputs) -> None:
        if entry.scatter and entry.scatter.name == "iacs-rec34-rev2":
            usual = {"spectrum": keys.Spectrum(name="jonswap", gamma=1.5), "spreading": 3.0}
            unstated = {key: one for key, one in usual.items() if key not in entry.model_fields_set}
            if unstated:
                warn(
                    "iacs-rec34-rev2 goes with JONSWAP (gamma 1.5) and cos^3 spreading, which is "
                    f"unconfirmed. The scenario gives no {' or '.join(unstated)}, so that is used."
                )
            entry = entry.model_copy(update=unstated)
        self.headings_deg = entry.headings_deg or [30.0 * step for step in range(12)]
        self._entry, self._spectrum = entry, _spectrum(entry.spectrum, inputs)
        self._swell: dict[str, Any] = {}
        if swell := entry.swell:
            self._swell = swell.model_dump(exclude_none=True) | {"spreading": swell.spreading}
            self._swell["spectrum"] = _spectrum(swell.spectrum, inputs)

    def sea_states(self, wind_sea: dict[str, float], swell: dict[str, float]) -> Shares:
        """The sea state with these keys, or one for each heading if they include no heading."""
        own_deg = wind_sea.get("heading_deg")
        rosette = self._rosette(wind_sea["hs_m"]) if own_deg is None else [(own_deg, 1.0)]
        values: dict[str, Any] = {**wind_sea, "spreading": self._entry.spreading}
        for heading_deg, share in rosette:
            values.update(heading_deg=heading_deg, swell=_swell(self._swell | swell, heading_deg))
            yield SeaState(**values, spectrum=self._spectrum), share

    def sea_states_by_row(
        self, table: Table, class_widths: tuple[float, float, float] = (0, 0, 0)
    ) -> Iterator[list[tuple[SeaState, float]]]:
        """The `sea_states` of each row of a table.

        Heights (m), periods (s) and headings (deg) are rounded to any class width above 0.
        """
        wind_seas = tables.sea_state_rows(table, "", class_widths)
        swells: list[dict[str, float]] = [{}] * len(table)
        if "swell_hs_m" in table:
            swells = tables.sea_state_rows(table, "swell_", class_widths)
            if not self._swell:
                raise InputError(
                    f"{table.name} has a swell; add its spectrum and spreading to swell."
                )
        for row, (wind_sea, swell) in enumerate(zip(wind_seas, swells, strict=True)):
            wind_sea["hs_m"] = wind_sea["hs_m"] or _CALM_HS_M
            with located(table.place(row)):
                yield list(self.sea_states(wind_sea, swell))

    def _rosette(self, hs_m: float) -> list[tuple[float, float]]:
        """Each heading in degrees, with its share of the seas of this height."""
        headings_deg, count = self.headings_deg, len(self.headings_deg)
        if len({heading % 360 for heading in headings_deg}) < count:
            raise InputError(
                "headings_deg lists a heading twice (0 and 360 are the same); drop one."
            )
        bands = sorted(self._entry.rosette, key=lambda band: band.above_hs_m)
        by_band = [self._entry.heading_weights, *(band.heading_weights for band in bands)]
        if any(one is not None and (len(one) != count or not any(one)) for one in by_band):
            raise InputError(
                f"heading_weights needs {count} values, one per heading and not all zero."
            )
        weights = by_band[sum(hs_m > band.above_hs_m for band in bands)] or [1.0] * count
        return list(zip(headings_deg, [weight / sum(weights) for weight in weights], strict=True))


def _spectrum(entry: keys.Spectrum | None, inputs: Inputs) -> WaveSpectrum:
    if entry is None:
        return WaveSpectrum()
    with located("spectrum"):
        points = None
        if entry.file:
            omega_rad_s, density = tables.read_spectrum(inputs.find(entry.file))
            points = tuple(zip(omega_rad_s.tolist(), density.tolist(), strict=True))
        return WaveSpectrum(**entry.model_dump(exclude={"file"}), table=points)


def _swell(values: dict[str, Any], wind_heading_deg: float) -> SeaState | None:
    if not values or values.get("hs_m") == 0:
        return None
    if "hs_m" not in values or ("heading_deg" in values) == ("offset_deg" in values):
        raise InputError("swell needs hs_m, a period, and one of heading_deg and offset_deg.")
    values.setdefault("heading_deg", wind_heading_deg + values.pop("offset_deg", 0.0))
    with located("swell"):
        return SeaState(**values)
