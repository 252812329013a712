"""A loading condition's channels at one speed, and the stress that a detail makes of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.fatigue.principal import Sector, largest_amplitude
from tdfatigue.response.hull import HullMode
from tdfatigue.response.local_loads import NonlinearLoad
from tdfatigue.response.transfer import TransferFunction, common_grid
from tdfatigue.response.whipping import Whipping

# MPa per unit of each channel
Weights = dict[str, float]
# For each load that is known at several cuts: the position in m of each cut's channel
Cuts = dict[str, dict[str, float]]
Channels = dict[str, TransferFunction]

# Takes a channel's name and transfer function, and returns one to try instead, as on a thinner grid
Change = Callable[["Response", str, TransferFunction], TransferFunction]


class StressRecipe(NamedTuple):
    """How a stress is made of channels. Each part is a sum of (channel, weight) terms.

    A single part is the stress itself. Three parts are the normal, parallel and shear stress at a
    weld, and then the largest direct stress in any direction of `sector_deg` counts.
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


def weight_matrix(recipes: Iterable[StressRecipe], channels: Sequence[str]) -> Array:
    """The weights, with a row for each part of each recipe and a column for each channel."""
    parts = (dict(terms) for recipe in recipes for terms in recipe.parts)
    return np.array([[part.get(name, 0.0) for name in channels] for part in parts], float)


@dataclass(frozen=True, eq=False)
class Response:
    """The channels of a loading condition at the speed that it keeps in seas over `above_hs_m`.

    - `nonlinear` has the loads that are not linear in the time domain. `channels` holds a linear
      stand-in for each, which the closed forms use.
    - `rigid` is the same response without hull vibration: a separate run, or else the channels
      before `mode` amplified them. `unamplified` has just the channels that it amplified.
    - `elastic` names the channels whose own files should hold the resonance of `mode`.
    - `solved_deg` has the first and last solved heading of a weathervaning hull's channels.
    """

    above_hs_m: float
    speed_m_s: float
    water_depth_m: float | None
    channels: Channels
    nonlinear: dict[str, NonlinearLoad] = field(default_factory=dict)
    whipping: Whipping | None = None
    rigid: "Response | None" = None
    has_rigid_run: bool = False
    mode: HullMode | None = None
    unamplified: Channels = field(default_factory=dict)
    elastic: tuple[str, ...] = ()
    solved_deg: dict[str, tuple[float, float]] = field(default_factory=dict)

    def as_solved(self, name: str) -> TransferFunction:
        """The channel as its solver gave it, before any amplification."""
        return self.unamplified.get(name, self.channels[name])

    def rigid_twin(self, recipe: StressRecipe) -> "Response | None":
        """The rigid response of this stress, or None where a low-pass cut has to stand in."""
        amplified = any(name in self.unamplified for name in recipe.channels)
        return self.rigid if self.has_rigid_run or amplified else None

    def stresses(
        self, recipes: Sequence[StressRecipe], change: Change | None = None
    ) -> tuple[Array, Array, Array]:
        """Frequencies (rad/s), headings (deg) and stress RAOs (MPa/m)[recipe, heading, frequency].

        The recipes must all have the same channels and the same sector. A principal stress has
        amplitudes alone. A sum that overflows is left infinite or NaN.
        """
        names, sector_deg = recipes[0].channels, recipes[0].sector_deg
        channels = [_changed(self, n, change) if change else self.channels[n] for n in names]
        if len(names) > 1 and not all(channel.has_phase for channel in channels):
            raise InputError(f"adding the channels {', '.join(names)} needs their phases.")
        omega_rad_s, heading_deg = common_grid(channels)
        loads = np.array([one.on_grid(omega_rad_s, heading_deg).values.ravel() for one in channels])
        with np.errstate(all="ignore"):
            # The weights are real, so a real product does the work in a quarter of the time.
            sums = (weight_matrix(recipes, names) @ loads.view(float)).view(complex)
        parts = sums.reshape(len(recipes), -1, len(heading_deg), len(omega_rad_s)).swapaxes(0, 1)
        values = largest_amplitude(parts, sector_deg) if sector_deg else parts[0]
        return omega_rad_s, heading_deg, values

    def transfer(self, recipe: StressRecipe) -> tuple[TransferFunction, float]:
        """One stress as a transfer function and a factor on it.

        Details on a single channel share its transfer function, and differ in the factor alone.
        """
        if recipe.sector_deg is None and len(recipe.parts[0]) == 1:
            ((name, weight),) = recipe.parts[0]
            return self.channels[name], weight
        return _stress(self, recipe), 1.0


@lru_cache(maxsize=128)
def _changed(response: Response, name: str, change: Change) -> TransferFunction:
    changed = change(response, name, response.as_solved(name))
    # Amplifying makes its own fine grid, so it is the solver's grid behind it that is in doubt.
    mode = response.mode if name in response.unamplified else None
    return mode.amplify(changed) if mode else changed


@lru_cache(maxsize=64)
def _stress(response: Response, recipe: StressRecipe) -> TransferFunction:
    omega_rad_s, heading_deg, (values,) = response.stresses([recipe])
    has_phase = response.channels[recipe.channels[0]].has_phase and recipe.sector_deg is None
    return TransferFunction(omega_rad_s, heading_deg, values, has_phase=has_phase)
