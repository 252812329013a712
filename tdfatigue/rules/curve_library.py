"""The published S-N curves, and curves that users describe."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from tdfatigue.errors import InputError, require_type, suggest
from tdfatigue.fatigue.curves import SNCurve, continuous_curve
from tdfatigue.rules import SOCIETIES, Society
from tdfatigue.rules.dnv_curves import dnv_curves

_CURVE_KEYS = ("log_a", "m", "m2", "knee_cycles")


def sn_curve(curve: str | Mapping[str, Any] | SNCurve) -> SNCurve:
    """A built-in curve by name, such as "abs:D", or your own from a mapping.

    The mapping has `log_a` and `m` for N = 10^log_a / S^m, with S a range in MPa. A second slope
    takes `knee_cycles` and `m2`; for more, give `m` and `knee_cycles` as lists.
    """
    if isinstance(curve, SNCurve):
        return curve
    require_type("the curve", curve, str | Mapping, 'a name such as "abs:D", or log_a and m')
    if not isinstance(curve, str):
        return _curve_from_mapping(curve)
    known = built_in_curves()
    if curve.strip().casefold() not in known:
        names = [entry.name for entry in known.values()]
        raise InputError(f"'{curve}' is not a built-in S-N curve. {suggest(curve, names)}")
    return known[curve.strip().casefold()]


def is_unprotected(curve: SNCurve) -> bool:
    """Whether this is a built-in curve for steel that corrodes freely in sea water."""
    return curve.name.endswith(":corrosive")


def in_air(curve: SNCurve) -> SNCurve:
    """The curve in air for the same class of joint. A user's own curve is returned as it is."""
    name = curve.name.removesuffix(":corrosive").removesuffix(":cp")
    return built_in_curves().get(name.casefold(), curve)


def built_in_curves() -> dict[str, SNCurve]:
    """Every built-in curve, under its name in lower case."""
    return _curves_of(*SOCIETIES.values())


@cache
def _curves_of(*societies: Society) -> dict[str, SNCurve]:
    published = (curve for society in societies for curve in society.curves())
    return {curve.name.casefold(): curve for curve in (*published, *dnv_curves())}


def _curve_from_mapping(keys: Mapping[str, Any]) -> SNCurve:
    for key in keys:
        if key not in _CURVE_KEYS:
            raise InputError(f"a curve has no key '{key}'. {suggest(key, _CURVE_KEYS)}")

    def numbers(key: str) -> list[float]:
        value = keys.get(key, [])
        try:
            return [float(item) for item in (value if isinstance(value, list | tuple) else [value])]
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the curve's {key} is {value!r}; give a number.") from None

    log_a, slopes, knees = numbers("log_a"), numbers("m") + numbers("m2"), numbers("knee_cycles")
    if len(log_a) != 1 or not numbers("m"):
        raise InputError("a curve of your own needs one log_a, and m.")
    if not 0 < log_a[0] < 100:
        raise InputError(f"log_a is {log_a[0]:g}; give the base-10 logarithm, such as 12.164.")
    name = f"log a {log_a[0]:.10g}, m {'/'.join(f'{slope:g}' for slope in slopes)}"
    name += "".join(f", knee {cycles:g}" for cycles in knees)
    return continuous_curve(name, 10 ** log_a[0], slopes, knees)
