"""The [climate] table, resolved into sea states."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, warn
from tdfatigue.formats.climate import Choices, SeaStates, read_sea_states
from tdfatigue.formats.climate.coverage import partial_year, warn_of_coverage
from tdfatigue.formats.sources import Source
from tdfatigue.scenario import keys, tables
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.keys.climate import WaveFile
from tdfatigue.sea import classes
from tdfatigue.sea.climate import Climate, PartialYear
from tdfatigue.sea.scatter import WaveColumns, built_in_scatter
from tdfatigue.sea.spectra import WaveSpectrum
from tdfatigue.sea.state import SeaState

# Sea states, each with its share of the time
Shares = Iterator[tuple[SeaState, float]]

# What a climate takes if it does not say: its headings, and the waves that go with a named diagram
USUAL_HEADINGS_DEG = [30.0 * step for step in range(12)]
USUAL_WITH_SCATTER: dict[str | None, dict[str, Any]] = {
    "iacs-rec34-rev2": {"spectrum": keys.Spectrum(name="jonswap", gamma=1.5), "spreading": 3.0}
}

# A calm needs some height, or it would have no spectrum.
_CALM_HS_M = 1e-6

# Each period needs its own spectrum, and with each heading its own record. So a file with more
# different sea states than this is put in classes.
MOST_EXACT_SEA_STATES = 2000
# The finest of these classes that give no more sea states than so many are used.
_CLASSES = [classes.Widths(*one) for one in ((0.1, 0.25, 5), (0.1, 0.25, 10), (0.2, 0.5, 10))]
_FEW_ENOUGH_SEA_STATES = 50_000
_PARTITION_CLASSES = classes.Widths(hs_m=0.1, period_s=0.25, heading_deg=15)


def resolve_climate(entry: keys.Climate, inputs: Inputs) -> Climate:
    """One climate, or the mix of a route's legs, each of which inherits the keys it omits."""
    if not entry.route:
        shares, partial = _sea_states(entry, inputs)
        return replace(Climate.of(shares), partial_years=partial)
    require_sum_of_one([leg.time_fraction for leg in entry.route], "route's time_fraction values")
    mixed: list[tuple[SeaState, float]] = []
    partial_years: tuple[PartialYear, ...] = ()
    for number, leg in enumerate(entry.route, 1):
        own_keys = leg.model_fields_set - {"time_fraction"}
        with located(f"route[{number}]"):
            waves = entry.model_copy(update={key: getattr(leg, key) for key in own_keys})
            shares, partial = _sea_states(waves, inputs)
            mixed += [(sea, leg.time_fraction * share) for sea, share in shares]
        partial_years += partial if leg.time_fraction else ()
    return replace(Climate.of(mixed), partial_years=partial_years)


def require_sum_of_one(fractions: Sequence[float], what: str) -> None:
    # Thirds written to three decimals sum to 0.999.
    if abs(sum(fractions) - 1) > 1.001e-3:
        raise InputError(f"the {what} sum to {sum(fractions):g}; make them sum to 1.")


def _sea_states(entry: keys.Climate, inputs: Inputs) -> tuple[Shares, tuple[PartialYear, ...]]:
    scatter, listed = entry.scatter, entry.sea_states
    if listed and not scatter:
        found = read_wave_file(listed, listed.file, entry, inputs)
    elif listed or not scatter:
        raise InputError("give one of scatter, sea_states and route.")
    elif scatter.file and not scatter.name:
        found = read_wave_file(scatter, scatter.file, entry, inputs)
    elif scatter.model_fields_set == {"name"}:
        diagram = built_in_scatter(scatter.name or "")
        settings = WaveSettings(entry, inputs)
        return _weighted([diagram.cells], diagram.probability.ravel(), settings), ()
    else:
        raise InputError('scatter is a built-in name, or a table such as { file = "site.csv" }.')
    has_headings = found.systems[0].heading_deg is not None
    if has_headings and (entry.headings_deg or entry.heading_weights or entry.rosette):
        raise InputError(
            f"{found.label} has its own headings; leave out headings_deg and their weights, or add "
            'directions = "ignore" beside the file.'
        )
    warn_of_coverage(found)
    settings = WaveSettings(entry, inputs)
    shares = _weighted(*_few_enough(found, settings.heading_count(found.systems)), settings)
    return shares, tuple(filter(None, [partial_year(found)]))


def read_wave_file(
    entry: WaveFile, file: str | Source, waves: keys.Waves, inputs: Inputs, in_time: bool = False
) -> SeaStates:
    """The sea states of `scatter`, `sea_states` or `hindcast`, which alone must be `in_time`."""
    choices = Choices(
        **entry.model_dump(include=set(WaveFile.model_fields)),
        # A swell with no height of its own takes that of each row.
        partitions=waves.swell is not None and waves.swell.hs_m is None,
        diagram=isinstance(entry, keys.Scatter),
        in_time=in_time,
    )
    found = read_sea_states(inputs.find(file), choices)
    if found.systems[1:] and not waves.swell:
        raise InputError(f"{found.label} has a swell; add its spectrum and spreading to swell.")
    return found


