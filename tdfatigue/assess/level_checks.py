"""Damage so small or so large that the input is more likely wrong than the ship."""

from collections.abc import Iterator, Sequence

import numpy as np

from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.outcome import Values
from tdfatigue.constants import Array
from tdfatigue.fatigue.corrections import thickness_factor
from tdfatigue.fatigue.curves import range_at_cycles
from tdfatigue.scenario.model import Detail, Model

# Damage is judged as if it were over this time at sea, so that a short service is no doubt.
_YEARS = 20.0
_MOST_DAMAGE = 1e5

# A slip of a unit's prefix is a factor of 1,000 in stress. A detail that someone chose to assess
# seldom has a margin of more than five to begin with.
_MOST_STRESS_MARGIN = 200.0

# Polished high-strength steel stays under this range at two million cycles.
_STRONGEST_MPA = 500.0
# No hull steel comes near this.
_YIELD_MPA = 1000.0

# So few details out of all are the quiet corners of a finite-element model.
FEW = 0.01


def level_concerns(
    model: Model, details: Sequence[Detail], results: Sequence[Values]
) -> Iterator[tuple[int, Concern]]:
    """Each with the number of its detail in `details`, whose result keys are `results`."""
    damages = _wave_damages(model, results)
    whole = np.max(list(damages.values()), axis=0)
    slopes = np.array([min(curve.slopes[-1] for _, curve in d.curves) for d in details])
    for place, damage in damages.items():
        with np.errstate(divide="ignore"):
            margins = damage ** (-1 / slopes)
        for index in np.flatnonzero(_unexplained(margins)).tolist():
            if damage[index]:
                finding = (
                    f"the waves would do a damage of only {damage[index]:.2g} in {_YEARS:g} years"
                    f"{place}, which suggests a wrong unit"
                )
                yield (
                    index,
                    Concern.too_low("wrong-unit", finding, results[index]["damage"], np.inf),
                )
            # An empty tank leaves one detail without stress in one condition, but not all of them.
            elif not (whole[index] and damage.any()):
                finding = f"the waves do no damage at all{place if whole[index] else ''}"
                yield index, Concern.too_low("no-damage", finding, results[index]["damage"], np.inf)
    for index in np.flatnonzero(whole > _MOST_DAMAGE).tolist():
        finding = f"a damage of {results[index]['damage']:.2g} suggests a wrong unit"
        yield index, Concern.meaningless("wrong-unit", finding)
    for index, detail in enumerate(details):
        for concern in _implausible_strength(detail, results[index]["damage"]):
            yield index, concern


def _implausible_strength(detail: Detail, damage: float) -> Iterator[Concern]:
    for share, curve in detail.curves:
        if share and (strength_mpa := range_at_cycles(curve, 2e6)) > _STRONGEST_MPA:
            finding = (
                f"its curve allows {strength_mpa:.3g} MPa for two million cycles, which is more "
                "than any steel does"
            )
            yield Concern.too_low("implausible-curve", finding, damage, np.inf)
    thickness_mm, mean_mpa = detail.given.thickness_mm, detail.given.mean_stress_mpa or 0.0
    if thickness_mm and thickness_mm < 3:
        unit, meant_mm = ("metres", 1000.0) if thickness_mm < 0.25 else ("inches", 25.4)
        factor = thickness_factor(thickness_mm * meant_mm, exponent=0.25, reference_mm=22.0)
        finding = f"a thickness_mm of {thickness_mm:g} looks like {unit}"
        yield Concern("wrong-unit", finding, damage, damage * factor**detail.steepest_slope)
    if mean_mpa < -_YIELD_MPA and (detail.correction or detail.factors.get("mean_stress", 1) < 1):
        finding = f"it takes credit for a mean_stress_mpa of {mean_mpa:g}, at which steel yields"
        yield Concern.too_low("wrong-unit", finding, damage, np.inf)


def _wave_damages(model: Model, results: Sequence[Values]) -> dict[str, Array]:
    """For each condition and earlier phase, each detail's damage if it lasted `_YEARS`."""
    service, damages = model.service, {}
    several = len(service.conditions) + len(model.phases) > 1
    for condition in service.conditions:
        if years := service.years * service.at_sea_fraction * condition.time_fraction:
            found = [values["conditions"][condition.name]["damage"] for values in results]
            damages[f" of condition '{condition.name}'" * several] = (
                np.array(found) * _YEARS / years
            )
    for phase in model.phases:
        found = [values["phases"][phase.name]["damage"] for values in results]
        years = phase.years * phase.at_sea_fraction
        damages[f" of phase '{phase.name}'"] = np.array(found) * _YEARS / years
    return damages


def _unexplained(margins: Array) -> Array:
    """Which details have too large a margin on stress, and are no quiet elements of a model.

    In a model, stress falls away from the hot spots in small steps. A wrong unit leaves a gap.
    """
    limit = _MOST_STRESS_MARGIN
    ordered = np.sort(margins[np.isfinite(margins)])
    if len(ordered) >= 20 and ordered[0] <= limit:
        gaps = np.flatnonzero((ordered[1:] > 10 * ordered[:-1]) & (ordered[1:] > limit))
        limit = max(limit, ordered[gaps[0] if len(gaps) else -1])
    quiet = margins > limit
    return quiet & (quiet.mean() > FEW)
