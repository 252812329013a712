"""Runs a model's assessment, and gathers its results."""

from dataclasses import asdict

from tdfatigue.assess import exhibits, fpso, linear_springing, spectral, springing, time_domain
from tdfatigue.assess.outcome import Outcome, Part, Values
from tdfatigue.assess.preparation import prepare
from tdfatigue.assess.results import FORMAT, Results, plain
from tdfatigue.assess.runner import Runner
from tdfatigue.assess.screening import Trial
from tdfatigue.assess.verdict import judge
from tdfatigue.errors import warn
from tdfatigue.scenario.model import Model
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
    given, service = model.given, model.service
    conditions = [c.given for part in (service, *model.phases) for c in part.conditions]
    screening_model = any(c.hull or c.whipping or c.amplify for c in conditions)
    if screening_model:
        warnings.insert(0, _SCREENING)
    if any(c.hull and c.natural_frequency_hz for c in conditions):
        warn("The screening hull has almost no short-wave excitation, and so almost no springing.")
    model = prepare(model)
    outcome = _ASSESSMENTS[given.assessment](model, runner)
    names = [detail.name for detail in model.details]
    details = [judge(model, outcome, index) for index in range(len(names))]
    ranking = sorted(
        range(len(names)), key=lambda i: -details[i]["damage"] * details[i]["design_fatigue_factor"]
    )
    for rank, index in enumerate(ranking, 1):
        details[index]["rank"] = rank

    first = ranking[0]
    shares = details[first]["conditions"]
    worst = max(outcome.parts, key=lambda part: shares[part.condition.name]["damage"])
    plots = exhibits.transfer_plot(worst.condition, model.details[first]) | outcome.plots(first)
    plots |= exhibits.long_term_plot(model, outcome, first)
    recount = cycles = None
    if worst.counted:
        recount, record_plots, cycles = exhibits.recount(worst.counted, first)
        plots |= record_plots
    sea_states = {
        names[index]: exhibits.sea_state_table(
            model, outcome, index, Trial(life_factor=details[index].get("improvement_credit", 1.0))
        )
        for index in ranking[:_TABULATED_DETAILS]
    }
    content = {
        "format": FORMAT,
        "version": __version__,
        "title": given.title,
        "assessment": given.assessment,
        "method": model.method,
        "rules": given.rules,
        "screening_model": screening_model,
        "passes": all(values["passes"] for values in details),
        "governing_detail": names[first],
        **_notation(details),
        "warnings": warnings,
        "details": {names[index]: details[index] for index in ranking},
        "recount": recount,
        **_settings(model, outcome),
        "sea_states": sea_states,
        "plots": plots,
    }
    return Results(plain(content), cycles)


def _notation(details: list[Values]) -> Values:
    """That of the detail which supports the least."""
    if "notation" not in details[0]:
        return {}
    notations = [values["notation"] or "" for values in details]
    return {"notation": min(notations, key=lambda text: (len(text), text)) or None}


def _settings(model: Model, outcome: Outcome) -> Values:
    service, inputs = model.service, model.inputs
    curves = {curve.name: asdict(curve) for d in model.details for _, curve in d.curves}
    for curve in curves.values():
        if "unconfirmed" in curve["note"]:
            warn(f"The curve {curve['name']} is {curve['note']}.")
    systems = service.climate.systems
    return {
        "design_life_years": service.years,
        "at_sea_fraction": service.at_sea_fraction,
        "estimator": outcome.estimator,
        "simulation": model.given.simulation.model_dump() | outcome.settings,
        "climate": {
            "sea_state_count": len(service.climate.sea_states),
            "spectra": list(dict.fromkeys(str(sea.spectrum) for sea in systems.unit_seas)),
            "spreading": list(dict.fromkeys(n for _, n in systems.spreads)),
        },
        "conditions": {part.condition.name: _condition(part) for part in outcome.parts},
        "curves": curves,
        "inputs": {inputs.shown(path): digest for path, digest in inputs.checksums.items()},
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
        "natural_frequency_hz": condition.given.natural_frequency_hz,
        "low_pass_hz": condition.low_pass_hz,
        "rigid_reference": condition.rigid_reference,
        "spectral_rigid_reference": first
        and (
            "rigid-transfer" if first.rigid else "frequency-cut" if condition.low_pass_hz else None
        ),
        "records": source if part.counted else None,
        "record_count": part.counted.record_count if part.counted else 0,
    }
