"""The S-N curves that a scenario names, and the class of joint that each stands for."""

from functools import lru_cache

from tdfatigue.errors import InputError, located
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.low_cycle import nominal_stress_factor
from tdfatigue.rules import bki
from tdfatigue.rules.curve_library import built_in_curves, in_air, sn_curve
from tdfatigue.scenario import keys

# Class B is unwelded steel. Class C may be that or a weld, and the lower classes are welds.
PARENT_CLASSES, PARENT_OR_WELD_CLASSES = ("B", "B1", "B2"), ("C", "C1", "C2")
UNWELDED_JOINT = "base-metal"


class CurveReader:
    """Reads each curve once, however many details name it, and keeps one curve to each name."""

    def __init__(self) -> None:
        self._by_value: dict[str | SNCurve, SNCurve] = {}
        self._by_name = {bki.LOW_CYCLE_CURVE.name: bki.LOW_CYCLE_CURVE}

    def read(self, key: str, value: object) -> SNCurve:
        """The curve that is the value of this key: a name, a table of constants or an SNCurve."""
        written = value if isinstance(value, SNCurve) else repr(value)
        if written not in self._by_value:
            with located(key):
                self._by_value[written] = self._checked(value)
        return self._by_value[written]

    def _checked(self, value: object) -> SNCurve:
        if isinstance(value, dict):
            value = {name: number for name, number in value.items() if number is not None}
        elif not isinstance(value, str | SNCurve):
            raise InputError('give a name such as "abs:D", or { log_a = ..., m = ... }.')
        curve = sn_curve(value)
        # The results show a curve by its name, and a built-in name earns what the rules allow it.
        if ":" in curve.name and built_in_curves().get(curve.name.casefold()) != curve:
            raise InputError(
                f"this is not the built-in curve '{curve.name}'. Give it a name with no colon."
            )
        if self._by_name.setdefault(curve.name, curve) != curve:
            raise InputError(
                f"two different curves are named '{curve.name}'. Rename one, or make them equal."
            )
        return curve


@lru_cache(maxsize=256)
def joint_class(curve: SNCurve) -> str:
    """The letter of a built-in curve, or "" for a user's own."""
    return in_air(curve).name.partition(":")[2]


@lru_cache(maxsize=256)
def to_hot_spot_stress(curve: SNCurve) -> float:
    """For offloading cycles: from the stress that goes with this curve to a hot-spot stress."""
    return nominal_stress_factor(in_air(curve), sn_curve(bki.HOT_SPOT_CURVE))


def is_parent_material(entry: keys.Detail, curve: SNCurve) -> bool:
    """Whether the detail is unwelded: as it states, or else by its joint, or else by its curve."""
    if entry.parent_material is not None:
        return entry.parent_material
    if entry.joint is not None:
        return entry.joint == UNWELDED_JOINT
    return joint_class(curve) in PARENT_CLASSES
