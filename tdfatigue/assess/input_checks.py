"""Keys and files whose values no ship has, and that would lower a detail's damage."""

import math
from collections.abc import Iterator

import numpy as np

from tdfatigue.assess.doubts import Concern
from tdfatigue.fatigue.corrections import thickness_factor
from tdfatigue.fatigue.curves import range_at_cycles
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.scenario.model import Condition, Detail, Model, used_channels

# Polished high-strength steel stays under these ranges at two million and at 10,000 cycles.
_STRONGEST_MPA, _STRONGEST_LOW_CYCLE_MPA = 300.0, 1500.0
# No hull steel comes near this.
_YIELD_MPA = 1000.0
# A modulus above this is in mm3 where the key asks for cm3, or in cm3 where it asks for m3.
_LARGEST_MODULUS = 1e5
_HEAVIEST_HULL_DAMPING = 0.15
_LIGHTEST_CARGO_KG_M3 = 20.0

# How many times smaller a channel may be at another speed or in a rigid run, and in another
# loading condition
_FACTOR_WITHIN_A_CONDITION, _FACTOR_BETWEEN_CONDITIONS = 30.0, 300.0


def detail_concerns(detail: Detail, damage: float) -> Iterator[Concern]:
    """About the detail's own keys."""
    for finding in _implausible_curves(detail):
        yield Concern.too_low("implausible-curve", finding, damage, math.inf)
    given = detail
    if given.thickness_mm and given.thickness_mm < 3:
        unit, meant_mm = ("metres", 1000.0) if given.thickness_mm < 0.25 else ("inches", 25.4)
        factor = thickness_factor(given.thickness_mm * meant_mm, exponent=0.25, reference_mm=22.0)
        finding = f"a thickness_mm of {given.thickness_mm:g} looks like {unit}"
        yield Concern("wrong-unit", finding, damage, damage * factor**detail.steepest_slope)
    mean_mpa = given.mean_stress_mpa or 0.0
    if mean_mpa < -_YIELD_MPA and (detail.correction or detail.factors.get("mean_stress", 1) < 1):
        finding = f"it takes credit for a mean_stress_mpa of {mean_mpa:g}, at which steel yields"
        yield Concern.too_low("wrong-unit", finding, damage, math.inf)
    moduli = {"section_modulus_m3": max(map(abs, given.section_modulus_m3.values()), default=0)}
    moduli["section_modulus_cm3"] = given.stiffener_modulus_cm3 or 0
    for key, modulus in moduli.items():
        if modulus > _LARGEST_MODULUS:
            finding = f"a {key} of {modulus:g} suggests a wrong unit"
            yield Concern.too_low("wrong-unit", finding, damage, math.inf)


def _implausible_curves(detail: Detail) -> Iterator[str]:
    strengths_mpa = [range_at_cycles(curve, 2e6) for _, curve in detail.curves]
    if max(strengths_mpa) > _STRONGEST_MPA:
        yield (
            f"a curve allows {max(strengths_mpa):.3g} MPa for two million cycles, which is more "
            "than any steel does"
        )
    elif strengths_mpa[-1] > 1.05 * strengths_mpa[0] and not detail.has_parallel_curve:
        yield "its corrosive curve is stronger than its curve in air"
    if detail.low_cycle and detail.low_cycle.valid_range_mpa[0] > _STRONGEST_LOW_CYCLE_MPA:
        yield (
            f"the low-cycle curve allows {detail.low_cycle.valid_range_mpa[0]:.3g} MPa for 10,000 "
            "cycles, which is more than any steel does"
        )


def doubtful_channels(model: Model) -> dict[str, tuple[str, str]]:
    """By channel, a kind of doubt and a finding. In a detail, other loads could hide the fault."""
    conditions = [c for service in (model.service, *model.phases) for c in service.conditions]
    conditions = [c for c in conditions if c.responses and c.time_fraction]
    findings, holes = {}, {}
    for name in used_channels(model.details):
        levels = [_levels(condition, name) for condition in conditions]
        largest = max(map(max, levels), default=0.0)
        for condition, own in zip(conditions, levels, strict=True):
            place = f"in condition '{condition.name}', the channel '{name}'"
            if min(own) * _FACTOR_WITHIN_A_CONDITION < max(own):
                findings[name] = f"{place} is next to nothing at one of its speeds, or in one run"
            # A channel that is exactly zero in one condition is an empty tank.
            elif 0 < max(own) * _FACTOR_BETWEEN_CONDITIONS < largest:
                findings[name] = f"{place} is {largest / max(own):.0f} times smaller than elsewhere"
            for response in condition.responses:
                if hole := _hole_rad_s(response.as_solved(name)):
                    holes[name] = f"{place} is zero at {hole:.3g} rad/s, at every heading"
    for condition in conditions:
        findings |= _implausible_models(condition)
    return {name: ("frequency-band", finding) for name, finding in holes.items()} | {
        name: ("wrong-unit", finding) for name, finding in findings.items()
    }


def _hole_rad_s(table: TransferFunction) -> float | None:
    """A frequency amid real response that is filled with zeros, as where a solver's run failed."""
    size = abs(table.values).max(axis=0)
    solved = np.flatnonzero(size)
    beside = np.minimum(size[solved[:-1]], size[solved[1:]])
    gaps = solved[:-1][(np.diff(solved) > 1) & (beside > 0.2 * size.max())]
    return float(table.omega_rad_s[gaps[0] + 1]) if len(gaps) else None


def _levels(condition: Condition, name: str) -> list[float]:
    """A typical large value of the channel at each speed, and in each rigid run."""
    runs = [*condition.responses, *(r.rigid for r in condition.responses if r.has_rigid_run)]
    tables = (run.as_solved(name) for run in runs if run)
    # Unlike the largest value, this is not set by one spike or resonance.
    return [float(np.percentile(abs(table.values), 95)) for table in tables]


def _implausible_models(condition: Condition) -> dict[str, str]:
    given, findings = condition, {}
    place = f"in condition '{condition.name}'"
    for name, density in given.cargo_densities_kg_m3.items():
        if density < _LIGHTEST_CARGO_KG_M3:
            findings[name] = f"{place}, a density_kg_m3 of {density:g} looks like t/m3"
    if (given.damping_ratio or 0) > _HEAVIEST_HULL_DAMPING:
        vibrating = [*condition.responses[0].unamplified]
        vibrating += (
            [condition.responses[0].whipping.channel]
            if condition.responses and condition.responses[0].whipping
            else []
        )
        finding = f"{place}, a damping_ratio of {given.damping_ratio:g} looks like a percentage"
        findings |= dict.fromkeys(vibrating, finding)
    return findings
