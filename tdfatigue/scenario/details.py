"""The [[detail]] tables, resolved into the weights of their channels and their strength."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from tdfatigue.errors import InputError, Problems
from tdfatigue.fatigue import hot_spot
from tdfatigue.fatigue.principal import (
    NORMAL_SECTOR_DEG,
    PARALLEL_SECTOR_DEG,
    Sector,
    direction_weights,
)
from tdfatigue.scenario import credits, keys
from tdfatigue.scenario.curves import to_hot_spot_stress
from tdfatigue.scenario.model import Detail, Needs, add_weights
from tdfatigue.scenario.response import Weights
from tdfatigue.scenario.strength import StrengthRules


class _Reading(NamedTuple):
    """One way to read a detail's stress. `Detail` explains the fields."""

    reading: str
    weights: Weights
    components: tuple[Weights, ...] = ()
    sector_deg: Sector | None = None


def resolve_details(
    entries: Iterable[keys.Detail], scenario: keys.Scenario, needs: Needs, problems: Problems
) -> tuple[Detail, ...]:
    """A Detail for each entry, or two where the standard leaves two ways to read its stress."""
    strength = StrengthRules(scenario, needs)
    details: list[Detail] = []
    for entry in entries:
        with problems.gather(f"detail[{entry.name}]"):
            if entry.principal:
                readings = _principal_readings(entry, entry.principal, scenario.cuts)
            else:
                readings = _plain_readings(entry, scenario.cuts)
            if not (readings[0].weights or any(readings[0].components)):
                raise InputError(
                    "it has no stress. Give stress, section_modulus_m3, hot_spot, principal or "
                    "stiffener."
                )
            if entry.parallel_curve is not None and readings[0].sector_deg is None:
                raise InputError("parallel_curve needs principal, with no direction_deg.")
            details += [_detail(entry, reading, strength) for reading in readings]
    return tuple(details)


def _detail(entry: keys.Detail, reading: _Reading, strength: StrengthRules) -> Detail:
    curves = strength.curves(entry, along_the_weld=reading.sector_deg == PARALLEL_SECTOR_DEG)
    curve, society, stiffener = curves[0][1], strength.society, entry.stiffener
    factors = strength.stress_factors(entry, curve)
    sources = (entry.stress, entry.section_modulus_m3, entry.hot_spot, stiffener)
    points = sorted(entry.hot_spot, key=lambda point: point.distance_mm)
    return Detail(
        name=entry.name,
        **reading._asdict(),
        principal_direction_deg=entry.principal.direction_deg if entry.principal else None,
        curves=curves,
        factors=factors,
        correction=strength.cycle_correction(entry),
        design_fatigue_factor=entry.design_fatigue_factor
        or strength.scenario.design_fatigue_factor,
        improvement_factor=strength.improvement_factor(entry, curve),
        low_cycle=strength.low_cycle_model(entry),
        nominal_stress_factor=to_hot_spot_stress(curve) if strength.offloading else 1.0,
        foreign_credits=tuple(credits.foreign_credits(entry, curve, factors, society)),
        users_own_data=tuple(credits.users_own_data(entry, curve, society)),
        as_written=entry.model_dump(exclude_defaults=True, exclude={"name", "curve"}),
        scf=entry.scf,
        thickness_mm=entry.thickness_mm,
        mean_stress_mpa=entry.mean_stress_mpa,
        rule_damage=entry.rule_damage,
        weibull_shape=entry.weibull_shape,
        static_stress_mpa=entry.static_stress_mpa,
        wave_range_mpa=entry.wave_range_mpa,
        section_modulus_m3=entry.section_modulus_m3,
        stiffener_modulus_cm3=stiffener.section_modulus_cm3 if stiffener else None,
        stiffener_channels=tuple(stiffener.pressure) if stiffener else (),
        has_one_source_of_stress=sum(map(bool, sources)) == 1,
        read_outs=tuple(point.stress for point in points),
        is_principal_stress=entry.principal is not None,
        has_parallel_curve=entry.parallel_curve is not None,
        asks_for_improvement=entry.weld_improvement_factor > 1,
    )


