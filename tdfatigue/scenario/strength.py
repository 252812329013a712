"""A detail's fatigue strength: its S-N curves, and the corrections that its society allows."""

from collections.abc import Iterator
from dataclasses import replace

from tdfatigue.errors import InputError, located, suggest, warn
from tdfatigue.fatigue.corrections import CycleCorrection, thickness_factor
from tdfatigue.fatigue.curve_library import built_in_curves, in_air, is_unprotected, sn_curve
from tdfatigue.fatigue.curves import SNCurve, range_at_cycles
from tdfatigue.fatigue.low_cycle import LowCycleModel, nominal_stress_factor
from tdfatigue.fatigue.principal import PARALLEL_SECTOR_DEG
from tdfatigue.rules import SOCIETIES, Society, bki
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Detail

Curves = tuple[tuple[float, SNCurve], ...]

# The largest that any of the societies lists
_SAFE_THICKNESS_EXPONENT = 0.25

# Class B is unwelded steel. Class C may be that or a weld; the lower classes are welds.
_PARENT_CLASSES, _PARENT_OR_WELD_CLASSES = ("B", "B1", "B2"), ("C", "C1", "C2")
_UNWELDED_JOINT = "base-metal"
_PROFILES = ("flat-bar", "bulb-flat")


def with_strength(detail: Detail, scenario: keys.Scenario) -> Detail:
    """All but the mean-stress formula, which has to wait for the long-term stress range."""
    given, society = detail.given, SOCIETIES[scenario.rules]
    along_the_weld = detail.sector_deg == PARALLEL_SECTOR_DEG and given.parallel_curve is not None
    curves = _curves(given, "parallel_curve" if along_the_weld else "curve")
    curve = curves[0][1]
    factors = {
        "thickness": _thickness_factor(given, curve, society),
        "material": _material_factor(given, curve, society, scenario.assessment == "fpso"),
        "mean_stress": _given_mean_stress_factor(given, society),
        "net_scantlings": bki.NET_SCANTLING_FACTOR if scenario.net_scantlings else None,
    }
    detail = replace(
        detail,
        curves=curves,
        factors={name: factor for name, factor in factors.items() if factor is not None},
        correction=_cycle_correction(given, scenario, society),
        improvement_factor=_improvement_factor(given, curves),
    )
    if scenario.assessment == "fpso" and scenario.offloading:
        detail = replace(
            detail,
            low_cycle=_low_cycle_model(given, scenario.offloading),
            nominal_stress_factor=nominal_stress_factor(
                in_air(curve), sn_curve(bki.HOT_SPOT_CURVE)
            ),
        )
    return replace(
        detail,
        foreign_credits=tuple(_foreign_credits(detail, society)),
        users_own_data=tuple(_users_own_data(detail, society)),
    )


def read_curve(key: str, value: object) -> SNCurve:
    with located(key):
        if not isinstance(value, str | dict):
            raise InputError('give a name such as "abs:D", or { log_a = ..., m = ... }.')
        return sn_curve(value)


def _curves(given: keys.Detail, key: str) -> Curves:
    """The curve in air and, for its share of the life, the corrosive one (KR 2/204.2)."""
    air, share = read_curve(key, getattr(given, key)), given.corrosive_fraction
    if not share:
        if given.corrosive_curve is not None:
            raise InputError("corrosive_curve needs corrosive_fraction, its share of the life.")
        return ((1.0, air),)
    twin = f"{air.name}:corrosive"
    has_twin = twin.casefold() in built_in_curves()
    if given.corrosive_curve is None and not has_twin:
        raise InputError(f"'{air.name}' has no built-in corrosive twin; give corrosive_curve.")
    if given.corrosive_curve is not None and not (has_twin and key == "parallel_curve"):
        twin = given.corrosive_curve
    return ((1 - share, air), (share, read_curve("corrosive_curve", twin)))


