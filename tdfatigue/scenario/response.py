"""A loading condition's channels at one speed, and the stress that a detail makes of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tdfatigue.fatigue.principal import Sector, largest_amplitude
from tdfatigue.response.hull import HullMode
from tdfatigue.response.local_loads import NonlinearLoad
from tdfatigue.response.transfer import TransferFunction, combine, common_grid
from tdfatigue.response.whipping import Whipping

# MPa per unit of each channel
Weights = dict[str, float]

# Gives another reading of the channel of this name, whose table is the last argument
Change = Callable[["Response", str, TransferFunction], TransferFunction]


class StressRecipe(NamedTuple):
    """How a stress is made of channels. Each part is a sum of (channel, weight) terms.

    One part is the stress itself. Three are the normal, parallel and shear stress at a weld, of
    which the largest direct stress in any direction of `sector_deg` counts.
    """

    parts: tuple[tuple[tuple[str, float], ...], ...]
    sector_deg: Sector | None = None

    @classmethod
    def of(cls, parts: Iterable[Weights], sector_deg: Sector | None = None) -> "StressRecipe":
        """A channel with no weight is left out, so that its grid cannot change the result."""
        parts = list(parts)
        terms = [tuple(sorted(term for term in part.items() if term[1])) for part in parts]
        if not any(terms):
            terms[0] = ((next(name for part in parts for name in part), 0.0),)
        return cls(tuple(terms), sector_deg)

    @property
    def channels(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.parts for name, _ in part))


@dataclass(frozen=True, eq=False)
class Response:
    """The channels of a loading condition at one speed, kept in seas over `above_hs_m`.

    - `nonlinear` has the loads that are not linear in the time domain. In `channels` they stand
      as the linear load that closed forms use.
    - `rigid` is the same response without hull vibration: a separate run, or else the channels
      before `mode` amplified them. `unamplified` has the channels that it did amplify.
    - `elastic` names the channels whose own files should hold the resonance of `mode`.
    - `solved_deg` has the sector of headings for a channel that was filled out beyond it.
    """

    above_hs_m: float
    speed_m_s: float
    water_depth_m: float | None
    channels: dict[str, TransferFunction]
    nonlinear: dict[str, NonlinearLoad] = field(default_factory=dict)
    whipping: Whipping | None = None
    rigid: "Response | None" = None
    has_rigid_run: bool = False
    mode: HullMode | None = None
    unamplified: dict[str, TransferFunction] = field(default_factory=dict)
    elastic: tuple[str, ...] = ()
    solved_deg: dict[str, tuple[float, float]] = field(default_factory=dict)

    def as_solved(self, name: str) -> TransferFunction:
        """The channel as its solver gave it, before any amplification."""
        return self.unamplified.get(name, self.channels[name])

    def rigid_twin(self, recipe: StressRecipe) -> "Response | None":
        """The rigid response of this stress, or None where a low-pass cut has to stand in."""
        amplified = any(name in self.unamplified for name in recipe.channels)
        return self.rigid if self.has_rigid_run or amplified else None

    def transfer(
        self, recipe: StressRecipe, change: Change | None = None
    ) -> tuple[TransferFunction, float]:
        """The stress, on the grid of its own channels, as a transfer function and a factor on it.

        A principal stress has amplitudes alone.
        """
        if recipe.sector_deg is None and len(recipe.parts[0]) == 1:
            ((name, weight),) = recipe.parts[0]
            return _channel(self, name, change), weight
        return _stress(self, recipe, change), 1.0


def _channel(response: Response, name: str, change: Change | None) -> TransferFunction:
    return _changed_channel(response, name, change) if change else response.channels[name]


@lru_cache(maxsize=128)
def _changed_channel(response: Response, name: str, change: Change) -> TransferFunction:
    if response.mode and name in response.unamplified:
        # The amplified table is as fine as we like. What can be in doubt is the one behind it.
        return response.mode.amplify(change(response, name, response.unamplified[name]))
    return change(response, name, response.channels[name])


@lru_cache(maxsize=64)
def _stress(response: Response, recipe: StressRecipe, change: Change | None) -> TransferFunction:
    channels = {name: _channel(response, name, change) for name in recipe.channels}
    if recipe.sector_deg is None:
        return combine([(channels[name], weight) for name, weight in recipe.parts[0]])
    grid = common_grid(list(channels.values()))
    gridded = {name: channel.on_grid(*grid) for name, channel in channels.items()}
    first = next(iter(gridded.values()))
    components = np.zeros((3, *first.values.shape), complex)
    for component, part in zip(components, recipe.parts, strict=True):
        for name, weight in part:
            component += weight * gridded[name].values
    amplitude = largest_amplitude(components, recipe.sector_deg)
    return replace(first, values=amplitude, unit="", has_phase=False)
