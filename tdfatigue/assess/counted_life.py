"""The results of counting an FPSO's whole life on site as one stress history."""

from dataclasses import dataclass

import numpy as np

from tdfatigue.assess.quantities import quantity
from tdfatigue.constants import Array
from tdfatigue.rules import bki
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.simulation.lifetime import Lifetime


@dataclass(frozen=True, kw_only=True)
class CountedLife:
    damage: Array = quantity("Miner's sum on site", formula="mean over the seeds")
    damage_by_seed: Array = quantity("damage by seed")
    standard_deviation: Array = quantity("standard deviation over the seeds")
    high_cycle_damage: Array = quantity("H", formula="ranges below the low-cycle curve")
    low_cycle_damage: Array = quantity("L", formula="ranges on the low-cycle curve")
    combined_damage: Array = quantity("combined damage", formula="BKI's formula on L and H")
    spanning_damage: Array = quantity("damage of cycles that span sea states")
    separate_records_damage: Array = quantity("damage if each record is counted alone")


def counted_life(life: Lifetime, details: Details) -> CountedLife:
    final = life.growth[:, details.rows, -1]
    (high, low), by_seed = final.mean(axis=0).T, final.sum(axis=2).T
    return CountedLife(
        damage=high + low,
        damage_by_seed=by_seed,
        standard_deviation=by_seed.std(axis=1, ddof=1) if len(final) > 1 else high * np.nan,
        high_cycle_damage=high,
        low_cycle_damage=low,
        combined_damage=bki.combined_damage(low, high),
        spanning_damage=life.spanning[:, details.rows].mean(axis=0),
        separate_records_damage=life.separate[:, details.rows].mean(axis=0),
    )
