"""The results of a whole run: what results.json holds, and how it is put together."""

from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.assess.amplification import Amplification
from tdfatigue.assess.assessment import Basis
from tdfatigue.assess.checks.recount import Recount
from tdfatigue.assess.judgement import Judgement
from tdfatigue.assess.notation import Notation
from tdfatigue.assess.quantities import ABSENT, by_key, included, quantity
from tdfatigue.assess.verdict import Doubt, overall_verdict
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.results.details import (
    Group,
    MeshUsed,
    mesh_with_damage,
    ranked_groups,
    stored_details,
)
from tdfatigue.results.plain import Content, plain
from tdfatigue.results.plots import governing_plots
from tdfatigue.results.results import FORMAT, Results
from tdfatigue.scenario.model import Model, Simulation
from tdfatigue.version import __version__

# The most damaged details get a table of their sea states; for all, it could run to gigabytes.
_TABULATED_DETAILS = 5

_SCREENING = (
    "This assessment rests on a screening model (closed-form hull, single mode or wedge "
    "whipping). It is for concept work, and no substitute for a hydro-elastic solver."
)


@dataclass(frozen=True, kw_only=True)
class ClimateUsed:
    sea_state_count: int = quantity("Sea states, with each heading counted apart")
    spectra: list[str] = quantity("The wave spectra")
    spreading: list[float | None] = quantity("The exponents n of cos^n; null is long-crested")
    hs_factor: float | None = quantity("The factor on every wave height, if not 1", optional=True)


@dataclass(frozen=True, kw_only=True)
class ConditionUsed:
    time_fraction: float = quantity("Share of the time at sea")
    speeds_m_s: list[float] = quantity("Speed in calm water, then any in heavy weather", "m/s")
    water_depth_m: float | None = quantity("Water depth; null is deep water", "m")
    natural_frequency_hz: float | None = quantity("Natural frequency of the hull", "Hz")
    low_pass_hz: float | None = quantity("Cut-off of the low-pass filter", "Hz")
    rigid_reference: str | None = quantity("Rigid records: rigid-run, unamplified or low-pass")
    spectral_rigid_reference: str | None = quantity(
        "Rigid closed form: rigid-transfer, unamplified or frequency-cut"
    )
    records: str | None = quantity("The records: imported, synthesised, or null for none")
    record_count: int = quantity("Records counted")
    mirrored_count: int | None = quantity("Those that are mirror images of others", optional=True)
    most_components: int | None = quantity("Most wave components in a synthesised record")


@dataclass(frozen=True, kw_only=True)
class Run:
    format: int = quantity("The version of this format")
    version: str = quantity("The version of tdfatigue")
    title: str | None = quantity("The scenario's title")
    assessment: str = quantity("The kind of assessment")
    method: str | None = quantity("Its method")
    rules: str = quantity("The class society")
    screening_model: bool = quantity("Whether any load comes from a screening model")
    verdict: str = quantity("The verdict on all details together: pass, fail or withheld")
    passes: bool = quantity("Whether that verdict is pass")
    doubts: list[Doubt] = quantity("The doubts that withhold a verdict, or that were accepted")
    governing_detail: str = quantity("The detail with the most damage for its limit")
    notation: Notation | None = included(optional=True)
    warnings: list[str] = quantity("Findings that leave the verdict standing")
    detail_count: int = quantity("Details in the model")
    screening: Amplification | None = quantity("Where only the worst were counted", optional=True)
    groups: dict[str, Group] | None = quantity("The groups of details, worst first", optional=True)
    mesh: MeshUsed | None = quantity("The mesh of damage.vtu", optional=True)
    details: Content = quantity("Each detail's results by its name, the most damaged first")
    recount: Recount | None = quantity("The second count, if any records were counted")
    design_life_years: float = quantity("Design life", "years")
    at_sea_fraction: float = quantity("Share of the life at sea")
    estimator: str = quantity("The closed form of spectral damage")
    combination: object = quantity("An FPSO's choice of how its two damages add, or null")
    simulation: Simulation = quantity("The keys of `[simulation]`, as they were used")
    climate: ClimateUsed = quantity("The wave climate")
    conditions: dict[str, ConditionUsed] = quantity("The loading conditions by name")
    curves: dict[str, SNCurve] = quantity("The constants and source of each S-N curve, by name")
    inputs: dict[str, str] = quantity("The SHA-256 of each input file or object, by name")
    scenario: str = quantity("The scenario's text, before any overrides")
    overrides: Content | None = quantity("The value of each key that was overridden", optional=True)
    sea_states: dict[str, dict[str, Array]] = quantity("The sea-state table's columns, by detail")
    plots: Content = quantity("Data for `tf.figures`; its layout is not public")


