"""The stress series of a synthesised record.

The linear part goes with Hs, so it is synthesised once for all the wave heights that the record
stands for. Slams, nonlinear pressures and low-frequency parts are added for each height.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tdfatigue.buffers import buffer
from tdfatigue.constants import Array
from tdfatigue.response.filters import low_pass, low_pass_gain
from tdfatigue.response.synthesis import Encounter
from tdfatigue.scenario.model import Detail
from tdfatigue.scenario.response import Response, StressRecipe
from tdfatigue.simulation.direct_stress import direct_stress
from tdfatigue.simulation.job import RIGID, TOTAL, UNSLAMMED, Job, Record, Stress
from tdfatigue.simulation.slow_stress import SlowSeries
from tdfatigue.simulation.waves import WaveGrid, components_for, wave_grid

# Details whose linear series are held while the wave heights are gone through
_DETAILS_AT_ONCE = 4

Terms = tuple[tuple[str, float], ...]
# Series that are not sums of the wave components, by channel
Added = dict[str, Array]


@dataclass(frozen=True, eq=False)
class _Twin:
    """How the whole response or its rigid twin is made.

    `load_parts` has the linear series from which each nonlinear load follows.
    """

    variant: str
    response: Response
    load_parts: dict[str, list[Array]]
    cutoff_hz: float | None = None
    gain: Array | float = 1.0

    def filtered(self, added: Added, step_s: float) -> Added:
        if self.cutoff_hz is None:
            return added
        return {name: low_pass(series, step_s, self.cutoff_hz) for name, series in added.items()}

    def nonlinear_loads(self, scale: float) -> Added:
        loads = self.response.nonlinear
        return {name: loads[name].series(parts, scale) for name, parts in self.load_parts.items()}


def synthesised_stress(job: Job, record: Record) -> Iterator[Stress]:
    """A detail's waves follow from its own channels, so no other detail can change its damage."""
    response = job.responses[record.response]
    groups: dict[tuple[WaveGrid, Response | None], dict[int, Detail]] = {}
    for index, detail in enumerate(job.details):
        grid = wave_grid(response, [detail], job.simulation.components)
        grid = grid._replace(components=components_for(response, detail, record, grid))
        groups.setdefault((grid, response.rigid_twin(detail.recipe)), {})[index] = detail
    for (grid, rigid), details in groups.items():
        for stress in _in_the_same_waves(job, record, grid, rigid, details):
            yield stress._replace(components=grid.components)


def _in_the_same_waves(
    job: Job, record: Record, grid: WaveGrid, rigid: Response | None, details: dict[int, Detail]
) -> Iterator[Stress]:
    response, step_s = job.responses[record.response], job.simulation.time_step_s
    waves = grid.draw(record, job.simulation.seed)
    met = Encounter(waves, response.speed_m_s, response.water_depth_m, job.samples, step_s)
    twins, whipping = _twins(job, met, response, rigid), response.whipping
    if whipping:
        elevation = met.elevation(whipping.x_m - whipping.origin_x_m)
        relative_m = met.series(elevation - met.response(whipping.motion))
    only_slams = not (response.nonlinear or record.slow)
    at_once = 1 if only_slams and not whipping else _DETAILS_AT_ONCE
    everyone, one, numbered = slice(0, len(record.scales)), np.ones(1), list(details.items())

    for first in range(0, len(numbered), at_once):
        block = dict(numbered[first : first + at_once])
        linear = {
            (index, twin): [_linear(met, twin, terms) for terms in detail.recipe.parts]
            for index, detail in block.items()
            for twin in twins
        }
        if only_slams:
            for (index, twin), parts in linear.items():
                values = direct_stress(block[index], parts, record.scales.max())
                variant = UNSLAMMED[twin.variant] if whipping else twin.variant
                yield Stress(index, variant, values, step_s, everyone, record.scales)
            if not whipping:
                continue
        for member, scale in enumerate(record.scales.tolist()):
            alone = slice(member, member + 1)
            slow = SlowSeries(job, record, member, job.samples, step_s)
            slams = (
                {whipping.channel: whipping.moment(relative_m, step_s, scale)} if whipping else {}
            )
            for twin in twins:
                loads = twin.filtered(twin.nonlinear_loads(scale), step_s)
                own_slams = twin.filtered(slams, step_s) if twin.response is response else {}
                variants = {twin.variant: [loads, own_slams]}
                if whipping and not only_slams:
                    variants[UNSLAMMED[twin.variant]] = [loads]
                for index, detail in block.items():
                    for variant, added in variants.items():
                        pairs = zip(linear[index, twin], detail.recipe.parts, strict=True)
                        parts = [_sum(scale, series, added, terms) for series, terms in pairs]
                        values = slow.added_to(direct_stress(detail, parts), detail)
                        yield Stress(index, variant, values, step_s, alone, one)


def _twins(job: Job, met: Encounter, response: Response, rigid: Response | None) -> list[_Twin]:
    def load_parts(source: Response) -> dict[str, list[Array]]:
        return {
            name: [met.series(met.response(part)) for part in load.parts]
            for name, load in source.nonlinear.items()
        }

    whole = _Twin(TOTAL, response, load_parts(response))
    if RIGID not in job.variants:
        return [whole]
    if rigid:
        return [whole, _Twin(RIGID, rigid, load_parts(rigid))]
    assert job.low_pass_hz
    # A sum of cosines is filtered exactly, and with no ends, by scaling its amplitudes.
    gain = low_pass_gain(met.omega_rad_s / (2 * np.pi), job.low_pass_hz)
    return [whole, _Twin(RIGID, response, whole.load_parts, job.low_pass_hz, gain)]


def _linear(met: Encounter, twin: _Twin, terms: Terms) -> Array:
    amplitudes = np.zeros(len(met.omega_rad_s), complex)
    if linear := tuple(term for term in terms if term[0] not in twin.response.nonlinear):
        transfer, factor = twin.response.transfer(StressRecipe((linear,)))
        amplitudes = factor * met.response(transfer)
    return met.series(amplitudes * twin.gain)


def _sum(scale: float, linear: Array, added: list[Added], terms: Terms) -> Array:
    from tdfatigue.response.kernels import weighted_sum

    total = linear
    more = [(weight, some[name]) for some in added for name, weight in terms if name in some]
    for weight, series in more or [(0.0, linear)]:
        total, scale = weighted_sum(scale, total, weight, series, buffer(len(linear))), 1.0
    return total
