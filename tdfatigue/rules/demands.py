"""Checks that several societies make. Each takes the clause to cite, and returns a `Demand`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.rules.analysis import Analysis
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import heading_gaps

WIDEST_HEADING_STEP_DEG = 30.0

# Files print frequencies and headings to a few decimals.
_ROUNDING = 1e-3

_SEVERITY = {True: 0, None: 1, False: 2}


@dataclass(frozen=True)
class Demand:
    """What a clause requires of an analysis, and what was used.

    `met` is None where the scenario does not show it, so that the engineer has to confirm it.
    """

    clause: str
    required: str
    used: str
    met: bool | None

    def __str__(self) -> str:
        return f"{self.used}; {self.clause} asks for {self.required}."


def first_unmet(cases: Iterable[tuple[str, Iterable[Demand]]]) -> Iterator[Demand]:
    """Report each demand once: for the first case that misses it, or else for the first case.

    A case is a name, such as a loading condition and a channel, with the demands on it.
    """
    chosen: dict[str, Demand] = {}
    for name, demands in cases:
        for demand in demands:
            earlier = chosen.get(demand.required)
            if earlier is None or _SEVERITY[demand.met] > _SEVERITY[earlier.met]:
                chosen[demand.required] = replace(demand, used=f"{name}: {demand.used}")
    yield from chosen.values()


def frequency_band(clause: str, omega_rad_s: Array, band_rad_s: tuple[float, float]) -> Demand:
    lowest, highest = band_rad_s
    return Demand(
        clause,
        f"frequencies from {lowest:g} to {highest:g} rad/s",
        f"a band that runs from {omega_rad_s[0]:.3g} to {omega_rad_s[-1]:.3g} rad/s",
        bool(omega_rad_s[0] <= lowest + _ROUNDING and omega_rad_s[-1] >= highest - _ROUNDING),
    )


def frequency_step(
    clause: str, omega_rad_s: Array, band_rad_s: tuple[float, float], longest_rad_s: float
) -> Demand:
    inside = (omega_rad_s[1:] > band_rad_s[0]) & (omega_rad_s[:-1] < band_rad_s[1])
    step_rad_s = np.diff(omega_rad_s)[inside].max(initial=0)
    return Demand(
        clause,
        f"a frequency step of at most {longest_rad_s:g} rad/s",
        f"a frequency step of {step_rad_s:.3g} rad/s",
        bool(step_rad_s <= longest_rad_s + _ROUNDING),
    )


def frequency_count(clause: str, omega_rad_s: Array, least: int) -> Demand:
    count = len(omega_rad_s)
    return Demand(clause, f"at least {least} frequencies", f"{count} frequencies", count >= least)


def heading_step(clause: str, heading_deg: Array) -> Demand:
    step_deg = heading_gaps(np.unique(heading_deg)).max()
    return Demand(
        clause,
        f"headings all round, at most {WIDEST_HEADING_STEP_DEG:g} deg apart",
        f"a heading step of {step_deg:g} deg",
        bool(step_deg <= WIDEST_HEADING_STEP_DEG + _ROUNDING),
    )


def evenly_spaced_headings(clause: str, climate: Climate) -> Demand:
    gaps_deg = heading_gaps(np.unique(climate.heading_deg))
    even = np.ptp(gaps_deg) <= 10 * _ROUNDING
    return Demand(
        clause,
        f"sea states at equal heading steps of at most {WIDEST_HEADING_STEP_DEG:g} deg, all round",
        f"steps of {gaps_deg.max():g} deg"
        if even
        else f"steps from {gaps_deg.min():g} to {gaps_deg.max():g} deg",
        bool(even and gaps_deg.max() <= WIDEST_HEADING_STEP_DEG + _ROUNDING),
    )


def equally_likely_headings(clause: str, climate: Climate) -> Demand:
    """Each scatter cell is checked alone, so that the storms cannot all be sent to one heading."""
    cells = np.column_stack([climate.hs_m, climate.period_s])
    row = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    column = np.unique(climate.heading_deg, return_inverse=True)[1]
    probability = np.zeros((row.max() + 1, column.max() + 1))
    np.add.at(probability, (row, column), climate.probability)
    equal = bool((probability.min(axis=1) >= 0.99 * probability.max(axis=1)).all())
    used = "equal probabilities" if equal else "unequal probabilities"
    return Demand(clause, "an equal probability for each heading", used, equal)


def standard_waves(clause: str, climate: Climate) -> Demand:
    seas = climate.systems
    spectra = list(dict.fromkeys(str(sea.spectrum) for sea in seas.unit_seas))
    exponents = list(dict.fromkeys(exponent for _, exponent in seas.spreads))
    has_swell = any(sea.swell for sea in climate.sea_states)
    spreading = ["no spreading" if n is None else f"cos^{n:g} spreading" for n in exponents]
    return Demand(
        clause,
        "the Pierson-Moskowitz spectrum with cos^2 spreading",
        "; ".join([*spectra, *spreading, *["a swell"] * has_swell]),
        spectra == ["pierson-moskowitz"] and exponents == [2] and not has_swell,
    )


def two_conditions(clause: str, analysis: Analysis) -> Demand:
    count = len(analysis.conditions)
    return Demand(
        clause,
        "at least two loading conditions, the deepest and the shallowest",
        "one loading condition" if count == 1 else f"{count} loading conditions",
        count >= 2,
    )


def time_at_sea(clause: str, analysis: Analysis, least: float) -> Demand:
    return Demand(
        clause,
        f"an at-sea fraction of at least {least:g}",
        f"an at-sea fraction of {analysis.at_sea_fraction:g}",
        analysis.at_sea_fraction >= least,
    )


def speed(clause: str, share: float, speed_m_s: float, design_speed_m_s: float | None) -> Demand:
    """Whether the speed is `share` of the design speed, within 2 % of it. A ship at rest fails."""
    required, used = f"{share:.0%} of the design speed", f"a speed of {speed_m_s:g} m/s"
    if design_speed_m_s is None:
        used += ", and no design_speed_m_s is given"
        return Demand(clause, required, used, None if speed_m_s > 0 else False)
    asked_m_s = share * design_speed_m_s
    met = abs(speed_m_s - asked_m_s) <= 0.02 * design_speed_m_s
    return Demand(clause, f"{required}, which is {asked_m_s:.3g} m/s", used, met)


def one_speed(clause: str, analysis: Analysis) -> Demand:
    slowing = [condition.name for condition in analysis.conditions if condition.speeds_m_s[1:]]
    used = f"{slowing[0]}: another speed in heavy weather" if slowing else "one speed"
    return Demand(clause, "the same speed in every sea state", used, not slowing)


def solver_loads(clause: str, analysis: Analysis) -> Demand:
    return Demand(
        clause,
        "loads from a seakeeping or hydro-elastic solver",
        "a screening model (hull, amplify or whipping)"
        if analysis.screening_model
        else "transfer functions or records from files",
        not analysis.screening_model,
    )


def own_corrections(clause: str, analysis: Analysis) -> Demand:
    """Relief that the society does not give fails. The user's own data is left to be confirmed."""
    used = ", ".join(analysis.foreign_credits or analysis.users_own_data)
    return Demand(
        clause,
        "the society's own curves and corrections, with no further relief of stress",
        used or "the society's own",
        False if analysis.foreign_credits else None if used else True,
    )


def by_agreement(demand: Demand, condition: str) -> Demand:
    """Soften a demand that the society may waive: a shortfall is left to be confirmed."""
    return replace(demand, required=f"{demand.required}, {condition}", met=demand.met or None)
