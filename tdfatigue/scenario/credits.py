"""What a detail relies on beyond its society's text, which stands in the way of a notation."""

from collections.abc import Iterator
from functools import lru_cache

from tdfatigue.fatigue.corrections import thickness_factor
from tdfatigue.fatigue.curves import SNCurve, range_at_cycles
from tdfatigue.rules import Society
from tdfatigue.rules.curve_library import sn_curve
from tdfatigue.scenario import curves, keys

# No society has a stronger curve than class B.
_STRONGEST_CURVE = "abs:B"


def foreign_credits(
    entry: keys.Detail, curve: SNCurve, factors: dict[str, float], society: Society
) -> Iterator[str]:
    """The keys that relieve this detail by more than its society's own text would."""
    if "net_scantlings" in factors and not society.allows_net_scantlings:
        yield "net_scantlings"
    if entry.mean_stress_correction and not society.mean_stress_ban:
        yield "mean_stress_correction"
    if factors.get("mean_stress", 1) < society.least_mean_stress_factor:
        yield "mean_stress_factor"
    material = factors.get("material", 1)
    if material < society.least_material_factor:
        yield "material_factor"
    elif material < 1 and society.parent_steel_factors:
        unwelded = ("", *curves.PARENT_CLASSES, *curves.PARENT_OR_WELD_CLASSES)
        if curves.joint_class(curve) not in unwelded or not curves.is_parent_material(entry, curve):
            yield "a factor for parent steel on a weld"
        elif material < society.parent_steel_factors.get(entry.steel or "", 0):
            yield "material_factor"
    exponent = society.joint_exponents.get(entry.joint or "", society.least_thickness_exponent)
    thickness_mm = entry.thickness_mm
    if thickness_mm and factors["thickness"] < thickness_factor(thickness_mm, exponent, 22):
        yield f"a thickness factor under (t / 22)^{exponent:g}"
    if _is_stronger(curve, _STRONGEST_CURVE):
        yield "a curve above class B"


def users_own_data(entry: keys.Detail, curve: SNCurve, society: Society) -> Iterator[str]:
    """The curves and factors that the user chose, and that the society would have to accept."""
    # The societies all use the HSE family of curves. DNV's curves are a different family.
    if not curves.joint_class(curve) or curve.name.startswith("dnv"):
        yield f"the curve {curve.name}"
    if entry.hot_spot and _is_stronger(curve, society.hot_spot_curve):
        yield f"read-outs on a curve above {society.hot_spot_curve}"
    for key in ("mean_stress_factor", "material_factor"):
        if (getattr(entry, key) or 1) < 1:
            yield f"a {key} that the scenario gives"


@lru_cache(maxsize=256)
def _is_stronger(curve: SNCurve, built_in: str) -> bool:
    """Whether the curve allows over 5 % more stress at two million cycles than the built-in one."""
    return range_at_cycles(curve, 2e6) > 1.05 * range_at_cycles(sn_curve(built_in), 2e6)
