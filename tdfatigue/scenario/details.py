"""The [[detail]] tables, resolved into the weights of their channels and their strength."""

from collections.abc import Iterable
from functools import lru_cache

from tdfatigue.errors import InputError, Problems
from tdfatigue.fatigue import hot_spot
from tdfatigue.fatigue.principal import NORMAL_SECTOR_DEG, PARALLEL_SECTOR_DEG, direction_weights
from tdfatigue.scenario import credits, keys
from tdfatigue.scenario.curves import to_hot_spot_stress
from tdfatigue.scenario.model import Detail, Needs, add_weights
from tdfatigue.scenario.response import Cuts, Weights
from tdfatigue.scenario.strength import StrengthRules

# By the name of each way to read a detail's stress: its weights, or those of its three components
Readings = dict[str, list[Weights]]

_SECTORS_DEG = {"normal": NORMAL_SECTOR_DEG, "parallel": PARALLEL_SECTOR_DEG}


def resolve_details(
    entries: Iterable[keys.Detail], scenario: keys.Scenario, needs: Needs, problems: Problems
) -> tuple[Detail, ...]:
    """A Detail for each entry, or two where the standard leaves two ways to read its stress."""
    rules = StrengthRules(scenario, needs)
    details: list[Detail] = []
    for entry in entries:
        with problems.gather(f"detail[{entry.name}]"):
            if entry.principal:
                readings = _principal_readings(entry, entry.principal, scenario.cuts)
            else:
                readings = _plain_readings(entry, scenario.cuts)
            if not any(part for parts in readings.values() for part in parts):
                raise InputError(
                    "it has no stress. Give stress, section_modulus_m3, hot_spot, principal or "
                    "stiffener."
                )
            if entry.parallel_curve is not None and "parallel" not in readings:
                raise InputError("parallel_curve needs principal, with no direction_deg.")
            details += [_detail(entry, name, parts, rules) for name, parts in readings.items()]
    return tuple(details)


def _detail(entry: keys.Detail, reading: str, parts: list[Weights], rules: StrengthRules) -> Detail:
    sector_deg = _SECTORS_DEG.get(reading)
    curves = rules.curves(entry, along_the_weld=reading == "parallel")
    curve, society, stiffener = curves[0][1], rules.society, entry.stiffener
    factors = rules.stress_factors(entry, curve)
    sources = (entry.stress, entry.section_modulus_m3, entry.hot_spot, stiffener)
    points = sorted(entry.hot_spot, key=lambda point: point.distance_mm)
    return Detail(
        name=entry.name,
        reading=reading,
        weights={} if sector_deg else parts[0],
        components=tuple(parts) if sector_deg else (),
        sector_deg=sector_deg,
        principal_direction_deg=entry.principal.direction_deg if entry.principal else None,
        curves=curves,
        factors=factors,
        correction=rules.cycle_correction(entry),
        design_fatigue_factor=entry.design_fatigue_factor or rules.scenario.design_fatigue_factor,
        improvement_factor=rules.improvement_factor(entry, curve),
        low_cycle=rules.low_cycle_model(entry),
        nominal_stress_factor=to_hot_spot_stress(curve) if rules.offloading else 1.0,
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


def _plain_readings(entry: keys.Detail, cuts: Cuts) -> Readings:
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
        return {"": [_at_cuts(terms, entry.x_m, cuts)]}
    if entry.thickness_mm is None:
        raise InputError("hot_spot needs thickness_mm, to find t/2 and 3t/2.")
    distances_mm = [point.distance_mm for point in entry.hot_spot]
    line = hot_spot.extrapolation_weights(distances_mm, entry.thickness_mm)
    shares = {"": line}
    if len(distances_mm) == 3:
        shares = {"linear": line, "quadratic": hot_spot.polynomial_weights(distances_mm, at_mm=0.0)}
    readings = {}
    for name, by_point in shares.items():
        points = zip(by_point, entry.hot_spot, strict=True)
        at_the_toe = [(entry.scf * share, point.stress) for share, point in points]
        readings[name] = [_at_cuts(terms + at_the_toe, entry.x_m, cuts)]
    return readings


def _principal_readings(entry: keys.Detail, principal: keys.Principal, cuts: Cuts) -> Readings:
    """The stress across the weld and the stress along it (IRS A.3.4), or one fixed direction."""
    if entry.stress or entry.section_modulus_m3 or entry.hot_spot or entry.stiffener:
        raise InputError("principal stands alone; put the other stresses in its components.")
    parts = (principal.normal, principal.parallel, principal.shear)
    components = [_at_cuts([(entry.scf, part)], entry.x_m, cuts) for part in parts]
    if principal.direction_deg is None:
        return dict.fromkeys(_SECTORS_DEG, components)
    shares = direction_weights(principal.direction_deg)
    return {"": [add_weights(zip(shares, components, strict=True))]}


def _at_cuts(terms: list[tuple[float, Weights]], x_m: float | None, cuts: Cuts) -> Weights:
    """The sum of the terms. A load known at several cuts is taken from those either side of x_m."""
    weights = add_weights(terms)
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