def _plain_readings(entry: keys.Detail, cuts: dict[str, Weights]) -> list[_Reading]:
    """The sum of the detail's stress, section moduli, stiffener bending and read-outs.

    With three read-outs, IRS A.3.6 draws a straight line to the weld toe, and IIW a parabola.
    Either may give the higher stress, so both are tried.
    """
    if not all(entry.section_modulus_m3.values()):
        raise InputError("a section modulus is zero; leave that channel out instead.")
    bending = {name: 1e-6 / modulus for name, modulus in entry.section_modulus_m3.items()}
    terms = [(entry.scf, entry.stress), (entry.scf, bending)]
    if beam := entry.stiffener:
        stress = hot_spot.stiffener_stress(
            beam.span_m, beam.spacing_m, beam.section_modulus_cm3, beam.toe_m
        )
        terms.append((beam.scf * stress, beam.pressure))
    if not entry.hot_spot:
        return [_Reading("", _at_cuts(add_weights(terms), entry.x_m, cuts))]
    if entry.thickness_mm is None:
        raise InputError("hot_spot needs thickness_mm, to find t/2 and 3t/2.")
    readings, distances_mm = [], tuple(point.distance_mm for point in entry.hot_spot)
    for name in ("linear", "quadratic") if len(distances_mm) == 3 else ("",):
        shares = _read_out_shares(distances_mm, entry.thickness_mm, name == "quadratic")
        points = zip(shares, entry.hot_spot, strict=True)
        weights = add_weights(terms + [(entry.scf * share, one.stress) for share, one in points])
        readings.append(_Reading(name, _at_cuts(weights, entry.x_m, cuts)))
    return readings


@lru_cache(maxsize=1024)
def _read_out_shares(
    distances_mm: tuple[float, ...], thickness_mm: float, along_the_parabola: bool
) -> list[float]:
    if along_the_parabola:
        return list(hot_spot.polynomial_weights(distances_mm, at_mm=0.0))
    return list(hot_spot.extrapolation_weights(distances_mm, thickness_mm))


def _principal_readings(
    entry: keys.Detail, principal: keys.Principal, cuts: dict[str, Weights]
) -> list[_Reading]:
    """The stress across the weld and the stress along it (IRS A.3.4), or one fixed direction."""
    if entry.stress or entry.section_modulus_m3 or entry.hot_spot or entry.stiffener:
        raise InputError("principal stands alone; put the other stresses in its components.")
    parts = (principal.normal, principal.parallel, principal.shear)
    components = tuple(_at_cuts(add_weights([(entry.scf, one)]), entry.x_m, cuts) for one in parts)
    if principal.direction_deg is not None:
        shares = direction_weights(principal.direction_deg)
        return [_Reading("", add_weights(zip(shares, components, strict=True)))]
    sectors = {"normal": NORMAL_SECTOR_DEG, "parallel": PARALLEL_SECTOR_DEG}
    return [_Reading(name, {}, components, sector) for name, sector in sectors.items()]


def _at_cuts(weights: Weights, x_m: float | None, cuts: dict[str, Weights]) -> Weights:
    """Replace each load that is known at several cuts by the channels on either side of x_m."""
    if cuts.keys().isdisjoint(weights):
        return weights
    terms = []
    for name, weight in weights.items():
        if name not in cuts:
            terms.append((weight, {name: 1.0}))
        elif x_m is None:
            raise InputError(f"'{name}' is interpolated between cuts, so the detail needs x_m.")
        else:
            terms.append((weight, _cut_shares(tuple(cuts[name].items()), x_m)))
    return add_weights(terms)


@lru_cache(maxsize=4096)
def _cut_shares(cuts_m: tuple[tuple[str, float], ...], x_m: float) -> Weights:
    shares = hot_spot.cut_weights([cut_m for _, cut_m in cuts_m], x_m)
    return {name: share for (name, _), share in zip(cuts_m, shares, strict=True) if share}
