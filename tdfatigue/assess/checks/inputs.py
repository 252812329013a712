"""Keys and files whose values no ship has, and that would lower a detail's damage."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.assess.checks.concerns import Concerns, concerns, too_low
from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import range_at_cycles
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.scenario.detail import used_channels
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.sea.directions import angle_between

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


def input_concerns(model: Model, details: Details, damage: Array) -> Iterator[Concerns]:
    """Judge each detail's S-N curves, its own dimensions, its channels, and the climate."""
    yield from _curve_concerns(details, damage)
    yield from _dimension_concerns(details, damage)
    for name, (kind, finding) in _doubtful_channels(model).items():
        uses = details.where(lambda one, name=name: name in one.recipe.channels)  # type: ignore[misc]
        yield too_low(kind, uses, "{text}", damage, text=finding)
    for service in (model.service, *model.phases):
        for text, least, most in service.climate.partial_years:
            bounds = least * damage, most * damage
            yield concerns("partial-year", damage > 0, "{text}", *bounds, text=text)
        if service.hs_factor < 1:
            # Slams and a lower speed in heavy weather leave no bound on what the true seas do.
            finding = "its damage is for waves that hs_factor has lowered"
            yield too_low("lowered-waves", damage > 0, finding, damage)


def _curve_concerns(details: Details, damage: Array) -> Iterator[Concerns]:
    in_air_mpa, corroded_mpa, low_cycle_mpa = np.zeros((3, len(details)))
    for curves, rows in details.by_curves:
        in_air_mpa[rows], corroded_mpa[rows] = (range_at_cycles(curves[i][1], 2e6) for i in (0, -1))
    for low_cycle, rows in details.grouped(lambda kind: kind.low_cycle):
        low_cycle_mpa[rows] = low_cycle.valid_range_mpa[0] if low_cycle else 0.0
    strongest_mpa = np.maximum(in_air_mpa, corroded_mpa)
    too_strong, kind = strongest_mpa > _STRONGEST_MPA, "implausible-curve"
    finding = "{curve} allows {mpa:.3g} MPa for {cycles} cycles, which is more than any steel does"
    yield too_low(
        kind, too_strong, finding, damage, curve="a curve", mpa=strongest_mpa, cycles="two million"
    )
    one_curve = ~details.where(lambda one: one.has_parallel_curve)
    swapped = ~too_strong & (corroded_mpa > 1.05 * in_air_mpa) & one_curve
    yield too_low(kind, swapped, "its corrosive curve is stronger than its curve in air", damage)
    too_strong, curve = low_cycle_mpa > _STRONGEST_LOW_CYCLE_MPA, "the low-cycle curve"
    yield too_low(
        kind, too_strong, finding, damage, curve=curve, mpa=low_cycle_mpa, cycles="10,000"
    )


def _dimension_concerns(details: Details, damage: Array) -> Iterator[Concerns]:
    thickness = details.numbers(lambda kind: kind.thickness_mm)
    in_metres = thickness < 0.25
    factor = np.maximum(thickness * np.where(in_metres, 1000.0, 25.4) / 22.0, 1.0) ** 0.25
    yield concerns(
        "wrong-unit",
        thickness < 3,
        "a thickness_mm of {thickness:g} looks like {unit}",
        damage,
        damage * factor**details.steepest_slope,
        serious=False,
        thickness=thickness,
        unit=np.where(in_metres, "metres", "inches"),
    )
    mean_mpa = details.numbers(lambda kind: kind.mean_stress_mpa)
    credited = details.where(lambda kind: kind.correction or kind.factors.get("mean_stress", 1) < 1)
    finding = "it takes credit for a mean_stress_mpa of {mpa:g}, at which steel yields"
    yields = (mean_mpa < -_YIELD_MPA) & (credited | (details.mean_stress_factor < 1))
    yield too_low("wrong-unit", yields, finding, damage, mpa=mean_mpa)
    girders = details.numbers(
        lambda kind: max(map(abs, kind.section_modulus_m3.values()), default=0)
    )
    stiffeners = details.numbers(lambda kind: kind.stiffener_modulus_cm3)
    finding = "a {key} of {size:g} suggests a wrong unit"
    for key, size in (("section_modulus_m3", girders), ("section_modulus_cm3", stiffeners)):
        yield too_low("wrong-unit", size > _LARGEST_MODULUS, finding, damage, key=key, size=size)


