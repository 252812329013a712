"""The details of a model as arrays, with one row for each detail."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.fatigue.tally import CurveShares
from tdfatigue.scenario.model import Detail
from tdfatigue.scenario.response import StressRecipe

Key = TypeVar("Key", bound=Hashable)

# An array over one block's details and sea states then fits in the processor's cache.
_VALUES_IN_A_BLOCK = 150_000
_MOST_DETAILS_IN_A_BLOCK = 128


@dataclass(frozen=True, eq=False)
class Details:
    """Some or all of a model's details. `rows` gives the place of each one in the model.

    Two factors are tried on each detail, and both are 1 for the detail as the scenario has it.
    `stress_factor` multiplies all its stress, in the search for the scantlings that just pass.
    `life_factor` multiplies its life, as the credit for an improved weld.
    """

    members: tuple[Detail, ...]
    rows: Array
    stress_factor: Array
    life_factor: Array

    @classmethod
    def of(cls, members: Sequence[Detail], rows: Array | None = None) -> "Details":
        """The details at `rows` of `members`, or else all of them."""
        rows = np.arange(len(members)) if rows is None else rows
        ones = np.ones(len(rows))
        return cls(tuple(members[row] for row in rows.tolist()), rows, ones, ones)

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Detail]:
        return iter(self.members)

    def blocks(self, sea_state_count: int) -> Iterator["Details"]:
        """Consecutive blocks of details, so that memory does not grow with the model's size."""
        size = min(max(_VALUES_IN_A_BLOCK // sea_state_count, 1), _MOST_DETAILS_IN_A_BLOCK)
        for first in range(0, len(self), size):
            block = slice(first, first + size)
            factors = self.stress_factor[block], self.life_factor[block]
            yield Details(self.members[block], self.rows[block], *factors)

    def with_stress_factor(self, factor: Array) -> "Details":
        return replace(self, stress_factor=factor)

    def with_life_factor(self, factor: Array) -> "Details":
        return replace(self, life_factor=factor)

    def as_built(self) -> "Details":
        """The same details with neither of the two trial factors."""
        return replace(self, stress_factor=np.ones(len(self)), life_factor=np.ones(len(self)))

    def refuse(self, faulty: Array, problem: str) -> None:
        """Raise an error for the first faulty detail. `problem` goes on from "detail[NAME]"."""
        if faulty.any():
            raise InputError(f"detail[{self.members[faulty.argmax()].name}]{problem}")

    @cached_property
    def recipes(self) -> tuple[StressRecipe, ...]:
        return tuple(detail.recipe for detail in self)

    @cached_property
    def rule_factor(self) -> Array:
        """The product of the rules' factors on stress, such as that for thickness."""
        return numbers(detail.factor for detail in self)

    @cached_property
    def damage_limit(self) -> Array:
        """The largest damage that passes, which is one over the design fatigue factor."""
        return 1 / numbers(detail.design_fatigue_factor for detail in self)

    @cached_property
    def by_curves(self) -> list[tuple[CurveShares, Array]]:
        """Each set of S-N curves, with the rows of the details that use it."""
        return rows_by_key(detail.curves for detail in self)

    @cached_property
    def steepest_slope(self) -> Array:
        """The largest slope m on any of a detail's S-N curves."""
        return numbers(detail.steepest_slope for detail in self)


def numbers(values: Iterable[float | None]) -> Array:
    """An array of one value for each detail, with NaN for a value that is not stated."""
    return np.array(list(values), dtype=float)


def rows_by_key(keys: Iterable[Key]) -> list[tuple[Key, Array]]:
    """Each different key, with the positions at which it stands."""
    rows: dict[Key, list[int]] = {}
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    return [(key, np.array(found)) for key, found in rows.items()]
