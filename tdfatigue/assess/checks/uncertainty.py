"""The grid error and the sampling error of each detail, and the doubts that they raise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tdfatigue.assess.assessment import Basis, Damage
from tdfatigue.assess.checks.concerns import Concerns, concerns
from tdfatigue.assess.checks.grid_error import GridError
from tdfatigue.assess.quantities import quantity, quotient
from tdfatigue.constants import Array
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.simulation.interval import half_widths, has_replicates
from tdfatigue.simulation.job import RIGID, TOTAL


@dataclass(frozen=True, kw_only=True)
class Errors:
    """Estimated errors as shares of the damage, where it rests on transfer functions or counts."""

    grid_error: Array | None = quantity(
        "Grid error",
        formula="frequency and heading errors added as squares, plus the band error",
        kind="share",
        optional=True,
    )
    frequency_error: Array | None = quantity(
        "Grid error: frequency step",
        formula="from every second frequency, and the width of each peak",
        shown_in="report",
        kind="share",
        optional=True,
    )
    heading_error: Array | None = quantity(
        "Grid error: heading step",
        formula="from splines through all headings, and every second one",
        shown_in="report",
        kind="share",
        optional=True,
    )
    band_error: Array | None = quantity(
        "Grid error: ends of the band",
        formula="with the response held beyond them",
        shown_in="report",
        kind="share",
        optional=True,
    )
    sampling_error: Array | None = quantity(
        "Sampling error",
        formula="half the 95 % interval of the counted records",
        kind="share",
        optional=True,
    )


def estimate_errors(
    bases: Sequence[Basis], details: Details, found: Damage, grid: GridError | None
) -> Errors:
    """`grid` is the error of the wave damage, which may be only a part of the damage."""
    sampling = _sampling_error(bases, details, found)
    if grid is None:
        return Errors(sampling_error=sampling)
    grid = grid.times(found.wave_share())
    return Errors(
        grid_error=grid.total,
        frequency_error=grid.of_frequencies,
        heading_error=grid.of_headings,
        band_error=grid.band,
        sampling_error=sampling,
    )


def _sampling_error(bases: Sequence[Basis], details: Details, found: Damage) -> Array | None:
    """A direct damage goes as the whole count, and a comparative one as that over the rigid."""
    counts, effects = [], []
    for basis in bases:
        if counted := basis.decisive_counts:
            damage = found.conditions[basis.condition.name].damage
            effect = np.zeros((len(details), len(counted.job.variants)))
            effect[:, 0] = quotient(damage, counted.damage(details, TOTAL), otherwise=0.0)
            if basis.divides_by_rigid_count:
                effect[:, 1] = -quotient(damage, counted.damage(details, RIGID), otherwise=0.0)
            counts.append(counted)
            effects.append(effect)
    return quotient(half_widths(counts, effects), found.damage, otherwise=0.0) if counts else None


def error_concerns(
    bases: Sequence[Basis], found: Damage, grid: GridError | None, sampling: Array | None
) -> Iterator[Concerns]:
    """The two errors are independent, so they add as squares. The larger takes the blame."""
    damage, none = found.damage, np.zeros(len(found.damage))
    if grid:
        yield from grid.faults(damage, found.wave_share() * damage)
    grid = grid.without_faults().times(found.wave_share()) if grid else GridError(*[none] * 5)
    sampling = none if sampling is None else sampling
    together = np.hypot(grid.either_way, sampling) + grid.band
    # From lone records the sampling error errs wide, which is no ground for lifting a failure.
    can_lift = has_replicates([one.decisive_counts for one in bases if one.decisive_counts])
    errors = (
        ("grid-error", "grid", grid.total, grid.total >= sampling, 1 / (1 + grid.either_way)),
        ("sampling-interval", "sampling", sampling, sampling > grid.total, 1 - sampling * can_lift),
    )
    for kind, name, share, is_larger, least in errors:
        yield concerns(
            kind,
            share != 0,
            "its damage of {damage:.3g} has a {name} error of {percent:.2g} %, which reaches "
            "across the limit",
            damage * least,
            damage * (1 + np.where(is_larger, together, share)),
            serious=False,
            damage=damage,
            name=name,
            percent=100 * share,
        )