def _doubtful_channels(model: Model) -> dict[str, tuple[str, str]]:
    """By channel, a kind of doubt and a finding. In a detail, other loads could hide the fault."""
    conditions = [c for service in (model.service, *model.phases) for c in service.conditions]
    conditions = [c for c in conditions if c.responses and c.time_fraction]
    findings, holes = {}, {}
    for name in used_channels(model.details.kinds):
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
                if hole := _hole_rad_s(response.as_solved(name), slice(None)):
                    holes[name] = f"{place} is zero at {hole:.3g} rad/s, at every heading"
                elif response.is_field(name) and (
                    case := _empty_load_case(response.channels[name])
                ):
                    holes[name] = f"{place} is zero at every hot spot for {case}"
    for condition in conditions:
        findings |= _implausible_models(condition)
    return {name: ("frequency-band", finding) for name, finding in holes.items()} | {
        name: ("wrong-unit", finding) for name, finding in findings.items()
    }


def _hole_rad_s(table: TransferFunction, headings: slice) -> float | None:
    """A frequency amid real response that is filled with zeros, as where a solver's run failed."""
    size = abs(table.values[headings]).max(axis=0)
    solved = np.flatnonzero(size)
    beside = np.minimum(size[solved[:-1]], size[solved[1:]])
    gaps = solved[:-1][(np.diff(solved) > 1) & (beside > 0.2 * size.max())]
    return float(table.omega_rad_s[gaps[0] + 1]) if len(gaps) else None


def _empty_load_case(typical: TransferFunction) -> str | None:
    """Each heading and frequency of a stress field is a run of its own, which may have failed."""
    for row, heading_deg in enumerate(typical.heading_deg):
        if hole := _hole_rad_s(typical, slice(row, row + 1)):
            return f"{hole:.3g} rad/s at {heading_deg:g} deg"
    # A load that vanishes by nature does so from opposite sides, as torsion does fore and aft.
    size, headings = abs(typical.values).max(axis=1), typical.heading_deg
    opposite = angle_between(headings[:, None] + 180, headings).argmin(axis=1)
    for heading_deg in headings[(size == 0) & (size[opposite] > 0.05 * size.max())]:
        return f"the heading {heading_deg:g} deg"
    return None


def _levels(condition: Condition, name: str) -> list[float]:
    """A typical large value of the channel at each speed, and in each rigid run."""
    runs = [*condition.responses, *(r.rigid for r in condition.responses if r.has_rigid_run)]
    tables = (run.as_solved(name) for run in runs if run)
    # Unlike the largest value, this is not set by one spike or resonance.
    return [float(np.percentile(abs(table.values), 95)) for table in tables]


def _implausible_models(condition: Condition) -> dict[str, str]:
    """By channel, a finding about the cargo or the hull mode from which it is modelled."""
    place, damping_ratio = f"in condition '{condition.name}'", condition.damping_ratio or 0
    findings = {
        name: f"{place}, a density_kg_m3 of {density:g} looks like t/m3"
        for name, density in condition.cargo_densities_kg_m3.items()
        if density < _LIGHTEST_CARGO_KG_M3
    }
    if damping_ratio > _HEAVIEST_HULL_DAMPING:
        response = condition.responses[0]
        vibrating = [
            *response.unamplified,
            *([response.whipping.channel] if response.whipping else []),
        ]
        finding = f"{place}, a damping_ratio of {damping_ratio:g} looks like a percentage"
        findings |= dict.fromkeys(vibrating, finding)
    return findings
