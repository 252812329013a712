"""Korean Register: the guidance for fatigue strength assessment including springing, 2020.

The springing assessments are KR's under any rules, so they take their limits from here.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, continuous_curve
from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis, ConditionFacts, RecordFacts
from tdfatigue.rules.demands import Demand
from tdfatigue.rules.irs import HSE_CLASSES
from tdfatigue.rules.society import Society
from tdfatigue.sea.dispersion import encounter_frequency

# The class notation that each assessment can earn (1/102 and 1/201.2)
_NOTATIONS = {"linear-springing": "SeaTrust(SPR1)", "nonlinear-springing": "SeaTrust(SPR2)"}

# The rigid reference leaves out what lies above this share of the natural frequency (2/302.2).
CUTOFF_SHARE = 0.9

# Under this, records show no vibration. The hull may be that stiff, or they may be the rigid runs.
NO_VIBRATION_F_SPR2 = 1.005

_LEAST_DURATION_S = 10800.0
_LONGEST_TIME_STEP_S = 0.025
_LEAST_CUMULATIVE_CONTRIBUTION = 0.5


def springing_frequency_demands(
    omega_rad_s: Array,
    speed_m_s: float,
    water_depth_m: float | None,
    natural_frequency_hz: float | None,
    low_pass_hz: float | None,
) -> Iterator[Demand]:
    """What KR 1/402.2 requires of the wave frequencies of an elastic hull's RAO."""
    yield demands.frequency_count("KR 1/402.2", omega_rad_s, least=40)
    met_hz = encounter_frequency(omega_rad_s[-1:], 180, speed_m_s, water_depth_m)[0] / (2 * math.pi)
    mode = f"of {natural_frequency_hz:g} Hz" if natural_frequency_hz else "that is not given"
    # Where the mode is not given, it lies above the cut-off at least.
    reaches = bool(met_hz >= (natural_frequency_hz or low_pass_hz or 0))
    yield Demand(
        "KR 1/402.2",
        "frequencies that reach the hull's lowest bending mode",
        f"waves met at up to {met_hz:.3g} Hz, for a natural frequency {mode}",
        reaches if natural_frequency_hz or not reaches else None,
    )


def component_demand(components: int | None) -> Demand:
    """Whether a record has enough wave components. For an imported record, give None."""
    return Demand(
        "KR 1/402.2",
        "more than 150 wave components",
        f"{components} wave components" if components else "the solver's own wave components",
        components > 150 if components else None,
    )


def time_step_demand(time_step_s: float) -> Demand:
    return Demand(
        "KR 1/402.3",
        f"a time step of at most {_LONGEST_TIME_STEP_S} s",
        f"a time step of {time_step_s:.4g} s",
        time_step_s <= _LONGEST_TIME_STEP_S * 1.001,
    )


def duration_demand(duration_s: float) -> Demand:
    met = duration_s >= _LEAST_DURATION_S * 0.999
    return Demand(
        "KR 1/402.4",
        f"3 hours ({_LEAST_DURATION_S:.0f} s) in each sea state",
        f"a sea state with a record duration of {'' if met else 'only '}{duration_s:.0f} s",
        met,
    )


class Kr(Society):
    name = "KR"
    estimator = "narrow-band"  # 2/202
    elastic_estimator = "tovo-benasciutti"  # 2/203
    speed_share = 2 / 3
    speed_clause = "KR 1/302.1"
    heading_clause = "KR 1/402.1"
    at_sea_fraction = 0.85  # KR gives no figure, so this is the other societies'.
    hot_spot_curve = "abs:D"
    least_thickness_exponent = 0.0
    assessments_with_notation = ("spectral", *_NOTATIONS)

    def curves(self) -> Iterator[SNCurve]:
        for name, (slope, k2) in HSE_CLASSES.items():
            air = continuous_curve(f"kr:{name}", k2, (slope, slope + 2), [1e7])
            yield replace(air, source="The HSE curve of IRS Table A.2.1, for KR")
            yield SNCurve(
                f"kr:{name}:corrosive",
                (k2 / 2,),
                (slope,),
                source="IRS Table A.2.1 with K2 halved, one slope as in KR 2/204.2",
                note="unconfirmed: KR's own table of corrosive curves was not available",
            )

    def demands(self, analysis: Analysis) -> Iterator[Demand]:
        yield Demand(
            "KR 1/201",
            "a linear or nonlinear springing assessment",
            f"a {analysis.assessment} assessment",
            analysis.assessment in _NOTATIONS,
        )
        if analysis.assessment not in _NOTATIONS:
            return
        linear = analysis.assessment == "linear-springing"
        yield demands.solver_loads("KR 1/401", analysis)
        yield from self.transfer_demands(analysis)
        yield demands.evenly_spaced_headings("KR 1/402.1", analysis.climate)
        equal = demands.equally_likely_headings("KR 1/402.1", analysis.climate)
        yield demands.by_agreement(equal, "unless the route is known")
        waves = demands.standard_waves("KR 2/102 and 2/103", analysis.climate)
        yield demands.by_agreement(waves, "as recommended")
        at_sea = demands.time_at_sea("KR 1/301.3", analysis, self.at_sea_fraction)
        yield demands.by_agreement(at_sea, "or the ship's own, since KR gives no figure")
        yield demands.own_corrections("KR 2/103.1", analysis)
        printed = self.elastic_estimator if linear else self.estimator
        yield Demand(
            "KR 2/203.1" if linear else "KR 3/102",
            f"the {printed} estimator",
            f"the {analysis.estimator} estimator",
            analysis.estimator in (printed, "narrow-band"),
        )
        for_condition = _linear_demands if linear else _nonlinear_demands
        yield from demands.first_unmet((c.name, for_condition(c)) for c in analysis.conditions)

    def notation(self, analysis: Analysis, life_years: float) -> str:
        return _NOTATIONS[analysis.assessment]


def _linear_demands(condition: ConditionFacts) -> Iterator[Demand]:
    for _, speed_m_s, transfer in condition.transfers:
        yield from springing_frequency_demands(
            transfer.omega_rad_s,
            speed_m_s,
            condition.water_depth_m,
            condition.natural_frequency_hz,
            condition.low_pass_hz,
        )


def _nonlinear_demands(condition: ConditionFacts) -> Iterator[Demand]:
    records = condition.records or RecordFacts(0.0, math.inf, None)
    imported = records.components is None
    yield Demand(
        "KR 1/203.1",
        "records from a nonlinear hydro-elastic simulation",
        "imported records" if imported else "records synthesised from linear transfer functions",
        imported,
    )
    yield Demand(
        "KR 1/203.1",
        "springing and whipping in the records",
        f"an f_SPR2 of up to {condition.greatest_f_spr2:.3f}",
        condition.greatest_f_spr2 >= NO_VIBRATION_F_SPR2 or None,
    )
    yield component_demand(records.components)
    yield time_step_demand(records.time_step_s)
    yield duration_demand(records.duration_s)
    yield Demand(
        "KR 3/102.4",
        f"records of sea states that hold {_LEAST_CUMULATIVE_CONTRIBUTION:g} of the damage or more",
        f"an f_AS of {condition.least_f_as:.3g}",
        condition.least_f_as >= _LEAST_CUMULATIVE_CONTRIBUTION,
    )
