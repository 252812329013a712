"""A [[detail]] table, resolved into the weights of its channels."""

from collections.abc import Iterator
from dataclasses import replace

from tdfatigue.errors import InputError
from tdfatigue.fatigue import hot_spot
from tdfatigue.fatigue.principal import NORMAL_SECTOR_DEG, PARALLEL_SECTOR_DEG, direction_weights
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Detail, add_weights
from tdfatigue.scenario.response import Weights
from tdfatigue.scenario.strength import with_strength


def resolve_detail(given: keys.Detail, scenario: keys.Scenario) -> list[Detail]:
    """The detail, or its two readings where the standard leaves two."""
    bare = Detail(
        name=given.name,
        weights={},
        curves=(),
        factors={},
        design_fatigue_factor=given.design_fatigue_factor or scenario.design_fatigue_factor,
        given=given,
    )
    if given.principal:
        readings = list(_principal_readings(bare, given.principal, scenario.cuts))
    else:
        readings = list(_plain_readings(bare, scenario.cuts))
    if not readings[0].channels:
        raise InputError(
            "it has no stress. Give stress, section_modulus_m3, hot_spot, principal or stiffener."
        )
    if given.parallel_curve is not None and readings[-1].sector_deg is None:
        raise InputError("parallel_curve needs principal, with no direction_deg.")
    return [with_strength(reading, scenario) for reading in readings]


def _plain_readings(detail: Detail, cuts: dict[str, Weights]) -> Iterator[Detail]:
    """With three read-outs, IRS A.3.6 speaks of a straight line to the toe, and IIW of a parabola.

    Either may give the higher stress, so both are tried.
    """
    given = detail.given
    for reading in ("linear", "quadratic") if len(given.hot_spot) == 3 else ("",):
        terms = [*_weight_terms(given), *_hot_spot_terms(given, reading == "quadratic")]
        yield replace(detail, reading=reading, weights=_at_cuts(add_weights(terms), given, cuts))


def _principal_readings(
    detail: Detail, principal: keys.Principal, cuts: dict[str, Weights]
) -> Iterator[Detail]:
    """The stress across the weld and the stress along it (IRS A.3.4), or one fixed direction."""
    given = detail.given
    if given.stress or given.section_modulus_m3 or given.hot_spot or given.stiffener:
        raise InputError("principal stands alone; put the other stresses in its components.")
    parts = (principal.normal, principal.parallel, principal.shear)
    components = tuple(_at_cuts(add_weights([(given.scf, part)]), given, cuts) for part in parts)
    if (angle_deg := principal.direction_deg) is not None:
        weights = add_weights(zip(direction_weights(angle_deg), components, strict=True))
        yield replace(detail, weights=weights, principal_direction_deg=angle_deg)
        return
    for reading, sector in (("normal", NORMAL_SECTOR_DEG), ("parallel", PARALLEL_SECTOR_DEG)):
        yield replace(detail, reading=reading, components=components, sector_deg=sector)


def _weight_terms(given: keys.Detail) -> list[tuple[float, Weights]]:
    if not all(given.section_modulus_m3.values()):
        raise InputError("a section modulus is zero; leave that channel out instead.")
    bending = {name: 1e-6 / modulus for name, modulus in given.section_modulus_m3.items()}
    terms = [(given.scf, given.stress), (given.scf, bending)]
    if beam := given.stiffener:
        stress = hot_spot.stiffener_stress(
            beam.span_m, beam.spacing_m, beam.section_modulus_cm3, beam.toe_m
        )
        terms.append((beam.scf * stress, beam.pressure))
    return terms


def _hot_spot_terms(given: keys.Detail, along_the_parabola: bool) -> list[tuple[float, Weights]]:
    if not given.hot_spot:
        return []
    if given.thickness_mm is None:
        raise InputError("hot_spot needs thickness_mm, to find t/2 and 3t/2.")
    distances_mm = [point.distance_mm for point in given.hot_spot]
    if along_the_parabola:
        shares = hot_spot.polynomial_weights(distances_mm, at_mm=0.0)
    else:
        shares = hot_spot.extrapolation_weights(distances_mm, given.thickness_mm)
    return [(given.scf * s, p.stress) for s, p in zip(shares, given.hot_spot, strict=True)]


def _at_cuts(weights: Weights, given: keys.Detail, cuts: dict[str, Weights]) -> Weights:
    return add_weights((w, _cut_weights(name, given.x_m, cuts)) for name, w in weights.items())


def _cut_weights(name: str, x_m: float | None, cuts: dict[str, Weights]) -> Weights:
    if name not in cuts:
        return {name: 1.0}
    if x_m is None:
        raise InputError(f"'{name}' is interpolated between cuts, so the detail needs x_m.")
    shares = hot_spot.cut_weights(list(cuts[name].values()), x_m)
    return {channel: share for channel, share in zip(cuts[name], shares, strict=True) if share}
