"""Damage so small or so large that the input is more likely wrong than the ship."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.assess.assessment import Damage
from tdfatigue.assess.checks.concerns import Concerns, meaningless, too_low
from tdfatigue.constants import Array
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.scenario.model import Model

# Damage is judged as if it were over this time at sea, so that a short service is no doubt.
_YEARS = 20.0
_MOST_DAMAGE = 1e5

# A slip of a unit's prefix is a factor of 1,000 in stress. A detail that someone chose to assess
# seldom has a margin of more than five to begin with.
_MOST_STRESS_MARGIN = 200.0

# So few details out of all are the quiet corners of a finite-element model.
FEW = 0.01


def level_concerns(model: Model, details: Details, found: Damage) -> Iterator[Concerns]:
    """Judge each detail's wave damage by itself, and beside that of the other details."""
    damages = _wave_damages(model, found)
    most, slope = np.max(list(damages.values()), axis=0), np.zeros(len(details))
    for curves, rows in details.by_curves:
        slope[rows] = min(curve.slopes[-1] for _, curve in curves)
    for place, damage in damages.items():
        quiet = _unexplained(damage ** (-1 / slope))
        yield too_low(
            "wrong-unit",
            quiet & (damage > 0),
            "{place}the waves would do a damage of only {little:.2g} in {years:g} years, which "
            "suggests a wrong unit",
            found.damage,
            place=place,
            little=damage,
            years=_YEARS,
        )
        # An empty tank leaves one detail without stress in one condition, but not all of them.
        yield too_low(
            "no-damage",
            quiet & (damage == 0) & ~((most > 0) & damage.any()),
            "{place}the waves do no damage at all",
            found.damage,
            place=np.where(most > 0, place, ""),
        )
    finding = "a damage of {damage:.2g} suggests a wrong unit"
    yield meaningless("wrong-unit", most > _MOST_DAMAGE, finding, damage=found.damage)


def _wave_damages(model: Model, found: Damage) -> dict[str, Array]:
    """For each condition and earlier phase, each detail's damage if it lasted `_YEARS`."""
    service, damages = model.service, {}
    several = len(service.conditions) + len(model.phases) > 1
    for condition in service.conditions:
        if years := service.years * service.at_sea_fraction * condition.time_fraction:
            place = f"in condition '{condition.name}', " if several else ""
            damages[place] = found.conditions[condition.name].damage * _YEARS / years
    for phase in model.phases:
        years = phase.years * phase.at_sea_fraction
        damages[f"in phase '{phase.name}', "] = found.earlier_damage()[phase.name] * _YEARS / years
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
    return np.asarray(quiet & (quiet.mean() > FEW))
