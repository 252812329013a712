"""The published S-N curves, and curves that users describe."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from tdfatigue.errors import InputError, require_type, suggest
from tdfatigue.fatigue.curves import SNCurve, continuous_curve

# For each HSE class: the slope m, ABS's intercepts A and C, and IRS's intercept K2
_HSE_CLASSES = {
    "B": (4.0, 1.013e15, 1.020e19, 1.01e15),
    "C": (3.5, 4.227e13, 2.584e17, 4.23e13),
    "D": (3.0, 1.519e12, 4.239e15, 1.52e12),
    "E": (3.0, 1.035e12, 2.300e15, 1.04e12),
    "F": (3.0, 6.315e11, 9.975e14, 0.63e12),
    "F2": (3.0, 4.307e11, 5.278e14, 0.43e12),
    "G": (3.0, 2.477e11, 2.138e14, 0.25e12),
    "W": (3.0, 1.574e11, 1.016e14, 0.16e12),
}

# For each DNV class: the slope m1, log a1 in air, log a1 with cathodic protection, log a2,
# log a under free corrosion, and the thickness exponent
_DNV_2011_CLASSES = {
    "B1": (4.0, 15.117, 14.917, 17.146, 12.436, 0.0),
    "B2": (4.0, 14.885, 14.685, 16.856, 12.262, 0.0),
    "C": (3.0, 12.592, 12.192, 16.320, 12.115, 0.15),
    "C1": (3.0, 12.449, 12.049, 16.081, 11.972, 0.15),
    "C2": (3.0, 12.301, 11.901, 15.835, 11.824, 0.15),
    "D": (3.0, 12.164, 11.764, 15.606, 11.687, 0.20),
    "E": (3.0, 12.010, 11.610, 15.350, 11.533, 0.20),
    "F": (3.0, 11.855, 11.455, 15.091, 11.378, 0.25),
    "F1": (3.0, 11.699, 11.299, 14.832, 11.222, 0.25),
    "F3": (3.0, 11.546, 11.146, 14.576, 11.068, 0.25),
    "G": (3.0, 11.398, 10.998, 14.330, 10.921, 0.25),
    "W1": (3.0, 11.261, 10.861, 14.101, 10.784, 0.25),
    "W2": (3.0, 11.107, 10.707, 13.845, 10.630, 0.25),
    "W3": (3.0, 10.970, 10.570, 13.617, 10.493, 0.25),
}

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


@cache
def built_in_curves() -> dict[str, SNCurve]:
    """Every built-in curve, under its name in lower case."""
    return {curve.name.casefold(): curve for curve in (*_hse_curves(), *_dnv_curves())}


def _two_slopes(
    name: str, intercepts: tuple[float, float], slopes: tuple[float, float], knee_cycles: float
) -> SNCurve:
    return SNCurve(name, intercepts, slopes, ((intercepts[0] / knee_cycles) ** (1 / slopes[0]),))


def _hse_curves() -> Iterator[SNCurve]:
    for name, (slope, upper, lower, k2) in _HSE_CLASSES.items():
        slopes, meeting = (slope, slope + 2), upper * (upper / 1e7) ** (2 / slope)
        yield replace(
            _two_slopes(f"abs:{name}", (upper, lower), slopes, 1e7),
            source="ABS Appendix 1, Table 1",
            note=f"C = {lower:.4g} is as printed; continuity needs {meeting:.4g}"
            if abs(lower / meeting - 1) > 0.005
            else "",
        )
        air = replace(continuous_curve(f"irs:{name}", k2, slopes, [1e7]), source="IRS Table A.2.1")
        yield air
        yield replace(air, name=f"kr:{name}", source="The HSE curve of IRS Table A.2.1, for KR")
        halved = tuple(intercept / 2 for intercept in air.intercepts)
        yield replace(air, name=f"irs:{name}:corrosive", intercepts=halved, source="IRS A.2.4.6")
        yield SNCurve(
            f"kr:{name}:corrosive",
            halved[:1],
            (slope,),
            source="IRS Table A.2.1 with K2 halved, one slope as in KR 2/204.2",
            note="unconfirmed: KR's own table of corrosive curves was not available",
        )


def _dnv_curves() -> Iterator[SNCurve]:
    for name, (slope, air, protected, lower, corroding, exponent) in _DNV_2011_CLASSES.items():
        for curve in (
            _two_slopes(f"dnv-2011:{name}", (10**air, 10**lower), (slope, 5.0), 1e7),
            _two_slopes(f"dnv-2011:{name}:cp", (10**protected, 10**lower), (slope, 5.0), 1e6),
            SNCurve(f"dnv-2011:{name}:corrosive", (10**corroding,), (3.0,)),
        ):
            yield replace(
                curve,
                source="DNV-RP-C203, October 2011",
                reference_thickness_mm=25.0,
                thickness_exponent=exponent,
                note="second-hand constants; later editions differ",
            )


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