def _few_enough(found: SeaStates, heading_count: int) -> tuple[list[WaveColumns], Array]:
    """The different sea states and their weights; for a long hindcast, those of its classes."""
    systems, index = classes.distinct(found.systems)
    weight = np.bincount(index, found.weight)
    if np.count_nonzero(weight) <= MOST_EXACT_SEA_STATES:
        return systems, weight
    if systems[1:]:
        # Sharing a row among the classes of two systems would give 64 sea states for one.
        widths = _PARTITION_CLASSES
        systems, index = classes.distinct([classes.rounded(one, widths) for one in systems])
        warn(f"{found.label} has too many sea states to take singly. It is rounded: {widths}.")
        return systems, np.bincount(index, weight)
    if not any(classes.needed_widths(systems[0], _CLASSES[0])):
        return systems, weight
    for widths in (classes.needed_widths(systems[0], one) for one in _CLASSES):
        waves, class_weight = classes.shared(systems[0], weight, widths)
        if np.count_nonzero(class_weight) * heading_count <= _FEW_ENOUGH_SEA_STATES:
            break
    warn(
        f"{found.label} has {len(weight):,} different sea states, which are gathered into classes: "
        f"{widths}. Each is shared between the classes on either side of it. That keeps the "
        "means, and errs slightly high in wave height."
    )
    return [waves], class_weight


def _weighted(systems: list[WaveColumns], weight: Array, settings: "WaveSettings") -> Shares:
    occurring = np.flatnonzero(weight)
    limits.SEA_STATES.check(len(occurring) * settings.heading_count(systems))
    rows = settings.sea_states_by_row([one.at(occurring) for one in systems])
    for row, probability in zip(rows, weight[occurring] / weight.sum(), strict=True):
        yield from ((sea, probability * share) for sea, share in row)


class WaveSettings:
    """What a climate adds to each height and period: spectrum, spreading, headings and swell."""

    def __init__(self, entry: keys.Climate, inputs: Inputs) -> None:
        if entry.scatter and (usual := USUAL_WITH_SCATTER.get(entry.scatter.name)):
            unstated = {key: one for key, one in usual.items() if key not in entry.model_fields_set}
            if unstated:
                warn(
                    "iacs-rec34-rev2 goes with JONSWAP (gamma 1.5) and cos^3 spreading, which is "
                    f"unconfirmed. The scenario gives no {' or '.join(unstated)}, so that is used."
                )
            entry = entry.model_copy(update=unstated)
        self.headings_deg = entry.headings_deg or list(USUAL_HEADINGS_DEG)
        self._entry, self._spectrum = entry, _spectrum(entry.spectrum, inputs)
        self._swell: dict[str, Any] = {}
        if swell := entry.swell:
            self._swell = swell.model_dump(exclude_none=True) | {"spreading": swell.spreading}
            self._swell["spectrum"] = _spectrum(swell.spectrum, inputs)

    def heading_count(self, systems: list[WaveColumns]) -> int:
        """How many sea states each row gives."""
        return len(self.headings_deg) if systems[0].heading_deg is None else 1

    def sea_states_by_row(self, systems: list[WaveColumns]) -> Iterator[Shares]:
        """For each row its sea state, or one for each heading if the row has no heading."""
        for wind_sea, *swells in zip(*map(_keys_by_row, systems), strict=True):
            wind_sea["hs_m"] = wind_sea["hs_m"] * self._entry.hs_factor or _CALM_HS_M
            yield self._sea_states(wind_sea, swells or [{}])

    def _sea_states(self, wind_sea: dict[str, float], swells: list[dict[str, float]]) -> Shares:
        own_deg = wind_sea.get("heading_deg")
        rosette = self._rosette(wind_sea["hs_m"]) if own_deg is None else [(own_deg, 1.0)]
        values: dict[str, Any] = {**wind_sea, "spreading": self._entry.spreading}
        for heading_deg, share in rosette:
            swell = None
            for one in swells[::-1]:
                swell = _swell(self._swell | one, heading_deg, swell, self._entry.hs_factor)
            values.update(heading_deg=heading_deg, swell=swell)
            yield SeaState(**values, spectrum=self._spectrum), share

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
                f"heading_weights needs {count} values, one for each of headings_deg and not all "
                "zero."
            )
        weights = by_band[sum(hs_m > band.above_hs_m for band in bands)] or [1.0] * count
        return list(zip(headings_deg, [weight / sum(weights) for weight in weights], strict=True))


def _keys_by_row(waves: WaveColumns) -> list[dict[str, float]]:
    names = ("hs_m", f"{waves.period_kind}_s", "heading_deg")
    rows = zip(*(column.tolist() for column in waves.columns), strict=True)
    return [dict(zip(names, row, strict=False)) for row in rows]


def _spectrum(entry: keys.Spectrum | None, inputs: Inputs) -> WaveSpectrum:
    if entry is None:
        return WaveSpectrum()
    with located("spectrum"):
        points = None
        if entry.file:
            omega_rad_s, density = tables.read_spectrum(inputs.find(entry.file))
            points = tuple(zip(omega_rad_s.tolist(), density.tolist(), strict=True))
        return WaveSpectrum(**entry.model_dump(exclude={"file"}), table=points)


def _swell(
    values: dict[str, Any], wind_heading_deg: float, further: SeaState | None, hs_factor: float
) -> SeaState | None:
    """The swell with these keys, with any `further` swell on top of it."""
    if not values or values.get("hs_m") == 0:
        return further
    if "hs_m" not in values or ("heading_deg" in values) == ("offset_deg" in values):
        raise InputError("swell needs hs_m, a period, and one of heading_deg and offset_deg.")
    values.setdefault("heading_deg", wind_heading_deg + values.pop("offset_deg", 0.0))
    values["hs_m"] *= hs_factor
    with located("swell"):
        return SeaState(**values, swell=further)
