"""The parts of a detail that depend on its long-term stress: direction and mean-stress factor."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from tdfatigue.assess.screening import Screening, long_term_ranges, screen_all
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.principal import direction_weights, worst_direction
from tdfatigue.scenario.detail_arrays import Details, numbers
from tdfatigue.scenario.model import Detail, Model, add_weights
from tdfatigue.scenario.response import StressRecipe, Weights


def prepare(model: Model) -> Model:
    """The model with each detail's principal direction and mean-stress factor filled in."""
    screenings, prepared = screen_all(model), list(model.details)
    sea_state_count = len(model.service.climate.sea_states)

    def blocks_of(wanted: list[bool]) -> list[Details]:
        return list(Details.of(prepared, np.flatnonzero(wanted)).blocks(sea_state_count))

    if screenings:
        for details in blocks_of([detail.sector_deg is not None for detail in prepared]):
            covariances = _covariances(details, screenings)
            for row, covariance in zip(details.rows, covariances, strict=True):
                prepared[row] = _with_direction(prepared[row], covariance)
        for details in blocks_of([bool(detail.read_outs) for detail in prepared]):
            _warn_of_falling_read_outs(details, screenings[0])
    if model.society.has_mean_stress_formula:
        for details in blocks_of([_needs_mean_stress_factor(detail) for detail in prepared]):
            factors = _mean_stress_factors(model, details, screenings)
            for row, detail, factor in zip(details.rows, details, factors.tolist(), strict=True):
                prepared[row] = replace(detail, factors=detail.factors | {"mean_stress": factor})
    return replace(model, details=tuple(prepared))


def _variances(screening: Screening, stresses: Sequence[Weights]) -> Array:
    """The variance in MPa^2 of each weighted sum of channels, in each sea state."""
    channels = screening.condition.responses[0].channels
    known = [row for row, one in enumerate(stresses) if one and one.keys() <= channels.keys()]
    variances = np.zeros((len(stresses), len(screening.exposure_s)))
    variances[known] = screening.moments(tuple(StressRecipe.of([stresses[i]]) for i in known))[0]
    return variances


def _covariances(details: Details, screenings: Sequence[Screening]) -> Array:
    """For each detail, the long-term covariance of its normal, parallel and shear stress."""
    of_sums = np.zeros((len(details), 3, 3))
    for first, second in product(range(3), repeat=2):
        sums = [add_weights([(1, d.components[first]), (1, d.components[second])]) for d in details]
        for screening in screenings:
            of_sums[:, first, second] += _variances(screening, sums) @ screening.exposure_s
    alone = np.diagonal(of_sums, axis1=1, axis2=2) / 4
    return np.asarray(of_sums - alone[:, None] - alone[:, :, None]) / 2


def _with_direction(detail: Detail, covariance: Array) -> Detail:
    """Find the direction of greatest long-term variance, to be shown. No damage rests on it."""
    assert detail.sector_deg
    angle_deg = worst_direction(
        lambda angle: float(direction_weights(angle) @ covariance @ direction_weights(angle)),
        detail.sector_deg,
    )
    weights = add_weights(zip(direction_weights(angle_deg), detail.components, strict=True))
    return replace(detail, weights=weights, principal_direction_deg=round(angle_deg, 1))


def _needs_mean_stress_factor(detail: Detail) -> bool:
    has_one = detail.correction or "mean_stress" in detail.factors
    return detail.mean_stress_mpa is not None and not has_one


def _mean_stress_factors(model: Model, details: Details, screenings: Sequence[Screening]) -> Array:
    details.refuse(
        np.full(len(details), not screenings),
        f": {model.society.name}'s mean-stress factor needs the long-term stress range, and so a "
        "transfer function. Give one, or give mean_stress_factor.",
    )
    range_mpa = long_term_ranges(screenings, details).range_exceeded(1e-4)
    mean_mpa = numbers(detail.mean_stress_mpa for detail in details)
    return np.asarray(model.society.mean_stress_factor(mean_mpa, range_mpa))


def _warn_of_falling_read_outs(details: Details, screening: Screening) -> None:
    near, far = (
        np.sqrt(_variances(screening, [detail.read_outs[end] for detail in details]).sum(axis=1))
        for end in (0, -1)
    )
    for row in np.flatnonzero(near < 0.9 * far):
        warn(
            f"Detail '{details.members[row].name}': the stress falls towards the weld toe, which "
            "lowers the hot-spot stress. Check that each read-out has its own distance_mm."
        )
