"""A [[detail]] table, resolved into channel weights, curves and factors."""

from tdfatigue.errors import InputError, located, warn
from tdfatigue.fatigue import corrections, hot_spot
from tdfatigue.fatigue.curve_library import built_in_curves, sn_curve
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Detail, Weights, add_weights

# The largest of ABS's exponents, and the only one in IRS A.2.4.4
_THICKNESS_EXPONENT = 0.25


def resolve_detail(given: keys.Detail, scenario: keys.Scenario) -> Detail:
    def at_cuts(weights: Weights) -> Weights:
        terms = [(w, _cut_weights(name, given.x_m, scenario.cuts)) for name, w in weights.items()]
        return add_weights(terms)

    weights = at_cuts(add_weights(_weight_terms(given)))
    components: tuple[Weights, ...] = ()
    if principal := given.principal:
        parts = (principal.normal, principal.parallel, principal.shear)
        components = tuple(at_cuts(add_weights([(given.scf, part)])) for part in parts)
        if weights:
            raise InputError("principal stands alone; put the other stresses in its components.")
    if not any((weights, *components)):
        raise InputError(
            "it has no stress. Give stress, section_modulus_m3, hot_spot, principal or stiffener."
        )
    curves = _curves(given)
    return Detail(
        name=given.name,
        weights=weights,
        curves=curves,
        factors=_factors(given, curves[0][1], scenario),
        design_fatigue_factor=given.design_fatigue_factor or scenario.design_fatigue_factor,
        given=given,
        correction=_cycle_correction(given, scenario),
        components=components,
    )


def _weight_terms(given: keys.Detail) -> list[tuple[float, Weights]]:
    if not all(given.section_modulus_m3.values()):
        raise InputError("a section modulus is zero; leave that channel out instead.")
    bending = {name: 1e-6 / modulus for name, modulus in given.section_modulus_m3.items()}
    terms = [(given.scf, given.stress), (given.scf, bending)]
    if given.hot_spot:
        if given.thickness_mm is None:
            raise InputError("hot_spot needs thickness_mm, to find t/2 and 3t/2.")
        distances = [point.distance_mm for point in given.hot_spot]
        shares = hot_spot.extrapolation_weights(distances, given.thickness_mm)
        terms += [(given.scf * s, p.stress) for s, p in zip(shares, given.hot_spot, strict=True)]
    if beam := given.stiffener:
        stress = hot_spot.stiffener_stress(
            beam.span_m, beam.spacing_m, beam.section_modulus_cm3, beam.toe_m
        )
        terms.append((beam.scf * stress, beam.pressure))
    return terms


def _cut_weights(name: str, x_m: float | None, cuts: dict[str, Weights]) -> Weights:
    if name not in cuts:
        return {name: 1.0}
    if x_m is None:
        raise InputError(f"'{name}' is interpolated between cuts, so the detail needs x_m.")
    shares = hot_spot.cut_weights(list(cuts[name].values()), x_m)
    return {channel: share for channel, share in zip(cuts[name], shares, strict=True) if share}


def _curves(given: keys.Detail) -> tuple[tuple[float, SNCurve], ...]:
    """The curve in air and, for its share of the life, the corrosive one (KR 2/204.2)."""

    def curve(key: str, value: object) -> SNCurve:
        with located(key):
            if not isinstance(value, str | dict):
                raise InputError('give a name such as "abs:D", or { log_a = ..., m = ... }.')
            return sn_curve(value)

    air, share = curve("curve", given.curve), given.corrosive_fraction
    if not share:
        if given.corrosive_curve is not None:
            raise InputError("corrosive_curve needs corrosive_fraction, its share of the life.")
        return ((1.0, air),)
    twin = given.corrosive_curve or f"{air.name}:corrosive"
    if given.corrosive_curve is None and twin.casefold() not in built_in_curves():
        raise InputError(f"'{air.name}' has no built-in corrosive twin; give corrosive_curve.")
    return ((1 - share, air), (share, curve("corrosive_curve", twin)))


def _factors(given: keys.Detail, curve: SNCurve, scenario: keys.Scenario) -> dict[str, float]:
    """All but ABS's mean-stress factor, which has to wait for the long-term stress range."""
    rules, factors = scenario.rules, {}
    if given.thickness_mm:
        if given.thickness_mm < 3:
            warn(
                f"Detail '{given.name}' is {given.thickness_mm:g} mm thick; check that it is in mm."
            )
        stated = [n for n in (given.thickness_exponent, curve.thickness_exponent) if n is not None]
        if not stated and rules != "irs" and given.thickness_mm > curve.reference_thickness_mm:
            warn("Where no thickness_exponent is given, 0.25 is used: the largest in ABS's list.")
        factors["thickness"] = corrections.thickness_factor(
            given.thickness_mm, [*stated, _THICKNESS_EXPONENT][0], curve.reference_thickness_mm
        )
    elif given.thickness_exponent is not None:
        raise InputError("thickness_exponent needs thickness_mm.")
    parent = curve.name == "abs:B" if given.parent_material is None else given.parent_material
    if given.material_factor:
        factors["material"] = given.material_factor
    elif given.steel and rules == "abs" and parent:
        factors["material"] = corrections.PARENT_STEEL_FACTORS[given.steel]
    elif given.steel not in (None, "mild") and scenario.assessment != "fpso":
        warn(
            "Higher-strength steel earns a factor only under ABS rules, with parent_material = "
            "true. For the other details, it is 1 unless material_factor is given."
        )
    if given.mean_stress_factor:
        factors["mean_stress"] = given.mean_stress_factor
    elif given.mean_stress_mpa is not None and rules != "abs" and not given.mean_stress_correction:
        warn(f"mean_stress_mpa earns no factor: the {rules.upper()} text gives no formula for one.")
    if rules == "bki" and factors.get("mean_stress", 1) < 1:
        raise InputError("BKI 8/B allows no credit for mean stress; leave out mean_stress_factor.")
    if scenario.net_scantlings:
        factors["net_scantlings"] = corrections.NET_SCANTLING_FACTOR
    return factors


def _cycle_correction(
    given: keys.Detail, scenario: keys.Scenario
) -> corrections.CycleCorrection | None:
    entry = given.mean_stress_correction
    if entry is None:
        return None
    if given.mean_stress_factor:
        raise InputError("mean_stress_factor and mean_stress_correction would count twice.")
    if scenario.method in ("comparative", "head-sea"):
        raise InputError(
            "mean_stress_correction would cancel in f_SPR2 and leave this method's damage as it "
            'is. Use method = "direct", or mean_stress_factor.'
        )
    if scenario.assessment == "fpso" and given.mean_stress_mpa is None:
        raise InputError(
            "mean_stress_correction needs mean_stress_mpa; it does not use the static stresses."
        )
    parameter = {"swt": 0.5, "walker": entry.exponent}.get(entry.method, entry.strength_mpa)
    if parameter is None:
        key = "exponent" if entry.method == "walker" else "strength_mpa"
        raise InputError(f"mean_stress_correction: the method {entry.method} needs {key}.")
    warn(
        f"mean_stress_correction is no part of the {scenario.rules.upper()} rules. It acts on "
        "counted cycles only, and on no closed-form damage."
    )
    return corrections.CycleCorrection(entry.method, parameter, given.mean_stress_mpa or 0.0)
