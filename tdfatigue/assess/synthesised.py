"""The stress series of a synthesised record.

The linear part goes with Hs, so it is synthesised once for all the wave heights that the record
stands for. Slams, clipped pressures and low-frequency parts are added for each height.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tdfatigue.assess.job import RIGID, TOTAL, UNSLAMMED, Job, Record, Stress
from tdfatigue.assess.slow_series import slow_series
from tdfatigue.buffers import buffer
from tdfatigue.constants import Array
from tdfatigue.response.filters import low_pass, low_pass_gain
from tdfatigue.response.local_loads import wetted_pressure
from tdfatigue.response.synthesis import Encounter
from tdfatigue.scenario.model import Response, Weights

# Linear series that are held while the wave heights are gone through
_DETAILS_AT_ONCE = 4

# Series that are not sums of the wave components, with their channels
Added = list[tuple[str, Array]]


@dataclass(frozen=True, eq=False)
class _Recipe:
    """How the whole response or its rigid twin is made. `pressures` are those to be clipped."""

    variant: str
    response: Response
    pressures: dict[str, Array]
    cutoff_hz: float | None = None
    gain: Array | float = 1.0

    def filtered(self, added: Added, step_s: float) -> Added:
        if self.cutoff_hz is None:
            return added
        return [(name, low_pass(series, step_s, self.cutoff_hz)) for name, series in added]


def synthesised_stress(job: Job, record: Record) -> Iterator[Stress]:
    response, step_s = job.responses[record.response], job.simulation.time_step_s
    met = Encounter(
        job.waves(record), response.speed_m_s, response.water_depth_m, job.samples, step_s
    )
    recipes, whipping = _recipes(job, met, response), response.whipping
    if whipping:
        elevation = met.elevation(whipping.x_m - whipping.origin_x_m)
        relative_m = met.series(elevation - met.response(whipping.motion))
    only_slams = not (response.wetted or record.slow)
    at_once = 1 if only_slams and not whipping else _DETAILS_AT_ONCE
    everyone, one = slice(0, len(record.scales)), np.ones(1)

    for first in range(0, len(job.details), at_once):
        block = dict(enumerate(job.details[first : first + at_once], first))
        linear = {index: _linear(met, recipes, detail.weights) for index, detail in block.items()}
        if only_slams:
            for index, twins in linear.items():
                for recipe, values in zip(recipes, twins, strict=True):
                    variant = UNSLAMMED[recipe.variant] if whipping else recipe.variant
                    yield Stress(index, variant, values, step_s, everyone, record.scales)
            if not whipping:
                continue
        for member, scale in enumerate(record.scales.tolist()):
            alone = slice(member, member + 1)
            slow = list(slow_series(job, record, member, job.samples, step_s).items())
            slams = (
                [(whipping.channel, whipping.moment(relative_m, step_s, scale))] if whipping else []
            )
            for number, recipe in enumerate(recipes):
                added = recipe.filtered(slow + _clipped(recipe, scale), step_s)
                own_slams = recipe.filtered(slams, step_s) if recipe.response is response else []
                for index, detail in block.items():
                    values = linear[index][number]
                    if whipping and not only_slams:
                        calm = _sum(scale, values, added, detail.weights)
                        yield Stress(index, UNSLAMMED[recipe.variant], calm, step_s, alone, one)
                    whole = _sum(scale, values, added + own_slams, detail.weights)
                    yield Stress(index, recipe.variant, whole, step_s, alone, one)


def _recipes(job: Job, met: Encounter, response: Response) -> list[_Recipe]:
    def pressures(source: Response) -> dict[str, Array]:
        return {name: met.series(met.response(entry[0])) for name, entry in source.wetted.items()}

    whole = _Recipe(TOTAL, response, pressures(response))
    if RIGID not in job.variants:
        return [whole]
    if response.rigid:
        return [whole, _Recipe(RIGID, response.rigid, pressures(response.rigid))]
    assert job.low_pass_hz
    # A sum of cosines is filtered exactly, and with no ends, by scaling its amplitudes.
    gain = low_pass_gain(met.omega_rad_s / (2 * np.pi), job.low_pass_hz)
    return [whole, _Recipe(RIGID, response, whole.pressures, job.low_pass_hz, gain)]


def _linear(met: Encounter, recipes: list[_Recipe], weights: Weights) -> list[Array]:
    amplitudes: dict[Response, Array] = {}
    for response in dict.fromkeys(recipe.response for recipe in recipes):
        amplitudes[response] = np.zeros(len(met.omega_rad_s), complex)
        if terms := {name: w for name, w in weights.items() if name not in response.wetted}:
            transfer, factor = response.transfer(terms)
            amplitudes[response] = factor * met.response(transfer)
    return [met.series(amplitudes[recipe.response] * recipe.gain) for recipe in recipes]


def _clipped(recipe: _Recipe, scale: float) -> Added:
    return [
        (name, wetted_pressure(scale * series, recipe.response.wetted[name][1]))
        for name, series in recipe.pressures.items()
    ]


def _sum(scale: float, linear: Array, added: Added, weights: Weights) -> Array:
    from tdfatigue.response.kernels import weighted_sum

    total = linear
    terms = [(weights[name], series) for name, series in added if name in weights]
    for weight, series in terms or [(0.0, linear)]:
        total, scale = weighted_sum(scale, total, weight, series, buffer(len(linear))), 1.0
    return total