def _class_of(curve: SNCurve) -> str:
    """The letter of a built-in curve, or "" for a user's own."""
    return in_air(curve).name.partition(":")[2]


def _thickness_factor(given: keys.Detail, curve: SNCurve, society: Society) -> float | None:
    by_joint = _joint_exponent(given, society)
    if not given.thickness_mm:
        if given.thickness_exponent is not None:
            raise InputError("thickness_exponent needs thickness_mm.")
        if by_joint:
            raise InputError("joint sets the thickness exponent, and so needs thickness_mm.")
        return None
    if given.thickness_mm < 3:
        warn(f"Detail '{given.name}' is {given.thickness_mm:g} mm thick; check that it is in mm.")
    known = (
        given.thickness_exponent,
        by_joint,
        curve.thickness_exponent,
        society.thickness_exponent,
    )
    exponent = next((one for one in known if one is not None), None)
    if exponent is None:
        exponent = _SAFE_THICKNESS_EXPONENT
        if given.thickness_mm > curve.reference_thickness_mm:
            warn("Where no thickness_exponent is given, 0.25 is used: the largest in ABS's list.")
    return thickness_factor(given.thickness_mm, exponent, curve.reference_thickness_mm)


def _joint_exponent(given: keys.Detail, society: Society) -> float | None:
    if given.joint is None:
        return None
    joints = [joint for other in SOCIETIES.values() for joint in other.joint_exponents]
    if given.joint not in joints:
        raise InputError(f"joint: '{given.joint}' is not known. {suggest(given.joint, joints)}")
    if given.thickness_exponent is not None:
        raise InputError("joint and thickness_exponent both set the exponent; keep one.")
    if given.joint not in _PROFILES and given.parent_material == (given.joint != _UNWELDED_JOINT):
        raise InputError(f"joint = '{given.joint}' contradicts parent_material; correct one.")
    if given.joint not in society.joint_exponents:
        warn(f"The {society.name} text has no thickness exponent by joint, so joint gives none.")
    return society.joint_exponents.get(given.joint)


def _is_parent_material(given: keys.Detail, curve: SNCurve) -> bool:
    if given.parent_material is not None:
        return given.parent_material
    if given.joint is not None:
        return given.joint == _UNWELDED_JOINT
    return _class_of(curve) in _PARENT_CLASSES


def _material_factor(
    given: keys.Detail, curve: SNCurve, society: Society, steel_has_another_use: bool
) -> float | None:
    if given.material_factor:
        return given.material_factor
    # The class B of other tables takes in ground butt welds, and so does not earn this by itself.
    stated = given.parent_material or given.joint or curve.name == "abs:B"
    factor = society.parent_steel_factors.get(given.steel or "")
    if factor and stated and _is_parent_material(given, curve):
        return factor
    if given.steel not in (None, "mild") and not steel_has_another_use:
        warn(
            "Higher-strength steel earns a factor only under ABS rules, with parent_material = "
            "true. For the other details, it is 1 unless material_factor is given."
        )
    return None


def _given_mean_stress_factor(given: keys.Detail, society: Society) -> float | None:
    if given.mean_stress_factor:
        if society.mean_stress_ban and given.mean_stress_factor < 1:
            raise InputError(
                f"{society.mean_stress_ban} allows no credit for mean stress; leave out "
                "mean_stress_factor."
            )
    elif given.mean_stress_mpa is not None:
        if not (society.has_mean_stress_formula or given.mean_stress_correction):
            warn(f"mean_stress_mpa earns no factor: the {society.name} text gives no formula.")
        elif given.mean_stress_mpa and given.scf != 1:
            warn("mean_stress_mpa is the mean stress at the hot spot: scf does not multiply it.")
    return given.mean_stress_factor


