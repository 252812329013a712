"""The parts of a detail that depend on its long-term stress: direction and mean-stress factor."""

from dataclasses import replace

import numpy as np

from tdfatigue.assess.screening import Screening, long_term, screen_all
from tdfatigue.errors import InputError
from tdfatigue.fatigue.corrections import mean_stress_factor
from tdfatigue.fatigue.hot_spot import direction_weights, principal_direction
from tdfatigue.scenario.model import Detail, Model, add_weights


def prepare(model: Model) -> Model:
    screenings = screen_all(model.service, model.details)
    details = [_with_direction(detail, screenings) for detail in model.details]
    if model.given.rules == "abs":
        details = [_with_mean_stress(detail, screenings) for detail in details]
    return replace(model, details=tuple(details))


def _with_direction(detail: Detail, screenings: list[Screening]) -> Detail:
    if detail.given.principal is None:
        return detail
    parts, angle = detail.components, detail.given.principal.direction_deg

    def variance(i: int, j: int) -> float:
        weights = add_weights([(1, parts[i]), (1, parts[j])])
        return sum(np.sum(s.exposure_s * s.moments(weights)[0]) for s in screenings if weights)

    if angle is None:
        sums = np.array([[variance(i, j) for j in range(3)] for i in range(3)])
        alone = np.diag(sums) / 4
        angle = principal_direction((sums - alone - alone[:, None]) / 2)
    weights = add_weights(zip(direction_weights(angle), parts, strict=True))
    return replace(detail, weights=weights, components=(), principal_direction_deg=angle)


def _with_mean_stress(detail: Detail, screenings: list[Screening]) -> Detail:
    mean_mpa = detail.given.mean_stress_mpa
    if mean_mpa is None or detail.correction or "mean_stress" in detail.factors:
        return detail
    if not screenings:
        raise InputError(
            f"detail[{detail.name}]: ABS's mean-stress factor needs the long-term stress range, "
            "and so a transfer function. Give one, or give mean_stress_factor."
        )
    factor = mean_stress_factor(mean_mpa, long_term(screenings, detail).range_exceeded(1e-4))
    return replace(detail, factors=detail.factors | {"mean_stress": factor})
