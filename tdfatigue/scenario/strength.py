"""A detail's fatigue strength: its S-N curves, and the corrections that its society allows."""

from copy import copy
from typing import Any

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, suggest, warn, warn_of_each
from tdfatigue.fatigue.corrections import CycleCorrection, thickness_factor
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.low_cycle import LowCycleModel
from tdfatigue.fatigue.tally import CurveShares
from tdfatigue.rules import SOCIETIES, bki
from tdfatigue.rules.curve_library import built_in_curves, is_unprotected
from tdfatigue.scenario import keys
from tdfatigue.scenario.curves import UNWELDED_JOINT, CurveReader, is_parent_material
from tdfatigue.scenario.model import Needs

# The largest that any of the societies lists
_SAFE_THICKNESS_EXPONENT = 0.25
# These joints say what shape a stiffener has, and not whether it is welded.
_PROFILES = ("flat-bar", "bulb-flat")


class StrengthRules:
    """Applies the scenario's society to the strength keys of each detail.

    The society's mean-stress formula is not applied here, as it needs the long-term stress range.
    """

    def __init__(self, scenario: keys.Scenario, needs: Needs) -> None:
        self.scenario, self.society = scenario, scenario.society
        self.offloading = scenario.offloading if needs.offloading else None
        self._read_curve = CurveReader().read
        self._joints = [joint for one in SOCIETIES.values() for joint in one.joint_exponents]
        self._names: Any = ()

    def for_details(self, names: Array) -> "StrengthRules":
        """The same rules, whose warnings are about these details."""
        own = copy(self)
        own._names = names
        return own

    def curves(self, entry: keys.Detail, along_the_weld: bool) -> CurveShares:
        """The curve in air and, for its share of the life, the corrosive one (KR 2/204.2)."""
        key = "parallel_curve" if along_the_weld and entry.parallel_curve is not None else "curve"
        air, share = self._read_curve(key, getattr(entry, key)), entry.corrosive_fraction
        if not share:
            if entry.corrosive_curve is not None:
                raise InputError("corrosive_curve needs corrosive_fraction, its share of the life.")
            return ((1.0, air),)
        twin = f"{air.name}:corrosive"
        has_twin = twin.casefold() in built_in_curves()
        if entry.corrosive_curve is None and not has_twin:
            raise InputError(f"'{air.name}' has no built-in corrosive twin; give corrosive_curve.")
        if entry.corrosive_curve is not None and not (has_twin and key == "parallel_curve"):
            twin = entry.corrosive_curve
        return ((1 - share, air), (share, self._read_curve("corrosive_curve", twin)))

    def stress_factors(self, entry: keys.Detail, curve: SNCurve) -> dict[str, float]:
        """The factors on stress that apply to this detail, by name."""
        factors = {
            "thickness": self._thickness_factor(entry, curve),
            "material": self._material_factor(entry, curve),
            "mean_stress": self._stated_mean_stress_factor(entry),
            "net_scantlings": bki.NET_SCANTLING_FACTOR if self.scenario.net_scantlings else None,
        }
        return {name: factor for name, factor in factors.items() if factor is not None}

    def _thickness_factor(self, entry: keys.Detail, curve: SNCurve) -> float | None:
        by_joint, thickness_mm = self._joint_exponent(entry), entry.thickness_mm
        if not thickness_mm:
            if entry.thickness_exponent is not None:
                raise InputError("thickness_exponent needs thickness_mm.")
            if by_joint:
                raise InputError("joint sets the thickness exponent, and so needs thickness_mm.")
            return None
        if thickness_mm < 3:
            finding = f"is {thickness_mm:g} mm thick; check that it is in mm"
            self._warn_of("thin plate", finding)
        stated = (entry.thickness_exponent, by_joint, curve.thickness_exponent)
        known = [one for one in (*stated, self.society.thickness_exponent) if one is not None]
        if not known and thickness_mm > curve.reference_thickness_mm:
            warn("Where no thickness_exponent is given, 0.25 is used: the largest in ABS's list.")
        exponent = known[0] if known else _SAFE_THICKNESS_EXPONENT
        return thickness_factor(thickness_mm, exponent, curve.reference_thickness_mm)

    def _joint_exponent(self, entry: keys.Detail) -> float | None:
        joint, society = entry.joint, self.society
        if joint is None:
            return None
        if joint not in self._joints:
            raise InputError(f"joint: '{joint}' is not known. {suggest(joint, self._joints)}")
        if entry.thickness_exponent is not None:
            raise InputError("joint and thickness_exponent both set the exponent; keep one.")
        if joint not in _PROFILES and entry.parent_material == (joint != UNWELDED_JOINT):
            raise InputError(f"joint = '{joint}' contradicts parent_material; correct one.")
        if joint not in society.joint_exponents:
            warn(
                f"The {society.name} text has no thickness exponent by joint, so joint gives none."
            )
        return society.joint_exponents.get(joint)

    def _material_factor(self, entry: keys.Detail, curve: SNCurve) -> float | None:
        if entry.material_factor or not entry.steel:
            return entry.material_factor
        # In some tables class B takes in ground butt welds, and so does not show parent material.
        shown = curve.name in self.society.parent_material_curves
        factor = self.society.parent_steel_factors.get(entry.steel)
        stated = entry.parent_material or entry.joint or shown
        if factor and stated and is_parent_material(entry, curve):
            return factor
        # With offloading, the steel also sets the plasticity correction, and so has a use.
        if entry.steel != "mild" and not self.offloading:
            names = " and ".join(one.name for one in SOCIETIES.values() if one.parent_steel_factors)
            warn(
                f"Higher-strength steel earns a factor only under {names} rules, with "
                "parent_material = true. For the other details, it is 1 unless material_factor is "
                "given."
            )
        return None

    def _stated_mean_stress_factor(self, entry: keys.Detail) -> float | None:
        society = self.society
        if entry.mean_stress_factor:
            if society.mean_stress_ban and entry.mean_stress_factor < 1:
                raise InputError(
                    f"{society.mean_stress_ban} allows no credit for mean stress; leave out "
                    "mean_stress_factor."
                )
        elif entry.mean_stress_mpa is not None:
            if not (society.has_mean_stress_formula or entry.mean_stress_correction):
                warn(f"mean_stress_mpa earns no factor: the {society.name} text gives no formula.")
            elif entry.mean_stress_mpa and entry.scf != 1:
                warn(
                    "mean_stress_mpa is the mean stress at the hot spot: scf does not multiply it."
                )
        return entry.mean_stress_factor

    def cycle_correction(self, entry: keys.Detail) -> CycleCorrection | None:
        """The user's correction of each counted cycle for its mean stress, if there is one."""
        chosen, ban = entry.mean_stress_correction, self.society.mean_stress_ban
        if chosen is None:
            return None
        if entry.mean_stress_factor:
            raise InputError("mean_stress_factor and mean_stress_correction would count twice.")
        if self.scenario.method in ("comparative", "head-sea"):
            raise InputError(
                "mean_stress_correction would cancel in f_SPR2 and leave this method's damage as "
                'it is. Use method = "direct", or mean_stress_factor.'
            )
        if self.offloading and entry.mean_stress_mpa is None:
            raise InputError(
                "mean_stress_correction needs mean_stress_mpa; it does not use the static stresses."
            )
        parameter = {"swt": 0.5, "walker": chosen.exponent}.get(chosen.method, chosen.strength_mpa)
        if parameter is None:
            key = "exponent" if chosen.method == "walker" else "strength_mpa"
            raise InputError(f"mean_stress_correction: the method {chosen.method} needs {key}.")
        warn(
            f"mean_stress_correction is no part of the {self.society.name} rules. It acts on "
            "counted cycles only, and on no closed-form damage."
        )
        if self.society.has_mean_stress_formula and entry.mean_stress_mpa is not None:
            warn(
                f"A detail with mean_stress_correction gets no mean-stress factor from "
                f"{self.society.name}, not even on a closed-form damage."
            )
        if ban:
            warn(
                f"{ban} allows no credit for mean stress, so mean_stress_correction only raises "
                "the ranges of cycles in tension."
            )
        return CycleCorrection(chosen.method, parameter, entry.mean_stress_mpa or 0.0, not ban)

    def improvement_factor(self, entry: keys.Detail, curve: SNCurve) -> float:
        """The factor on life for grinding or peening, which needs a weld that stays protected."""
        if entry.weld_improvement_factor == 1:
            return 1.0
        if entry.corrosive_fraction or is_unprotected(curve):
            cause = "it corrodes, and ABS 6/3 credits grinding only under corrosion protection"
        elif is_parent_material(entry, self._read_curve("curve", entry.curve)):
            cause = (
                "it is parent material, with no weld. If it is a weld, set parent_material = false"
            )
        else:
            return entry.weld_improvement_factor
        finding = f"gets no credit for its weld improvement: {cause}"
        self._warn_of(cause, finding)
        return 1.0

    def low_cycle_model(self, entry: keys.Detail) -> LowCycleModel | None:
        """The curve and plasticity correction for offloading cycles: BKI's, or the user's own."""
        if (offloading := self.offloading) is None:
            return None
        curve = bki.LOW_CYCLE_CURVE
        if offloading.curve is not None:
            curve = self._read_curve("offloading.curve", offloading.curve)
        if offloading.plasticity_factor:
            return LowCycleModel(curve, None, offloading.plasticity_factor)
        if entry.steel is None:
            raise InputError("the plasticity correction needs steel: mild, HT32, HT36 or HT40.")
        return LowCycleModel(curve, bki.PLASTICITY_SLOPES[entry.steel])

    def _warn_of(self, topic: str, finding: str) -> None:
        warn_of_each(topic, self._names, lambda row: f"Detail '{self._names[row]}' {finding}.")
