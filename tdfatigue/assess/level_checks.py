"""Damage so small or so large that the input is more likely wrong than the ship."""

from collections.abc import Iterator, Sequence

import numpy as np

from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.outcome import Values
from tdfatigue.constants import Array
from tdfatigue.scenario.model import Detail, Model

# Damage is judged as if it were over this time at sea, so that a short service is no doubt.
_YEARS = 20.0
_MOST_DAMAGE = 1e5

# A slip of a unit's prefix is a factor of 1,000 in stress. A detail that someone chose to assess
# seldom has a margin of more than five to begin with.
_MOST_STRESS_MARGIN = 200.0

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
                    f"{place}the waves would do a damage of only {damage[index]:.2g} in "
                    f"{_YEARS:g} years, which suggests a wrong unit"
                )
                yield (
                    index,
                    Concern.too_low("wrong-unit", finding, results[index]["damage"], np.inf),
                )
            # An empty tank leaves one detail without stress in one condition, but not all of them.
            elif not (whole[index] and damage.any()):
                finding = f"{place if whole[index] else ''}the waves do no damage at all"
                yield index, Concern.too_low("no-damage", finding, results[index]["damage"], np.inf)
    for index in np.flatnonzero(whole > _MOST_DAMAGE).tolist():
        finding = f"a damage of {results[index]['damage']:.2g} suggests a wrong unit"
        yield index, Concern.meaningless("wrong-unit", finding)


def _wave_damages(model: Model, results: Sequence[Values]) -> dict[str, Array]:
    """For each condition and earlier phase, each detail's damage if it lasted `_YEARS`."""
    service, damages = model.service, {}
    several = len(service.conditions) + len(model.phases) > 1
    for condition in service.conditions:
        if years := service.years * service.at_sea_fraction * condition.time_fraction:
            found = [values["conditions"][condition.name]["damage"] for values in results]
            damages[f"in condition '{condition.name}', " * several] = (
                np.array(found) * _YEARS / years
            )
    for phase in model.phases:
        found = [values["phases"][phase.name]["damage"] for values in results]
        years = phase.years * phase.at_sea_fraction
        damages[f"in phase '{phase.name}', "] = np.array(found) * _YEARS / years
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