def _cycle_correction(
    given: keys.Detail, scenario: keys.Scenario, society: Society
) -> CycleCorrection | None:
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
        f"mean_stress_correction is no part of the {society.name} rules. It acts on counted "
        "cycles only, and on no closed-form damage."
    )
    if society.mean_stress_ban:
        warn(
            f"{society.mean_stress_ban} allows no credit for mean stress, so "
            "mean_stress_correction only raises the ranges of cycles in tension."
        )
    gives_credit = not society.mean_stress_ban
    return CycleCorrection(entry.method, parameter, given.mean_stress_mpa or 0.0, gives_credit)


def _improvement_factor(given: keys.Detail, curves: Curves) -> float:
    """The factor on life for grinding or peening, which needs a weld that stays protected."""
    if given.weld_improvement_factor == 1:
        return 1.0
    if given.corrosive_fraction or is_unprotected(curves[0][1]):
        cause = "it corrodes, and ABS 6/3 credits grinding only under corrosion protection"
    elif _is_parent_material(given, read_curve("curve", given.curve)):
        cause = "it is parent material, with no weld. If it is a weld, set parent_material = false"
    else:
        return given.weld_improvement_factor
    warn(f"Detail '{given.name}' gets no credit for its weld improvement: {cause}.")
    return 1.0


def _low_cycle_model(given: keys.Detail, offloading: keys.Offloading) -> LowCycleModel:
    curve = bki.LOW_CYCLE_CURVE
    if offloading.curve is not None:
        curve = read_curve("offloading.curve", offloading.curve)
    if offloading.plasticity_factor:
        return LowCycleModel(curve, None, offloading.plasticity_factor)
    if given.steel is None:
        raise InputError("the plasticity correction needs steel: mild, HT32, HT36 or HT40.")
    return LowCycleModel(curve, bki.PLASTICITY_SLOPES[given.steel])


def _foreign_credits(detail: Detail, society: Society) -> Iterator[str]:
    """The keys that relieve this detail by more than its society's own text would."""
    given, factors, curve = detail.given, detail.factors, detail.curves[0][1]
    if "net_scantlings" in factors and not society.allows_net_scantlings:
        yield "net_scantlings"
    if detail.correction and detail.correction.gives_credit:
        yield "mean_stress_correction"
    if factors.get("mean_stress", 1) < society.least_mean_stress_factor:
        yield "mean_stress_factor"
    if factors.get("material", 1) < society.least_material_factor:
        yield "material_factor"
    elif factors.get("material", 1) < 1 and society.parent_steel_factors:
        welded_class = _class_of(curve) not in ("", *_PARENT_CLASSES, *_PARENT_OR_WELD_CLASSES)
        if welded_class or not _is_parent_material(given, curve):
            yield "a factor for parent steel on a weld"
        elif factors["material"] < society.parent_steel_factors.get(given.steel or "", 0):
            yield "material_factor"
    least = society.joint_exponents.get(given.joint or "", society.least_thickness_exponent)
    if given.thickness_mm and factors["thickness"] < thickness_factor(
        given.thickness_mm, least, 22
    ):
        yield f"a thickness factor under (t / 22)^{least:g}"
    if _strength_mpa(curve) > 1.05 * _strength_mpa(sn_curve("abs:B")):
        yield "a curve above class B"


def _users_own_data(detail: Detail, society: Society) -> Iterator[str]:
    given, curve = detail.given, detail.curves[0][1]
    # ABS's, IRS's and KR's curves are all the same family, and BKI uses it too.
    if not _class_of(curve) or curve.name.startswith("dnv"):
        yield f"the curve {curve.name}"
    if given.hot_spot and _strength_mpa(curve) > 1.05 * _strength_mpa(
        sn_curve(society.hot_spot_curve)
    ):
        yield f"read-outs on a curve above {society.hot_spot_curve}"
    for key in ("mean_stress_factor", "material_factor"):
        if (getattr(given, key) or 1) < 1:
            yield f"a {key} that the scenario gives"


def _strength_mpa(curve: SNCurve) -> float:
    return range_at_cycles(curve, 2e6)
