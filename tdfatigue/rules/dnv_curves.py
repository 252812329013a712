"""The S-N curves of DNV-RP-C203, October 2011. They may be used under any society's rules."""

from collections.abc import Iterator
from dataclasses import replace

from tdfatigue.fatigue.curves import SNCurve, two_slope_curve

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


def dnv_curves() -> Iterator[SNCurve]:
    for name, (slope, air, protected, lower, corroding, exponent) in _DNV_2011_CLASSES.items():
        for curve in (
            two_slope_curve(f"dnv-2011:{name}", (10**air, 10**lower), (slope, 5.0), 1e7),
            two_slope_curve(f"dnv-2011:{name}:cp", (10**protected, 10**lower), (slope, 5.0), 1e6),
            SNCurve(f"dnv-2011:{name}:corrosive", (10**corroding,), (3.0,)),
        ):
            yield replace(
                curve,
                source="DNV-RP-C203, October 2011",
                reference_thickness_mm=25.0,
                thickness_exponent=exponent,
                note="second-hand constants; later editions differ",
            )
