"""How much of a counted damage comes from the waves, from springing and from whipping."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tdfatigue.assess.assessment import total
from tdfatigue.assess.quantities import quantity, quotient
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.simulation.counted import Counted
from tdfatigue.simulation.job import RIGID, TOTAL, UNSLAMMED


@dataclass(frozen=True, kw_only=True)
class DamageSources:
    """Only the whipping model gives these, as it can leave out the slams."""

    wave_damage: Array = quantity(
        "Wave part", formula="damage x rigid count without slams / whole count"
    )
    springing_damage: Array = quantity(
        "Springing part", formula="damage x count without slams / whole count - wave part"
    )
    whipping_damage: Array = quantity(
        "Whipping part (screening model)", formula="damage - wave part - springing part"
    )


def split_by_source(counted: Counted, details: Details, damage: Array) -> DamageSources | None:
    """Split `damage` as the counts split: rigid, then with the hull mode, then with slams too."""
    if UNSLAMMED[TOTAL] not in counted.job.variants:
        return None
    whole, unslammed, rigid = (
        counted.damage(details, variant) for variant in (TOTAL, UNSLAMMED[TOTAL], UNSLAMMED[RIGID])
    )
    if ((whole > 0) & (abs(whole - unslammed) <= 1e-12 * whole)).any():
        warn(f"Condition '{counted.condition.name}': whipping adds nothing to some detail.")
    # Synthesis is good to 1e-6, so a smaller difference is no springing.
    rigid = np.where(abs(unslammed - rigid) < 1e-6 * whole, unslammed, rigid)
    scale = quotient(damage, whole, otherwise=0.0)
    return DamageSources(
        wave_damage=scale * rigid,
        springing_damage=scale * (unslammed - rigid),
        whipping_damage=scale * (whole - unslammed),
    )


def summed_sources(conditions: Sequence[DamageSources | None]) -> DamageSources | None:
    """The sources over all the loading conditions, if each of them has its own."""
    known = [sources for sources in conditions if sources]
    if len(known) < len(conditions):
        return None
    return DamageSources(**{key: total(vars(one)[key] for one in known) for key in vars(known[0])})
