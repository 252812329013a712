"""What every assessment hands on, for the verdict and the report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.job import RIGID, TOTAL, UNSLAMMED
from tdfatigue.assess.screening import Screening, Trial
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.scenario.model import Condition, Detail

Values = dict[str, Any]


@dataclass(frozen=True)
class Part:
    """One condition's share of an assessment. Its functions take the number of a detail.

    `damage` gives the result keys that lead to the key "damage", `describe` adds further ones to
    them, and `columns` gives those of the sea-state table, which begin with "damage".

    `screening` is the closed form whose transfer functions the damage rests on, if any.
    `counted` has any rainflow counts; if the damage rests on those, `count_effects` gives from the
    result keys its change per unit of counted damage, for the whole response and the rigid twin.
    """

    condition: Condition
    damage: Callable[[int, Trial], Values]
    columns: Callable[[int, Trial], dict[str, Array]]
    describe: Callable[[int, Trial, Values], Values] = lambda detail, trial, values: {}
    counted: Counted | None = None
    screening: Screening | None = None
    count_effects: Callable[[int, Values], tuple[float, float]] | None = None

    @property
    def rests_on_counts(self) -> bool:
        return bool(self.count_effects and self.condition.time_fraction)


@dataclass(frozen=True)
class Outcome:
    """`combine` and `describe` give a detail's own keys, from those of its conditions.

    `concerns` gives the doubts that only this assessment can have, from all of a detail's keys.
    `past` has the closed forms of any service before the design life, and `wave_share` gives the
    share of a detail's damage that rises and falls with the wave-induced stress.
    """

    parts: Sequence[Part]
    estimator: str
    combine: Callable[[int, Trial, list[Values]], Values] = lambda detail, trial, conditions: {
        "damage": sum(values["damage"] for values in conditions)
    }
    describe: Callable[[int, Trial, Values], Values] = lambda detail, trial, values: {}
    plots: Callable[[int], Values] = lambda detail: {}
    settings: Values = field(default_factory=dict)
    concerns: Callable[[int, Values], Iterable[Concern]] = lambda detail, values: ()
    past: Sequence[Screening] = ()
    wave_share: Callable[[Values], float] = lambda values: 1.0


def quotient(top: float | None, bottom: float | None) -> float | None:
    """None where it does not exist."""
    return float(top / bottom) if top is not None and bottom else None


def damage_sources(counted: Counted, detail: int, damage: float) -> Values:
    """`damage` split as the counts split: rigid, then with the hull mode, then with slams too."""
    if UNSLAMMED[TOTAL] not in counted.job.variants:
        return {}
    total, unslammed, rigid = (
        counted.damage(detail, kind) for kind in (TOTAL, UNSLAMMED[TOTAL], UNSLAMMED[RIGID])
    )
    scale = quotient(damage, total) or 0.0
    if total and abs(total - unslammed) <= 1e-12 * total:
        warn(f"Condition '{counted.condition.name}': whipping adds nothing to some detail.")
    # Synthesis is good to 1e-6, so a smaller difference is no springing.
    rigid = unslammed if abs(unslammed - rigid) < 1e-6 * total else rigid
    return {
        "wave_damage": scale * rigid,
        "springing_damage": scale * (unslammed - rigid),
        "whipping_damage": scale * (total - unslammed),
    }


def rule_scale(detail: Detail, rigid: Sequence[Screening], estimator: str) -> float:
    """What turns the rigid spectral damage into the D of a comparative method (KR 3/304.2).

    A rule damage that is given is so shared among the conditions as the spectral damage is.
    """
    if detail.given.rule_damage is None:
        return 1.0
    whole = sum(screening.damage(detail, estimator).sum() for screening in rigid)
    if not whole:
        raise InputError(f"detail[{detail.name}] has a rule_damage, but no stress to compare.")
    return float(detail.given.rule_damage / whole)
