"""The parts of a detail that depend on its long-term stress: direction and mean-stress factor."""

from dataclasses import replace

import numpy as np

from tdfatigue.assess.screening import Screening, long_term, screen_all
from tdfatigue.errors import InputError, warn
from tdfatigue.fatigue.principal import direction_weights, worst_direction
from tdfatigue.rules import Society
from tdfatigue.scenario.model import Detail, Model, add_weights
from tdfatigue.scenario.response import StressRecipe


def prepare(model: Model) -> Model:
    screenings = screen_all(model.service, model.details)
    details = [_with_direction(detail, screenings) for detail in model.details]
    for detail in details if screenings else ():
        _warn_of_falling_read_outs(detail, screenings[0])
    if model.society.has_mean_stress_formula:
        details = [_with_mean_stress(detail, screenings, model.society) for detail in details]
    return replace(model, details=tuple(details))


def _with_direction(detail: Detail, screenings: list[Screening]) -> Detail:
    """The direction with the greatest long-term variance, to be shown. No damage rests on it."""
    if detail.sector_deg is None or not screenings:
        return detail
    parts = detail.components

    def variance(i: int, j: int) -> float:
        weights = add_weights([(1, parts[i]), (1, parts[j])])
        moments = ((s, s.moments(StressRecipe.of([weights]))) for s in screenings if weights)
        return sum(np.sum(screening.exposure_s * found[0]) for screening, found in moments)

    sums = np.array([[variance(i, j) for j in range(3)] for i in range(3)])
    alone = np.diag(sums) / 4
    covariance = (sums - alone - alone[:, None]) / 2
    angle_deg = worst_direction(
        lambda angle: float(direction_weights(angle) @ covariance @ direction_weights(angle)),
        detail.sector_deg,
    )
    weights = add_weights(zip(direction_weights(angle_deg), parts, strict=True))
    return replace(detail, weights=weights, principal_direction_deg=round(angle_deg, 1))


def _with_mean_stress(detail: Detail, screenings: list[Screening], society: Society) -> Detail:
    mean_mpa = detail.mean_stress_mpa
    if mean_mpa is None or detail.correction or "mean_stress" in detail.factors:
        return detail
    if not screenings:
        raise InputError(
            f"detail[{detail.name}]: {society.name}'s mean-stress factor needs the long-term "
            "stress range, and so a transfer function. Give one, or give mean_stress_factor."
        )
    range_mpa = long_term(screenings, detail).range_exceeded(1e-4).item()
    factor = float(society.mean_stress_factor(mean_mpa, range_mpa))
    return replace(detail, factors=detail.factors | {"mean_stress": factor})


def _warn_of_falling_read_outs(detail: Detail, screening: Screening) -> None:
    points = detail.read_outs
    channels = screening.condition.responses[0].channels
    if not points or any(name not in channels for point in points for name in point):
        return
    near, far = (
        float(screening.moments(StressRecipe.of([point]))[0].sum()) ** 0.5
        for point in (points[0], points[-1])
    )
    if near < 0.9 * far:
        warn(
            f"Detail '{detail.name}': the stress falls towards the weld toe, which lowers the "
            "hot-spot stress. Check that each read-out has its own distance_mm."
        )