@np.errstate(all="ignore")
def gather_results(judgement: Judgement, warnings: list[str]) -> Results:
    """`warnings` is the list in which the caller is collecting them."""
    assessment, model, recount = judgement.assessment, judgement.model, judgement.recount
    verdicts = np.concatenate([judged.verdict for _, judged in judgement.parts])
    verdict, climate = overall_verdict(verdicts), model.service.climate
    groups, mesh = ranked_groups(judgement), mesh_with_damage(judgement)
    sea_states, plots = _sea_state_tables(judgement), governing_plots(judgement)
    run = Run(
        format=FORMAT,
        version=__version__,
        title=model.title,
        assessment=model.assessment,
        method=model.method,
        rules=model.rules,
        screening_model=model.screening_model,
        verdict=verdict,
        passes=verdict == "pass",
        doubts=judgement.doubts,
        governing_detail=judgement.leading.names[0],
        notation=judgement.notation,
        warnings=all_warnings(model, warnings),
        detail_count=len(verdicts),
        screening=judgement.amplification,
        groups=groups or None,
        mesh=MeshUsed.of(mesh) if mesh else None,
        details={},
        recount=recount,
        design_life_years=model.service.years,
        at_sea_fraction=model.service.at_sea_fraction,
        estimator=assessment.estimator,
        combination=model.combination if model.offloading else ABSENT,
        simulation=replace(model.simulation, realisations=assessment.realisations),
        climate=ClimateUsed(
            sea_state_count=len(climate.sea_states),
            spectra=list(dict.fromkeys(str(sea.spectrum) for sea in climate.systems.unit_seas)),
            spreading=list(dict.fromkeys(exponent for _, exponent in climate.systems.spreads)),
            hs_factor=None if model.service.hs_factor == 1 else model.service.hs_factor,
        ),
        conditions={basis.condition.name: _condition_used(basis) for basis in assessment.bases},
        curves={curve.name: curve for curve in model.curves},
        inputs=model.checksums,
        scenario=model.text,
        overrides=model.overrides or None,
        sea_states=sea_states,
        plots=plots,
    )
    content = plain(run) | {"details": stored_details(judgement, groups)}
    return Results(content, recount.cycles if recount else None, mesh)


def all_warnings(model: Model, collected: list[str]) -> list[str]:
    """The warnings that the caller is collecting, with those on the model as a whole."""
    for curve in model.curves:
        if "unconfirmed" in curve.note:
            warn(f"The curve {curve.name} is {curve.note}.")
    return [_SCREENING, *collected] if model.screening_model else list(collected)


def _condition_used(basis: Basis) -> ConditionUsed:
    condition, counted = basis.condition, basis.counted
    first, spectral_rigid = condition.responses[0] if condition.responses else None, None
    if first and first.rigid:
        spectral_rigid = "rigid-transfer" if first.has_rigid_run else "unamplified"
    elif first and condition.low_pass_hz:
        spectral_rigid = "frequency-cut"
    return ConditionUsed(
        time_fraction=condition.time_fraction,
        speeds_m_s=[response.speed_m_s for response in condition.responses],
        water_depth_m=first.water_depth_m if first else None,
        natural_frequency_hz=condition.natural_frequency_hz,
        low_pass_hz=condition.low_pass_hz,
        rigid_reference=condition.rigid_reference,
        spectral_rigid_reference=spectral_rigid,
        records=("imported" if condition.records else "synthesised") if counted else None,
        record_count=counted.record_count if counted else 0,
        mirrored_count=sum(one.mirror_of is not None for one in condition.records) or None,
        most_components=max(counted.components, default=None) if counted else None,
    )


def _sea_state_tables(judgement: Judgement) -> dict[str, dict[str, Array]]:
    """For each of the most damaged details: columns with a row per condition and sea state."""
    assessment, first = judgement.assessment, slice(_TABULATED_DETAILS)
    details = judgement.leading.at(first)
    details = details.with_life_factor(judgement.parts[0][1].results.improvement.credit[first])
    climate = assessment.model.service.climate
    tables = [
        {
            "condition": basis.condition.name,
            "hs_m": climate.hs_m,
            "period_kind": [sea.period_kind for sea in climate.sea_states],
            "period_s": climate.period_s,
            "heading_deg": climate.heading_deg,
            "probability": climate.probability,
            **by_key(found),
        }
        for basis, found in zip(assessment.bases, assessment.sea_states(details), strict=True)
    ]
    shape = len(details), len(climate.sea_states)
    columns = {
        key: np.hstack([np.broadcast_to(table.get(key, np.nan), shape) for table in tables])
        for key in dict.fromkeys(key for table in tables for key in table)
    }
    return {
        name: {key: values[row] for key, values in columns.items()}
        for row, name in enumerate(details.names.tolist())
    }
