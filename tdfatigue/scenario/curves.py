"""The S-N curves that a scenario names, and the class of joint that each stands for."""

from functools import lru_cache

from tdfatigue.errors import InputError, located
from tdfatigue.fatigue.curve_library import in_air, sn_curve
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.scenario import keys

# Class B is unwelded steel. Class C may be that or a weld, and the lower classes are welds.
PARENT_CLASSES, PARENT_OR_WELD_CLASSES = ("B", "B1", "B2"), ("C", "C1", "C2")
UNWELDED_JOINT = "base-metal"


class CurveReader:
    """Reads each curve once, however many details name it."""

    def __init__(self) -> None:
        self._known: dict[str, SNCurve] = {}

    def read(self, key: str, value: object) -> SNCurve:
        """The curve that is the value of this key."""
        if (written := repr(value)) not in self._known:
            with located(key):
                if not isinstance(value, str | dict):
                    raise InputError('give a name such as "abs:D", or { log_a = ..., m = ... }.')
                self._known[written] = sn_curve(value)
        return self._known[written]


@lru_cache(maxsize=256)
def joint_class(curve: SNCurve) -> str:
    """The letter of a built-in curve, or "" for a user's own."""
    return in_air(curve).name.partition(":")[2]


def is_parent_material(entry: keys.Detail, curve: SNCurve) -> bool:
    """Whether the detail is unwelded: as it states, or else by its joint, or else by its curve."""
    if entry.parent_material is not None:
        return entry.parent_material
    if entry.joint is not None:
        return entry.joint == UNWELDED_JOINT
    return joint_class(curve) in PARENT_CLASSES
