"""Runs a model's assessment, and gathers its results."""

from dataclasses import asdict

from tdfatigue.assess import exhibits, fpso, linear_springing, spectral, springing, time_domain
from tdfatigue.assess.doubts import Concern, list_doubts, overall_verdict, verdict_of
from tdfatigue.assess.notation import describe_analysis, supported_life
from tdfatigue.assess.outcome import Outcome, Part, Values
from tdfatigue.assess.preparation import prepare
from tdfatigue.assess.results import FORMAT, Results, plain
from tdfatigue.assess.screening import Trial
from tdfatigue.assess.verdict import Judged, judge_details
from tdfatigue.errors import warn
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.scenario.response import Response
from tdfatigue.simulation.runner import Runner
from tdfatigue.version import __version__

_ASSESSMENTS = {
    "nonlinear-springing": springing.assess,
    "linear-springing": linear_springing.assess,
    "spectral": spectral.assess,
    "time-domain": time_domain.assess,
    "fpso": fpso.assess,
}

# The most damaged details get a table of their sea states; for all, it could run to gigabytes.
_TABULATED_DETAILS = 5

_SCREENING = (
    "This assessment rests on a screening model (closed-form hull, single mode or wedge "
    "whipping). It is for concept work, and no substitute for a hydro-elastic solver."
)


def assess(model: Model, runner: Runner, warnings: list[str]) -> Results:
    """`warnings` is the list in which the caller collects them."""
    given = model
    if model.screening_model:
        warnings.insert(0, _SCREENING)
    model = prepare(model)
    outcome = _ASSESSMENTS[given.assessment](model, runner)
    ranked = dict(
        sorted(judge_details(model, outcome).items(), key=lambda item: _rank_key(item[1]))
    )
    first_name, first = next(iter(ranked.items()))
    plots, recount, cycles = _exhibits(model, outcome, first)
    if recount and not recount["agrees"]:
        finding = f"fatpack's damage differs by {100 * recount['relative_difference']:.2g} %"
        for detail in ranked.values():
            detail.concerns.append(Concern.meaningless("recount", finding))

    for rank, detail in enumerate(ranked.values(), 1):
        verdict = verdict_of(detail.damage, detail.limit, detail.concerns, given.accepted_doubts)
        detail.values.update(verdict=verdict, passes=verdict == "pass", rank=rank)
    verdict = overall_verdict([detail.values["verdict"] for detail in ranked.values()])
    doubts = list_doubts(
        {name: detail.concerns for name, detail in ranked.items()},
        {name: detail.limit for name, detail in ranked.items()},
        given.accepted_doubts,
    )
    sea_states = {
        name: exhibits.sea_state_table(
            model,
            outcome,
            detail.index,
            Trial(life_factor=detail.values.get("improvement_credit", 1.0)),
        )
        for name, detail in list(ranked.items())[:_TABULATED_DETAILS]
    }
    content = {
        "format": FORMAT,
        "version": __version__,
        "title": given.title,
        "assessment": given.assessment,
        "method": model.method,
        "rules": given.rules,
        "screening_model": model.screening_model,
        "verdict": verdict,
        "passes": verdict == "pass",
        "doubts": doubts,
        "governing_detail": first_name,
        **_notations(model, outcome, list(ranked.values())),
        "warnings": warnings,
        "details": {name: _in_order(detail.values) for name, detail in ranked.items()},
        "recount": recount,
        **_settings(model, outcome),
        "sea_states": sea_states,
        "plots": plots,
    }
    return Results(plain(content), cycles)


def _rank_key(detail: Judged) -> tuple[bool, float]:
    """The most damaged first, and last any that has no damage to show."""
    return detail.overflowed, 0.0 if detail.overflowed else -detail.damage / detail.limit


def _in_order(values: Values) -> Values:
    return {key: values[key] for key in ("damage", "life_years", "passes")} | values


def _exhibits(
    model: Model, outcome: Outcome, governing: Judged
) -> tuple[Values, Values | None, Cycles | None]:
    """The data for the figures; and if records were counted, the recount and its cycles."""
    index, shares = governing.index, governing.values["conditions"]
    worst = max(outcome.parts, key=lambda part: shares[part.condition.name]["damage"])
    plots = exhibits.transfer_plot(worst.condition, model.details[index]) | outcome.plots(index)
    plots |= exhibits.long_term_plot(model, outcome, index)
    if not worst.counted:
        return plots, None, None
    recount, record_plots, cycles = exhibits.recount(worst.counted, index)
    return plots | record_plots, recount, cycles


def _notations(model: Model, outcome: Outcome, details: list[Judged]) -> Values:
    """Give each detail its notation. The ship's is the lowest that any of its details earns."""
    society = model.society
    if model.assessment not in society.assessments_with_notation:
        return {}
    analysis = describe_analysis(model, outcome, details)
    demands = list(society.demands(analysis))
    lives = [0.0] * len(details)
    if all(demand.met is not False for demand in demands):
        lives = [supported_life(model, analysis, one, model.accepted_doubts) for one in details]

    def notation(life_years: float) -> str | None:
        return society.notation(analysis, life_years) if life_years else None

    for detail, life_years in zip(details, lives, strict=True):
        detail.values["notation"] = notation(life_years)
    return {"notation": notation(min(lives)), "demands": [asdict(demand) for demand in demands]}


def _settings(model: Model, outcome: Outcome) -> Values:
    service = model.service
    curves = {curve.name: asdict(curve) for d in model.details for _, curve in d.curves}
    for curve in curves.values():
        if "unconfirmed" in curve["note"]:
            warn(f"The curve {curve['name']} is {curve['note']}.")
    systems = service.climate.systems
    return {
        "design_life_years": service.years,
        "at_sea_fraction": service.at_sea_fraction,
        "estimator": outcome.estimator,
        **({"combination": model.combination} if model.assessment == "fpso" else {}),
        "simulation": asdict(model.simulation) | outcome.settings,
        "climate": {
            "sea_state_count": len(service.climate.sea_states),
            "spectra": list(dict.fromkeys(str(sea.spectrum) for sea in systems.unit_seas)),
            "spreading": list(dict.fromkeys(n for _, n in systems.spreads)),
        },
        "conditions": {part.condition.name: _condition(part) for part in outcome.parts},
        "curves": curves,
        "inputs": model.checksums,
        "scenario": model.text,
    }


def _condition(part: Part) -> Values:
    condition = part.condition
    source = "imported" if condition.records else "synthesised"
    first = condition.responses[0] if condition.responses else None
    return {
        "time_fraction": condition.time_fraction,
        "speeds_m_s": [response.speed_m_s for response in condition.responses],
        "water_depth_m": first and first.water_depth_m,
        "natural_frequency_hz": condition.natural_frequency_hz,
        "low_pass_hz": condition.low_pass_hz,
        "rigid_reference": condition.rigid_reference,
        "spectral_rigid_reference": first and _spectral_rigid_reference(first, condition),
        "records": source if part.counted else None,
        "record_count": part.counted.record_count if part.counted else 0,
        "most_components": max(part.counted.components, default=None) if part.counted else None,
    }


def _spectral_rigid_reference(response: Response, condition: Condition) -> str | None:
    if response.rigid:
        return "rigid-transfer" if response.has_rigid_run else "unamplified"
    return "frequency-cut" if condition.low_pass_hz else None
