"""How far a detail's damage can be trusted, given its transfer functions' frequencies and headings.

The narrow-band damage is worked out again on other readings of the same tables. The divisor and
the thresholds here are calibrated on thinned ships; docs/validation.md has the result.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import lru_cache

import numpy as np

from tdfatigue.assess.doubts import UNKNOWN_FACTOR, Concern
from tdfatigue.assess.outcome import Values
from tdfatigue.assess.screening import Screening
from tdfatigue.response import resolution, weathervaning
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.scenario.model import Detail
from tdfatigue.scenario.response import Response
from tdfatigue.sea.climate import Climate

# A second-order error would be a third of the change from halving the points. PCHIP does better.
_HALVING_DIVISOR = 4.0

# Above these shares of the damage, the estimate itself can no longer be relied on.
_MOST_AS_AN_ERROR = {"resonance": 0.10, "band": 0.20, "spreading": 0.10}
_MOST_WAVES_BELOW_THE_BAND = 0.25


def _even_frequencies(response: Response, name: str, table: TransferFunction) -> TransferFunction:
    return resolution.every_second_frequency(table, first=0)


def _odd_frequencies(response: Response, name: str, table: TransferFunction) -> TransferFunction:
    return resolution.every_second_frequency(table, first=1)


def _resonances(response: Response, name: str, table: TransferFunction) -> TransferFunction:
    return resolution.with_resonances_filled(table)


def _ends_held(response: Response, name: str, table: TransferFunction) -> TransferFunction:
    return resolution.with_ends_held(table, response.mode if name in response.elastic else None)


def _unsolved_headings(response: Response, name: str, table: TransferFunction) -> TransferFunction:
    sector = response.solved_deg.get(name)
    return weathervaning.with_trend_continued(table, sector) if sector else table


# Those of the headings come first, while the integrator still holds the table as it is given.
_READINGS = {
    "all headings": (None, "all"),
    "even headings": (None, "even"),
    "odd headings": (None, "odd"),
    "even frequencies": (_even_frequencies, None),
    "odd frequencies": (_odd_frequencies, None),
    "resonances": (_resonances, None),
    "ends held": (_ends_held, None),
}


@dataclass(frozen=True)
class GridError:
    """Estimated errors, each as a share of the damage.

    `interpolation` is that between the frequencies, and `resonance` what narrow peaks may hide
    there. `spreading` is the error of the heading step that narrow seas bring out, and
    `between_headings` the rest. `band` can only add damage.
    """

    interpolation: float = 0.0
    resonance: float = 0.0
    spreading: float = 0.0
    between_headings: float = 0.0
    band: float = 0.0

    @property
    def either_way(self) -> float:
        return math.hypot(self.interpolation, self.resonance, self.spreading, self.between_headings)

    @property
    def total(self) -> float:
        return self.either_way + self.band

    def times(self, factor: float) -> "GridError":
        return GridError(*(factor * share for share in astuple(self)))

    def without_faults(self) -> "GridError":
        """Less the parts that are so large that `concerns` has each as a doubt of its own."""
        faults = (name for name, most in _MOST_AS_AN_ERROR.items() if getattr(self, name) > most)
        return replace(self, **dict.fromkeys(faults, 0.0))

    def values(self) -> Values:
        return {
            "grid_error": self.total,
            "frequency_error": math.hypot(self.interpolation, self.resonance),
            "heading_error": math.hypot(self.spreading, self.between_headings),
            "band_error": self.band,
        }

    def concerns(self, damage: float, wave_damage: float) -> Iterator[Concern]:
        """The faults that are too large to be taken as a mere error of `wave_damage`."""
        rest = damage - wave_damage
        lowest, highest = (
            rest + wave_damage * f for f in (0.1, max(UNKNOWN_FACTOR, 3 * self.total))
        )
        if self.band > 1:
            # Most of the response then lies outside the band, and its size is anyone's guess.
            highest = math.inf
        if self.resonance > _MOST_AS_AN_ERROR["resonance"]:
            finding = (
                "a peak of the transfer function is narrower than its frequency step, and may "
                f"change the damage by {_share(self.resonance)}"
            )
            yield Concern("unresolved-resonance", finding, lowest, highest, serious=True)
        if self.band > _MOST_AS_AN_ERROR["band"]:
            finding = (
                "the transfer function is cut off where the waves still excite it. Continued at "
                f"its last value, it would add {_share(self.band)} to the damage"
            )
            yield Concern("frequency-band", finding, damage, highest, serious=True)
        if self.spreading > _MOST_AS_AN_ERROR["spreading"]:
            finding = (
                "the waves are spread too narrowly for the heading step, which may change the "
                f"damage by {_share(self.spreading)}"
            )
            yield Concern("narrow-spreading", finding, lowest, highest, serious=True)


def _share(share: float) -> str:
    return "over 100 %" if share > 1 else f"{100 * share:.0f} %"


class GridJudge:
    """Estimates the grid error of a damage that is a sum over these closed forms."""

    def __init__(self, screenings: Sequence[Screening], narrow_spreading: bool) -> None:
        self._given, self._narrow_spreading = screenings, narrow_spreading
        readings = dict(_READINGS)
        if any(response.solved_deg for one in screenings for response in one.condition.responses):
            readings["unsolved headings"] = (_unsolved_headings, None)
        self._others = {
            name: [screening.altered(*reading) for screening in screenings]
            for name, reading in readings.items()
        }

    def missed_long_waves(self, detail: Detail, damage: float) -> Iterator[Concern]:
        """A band that begins among the waves, with a response that only rises from zero there.

        Held at that value, it would show nothing missing.
        """
        for screening in self._given:
            for response in screening.condition.responses:
                lowest_rad_s = float(response.transfer(detail.recipe)[0].omega_rad_s[0])
                share = _variance_below(screening.climate, lowest_rad_s)
                if share > _MOST_WAVES_BELOW_THE_BAND and screening.condition.time_fraction:
                    finding = (
                        f"the transfer function begins at {lowest_rad_s:.3g} rad/s, and "
                        f"{100 * share:.0f} % of the waves' energy lies below that"
                    )
                    yield Concern.too_low("frequency-band", finding, damage, math.inf)

    def error(self, detail: Detail) -> GridError:
        def damage(screenings: Sequence[Screening]) -> float:
            return sum(float(one.damage(detail, "narrow-band").sum()) for one in screenings)

        given = damage(self._given)
        found = {name: damage(others) for name, others in self._others.items()}
        # With no damage as given, any that another reading finds is all there is.
        scale = given or 1e-9 * max(found.values()) or 1.0

        def change(name: str, against: float = given) -> float:
            return abs(found.get(name, given) - against) / scale

        halved = np.mean([change(f"{half} frequencies") for half in ("even", "odd")])
        sparse = np.mean(
            [change(f"{half} headings", found["all headings"]) for half in ("even", "odd")]
        )
        sampled, joined = change("all headings"), float(sparse) / _HALVING_DIVISOR
        # Wide spreading averages out what lies between the headings. Narrow spreading does not.
        exposed, averaged = (joined, 0.0) if self._narrow_spreading else (0.0, joined)
        return GridError(
            interpolation=float(halved) / _HALVING_DIVISOR,
            resonance=change("resonances"),
            spreading=math.hypot(sampled, exposed),
            between_headings=math.hypot(averaged, change("unsolved headings")),
            band=change("ends held"),
        )


@lru_cache(maxsize=16)
def _variance_below(climate: Climate, omega_rad_s: float) -> float:
    """The share of the climate's wave variance at lower frequencies."""
    systems, omega = climate.systems, np.linspace(0, min(omega_rad_s, 10.0), 400)
    weights = np.bincount(systems.shape, climate.probability[systems.owner] * systems.hs_m**2)
    below = [16 * np.trapezoid(sea.density(omega), omega) for sea in systems.unit_seas]
    return float(weights @ below / weights.sum())
