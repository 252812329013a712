"""Checks across the parts of a scenario: that each has what the others need of it."""

from collections.abc import Collection, Iterable, Sequence

from tdfatigue import limits
from tdfatigue.doubt_kinds import CURES
from tdfatigue.errors import InputError, Problems, suggest, warn
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND
from tdfatigue.response.local_loads import ROTATIONS, TRANSLATIONS
from tdfatigue.response.synthesis import sample_count
from tdfatigue.rules import SOCIETIES, kr
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Condition, Detail
from tdfatigue.scenario.response import Weights
from tdfatigue.sea.climate import Climate

_COUNTING = ("nonlinear-springing", "time-domain", "fpso")

# Keys that only some assessments read. Elsewhere they would be passed over in silence.
_USED_BY = {
    "offloading": ("fpso",),
    "combination": ("fpso",),
    "lifetime": ("fpso",),
    "phase": ("fpso",),
    "low_frequency": ("fpso",),
    "static": ("fpso",),
    "static_stress_mpa": ("fpso",),
    "wave_range_mpa": ("fpso",),
    "rule_damage": ("nonlinear-springing", "linear-springing"),
    "target_precision": ("time-domain", "fpso"),
    "records": _COUNTING,
    "whipping": _COUNTING,
    "mean_stress_correction": _COUNTING,
}


def check_settings(
    given: keys.Scenario, details: Sequence[keys.Detail], problems: Problems
) -> None:
    methods, estimators = keys.METHODS.get(given.assessment, ()), [*ONE_BAND, *TWO_BAND]
    if given.method and given.method not in methods:
        if methods or given.method not in keys.METHODS["nonlinear-springing"]:
            problems.found.append(
                f"method: '{given.method}' is no method of the {given.assessment} assessment. "
                + suggest(given.method, methods)
            )
        else:
            warn(f"The key method is not used by the {given.assessment} assessment.")
    if given.estimator and given.estimator not in estimators:
        problems.found.append(
            f"estimator: '{given.estimator}' is unknown. {suggest(given.estimator, estimators)}"
        )
    with problems.gather("simulation"):
        sample_count(given.simulation.duration_s, given.simulation.time_step_s)
        limits.COMPONENTS.check(given.simulation.components)
        limits.RECORDS.check(given.simulation.realisations)
    for table in (given, given.simulation, *given.condition, *details):
        for key in sorted(table.model_fields_set & set(_USED_BY)):
            if given.assessment not in _USED_BY[key]:
                warn(f"The key {key} is not used by the {given.assessment} assessment.")
    society = SOCIETIES[given.rules]
    if given.net_scantlings and not society.allows_net_scantlings:
        warn("Stresses are multiplied by 0.95 for net scantlings, which only BKI's rules allow.")
    if given.common_structural_rules and given.design_life_years < society.least_csr_life_years:
        problems.found.append(
            f"design_life_years: {society.name} asks for {society.least_csr_life_years} years or "
            f"more for a CSR ship, but it is {given.design_life_years:g}. Raise it."
        )
    for kind, reason in given.accept.items():
        if kind not in CURES:
            problems.found.append(f"accept: '{kind}' is no kind of doubt. {suggest(kind, CURES)}")
        elif kind == "overflow":
            problems.found.append("accept: an overflow leaves no damage to judge. Remove it.")
        elif not reason.strip():
            problems.found.append(f"accept.{kind}: give your reason, which the report prints.")


def check_condition(scenario: keys.Scenario, condition: Condition, on_site: bool) -> None:
    given, assessment = condition.given, scenario.assessment
    counted = on_site and (
        assessment == "time-domain" or (assessment == "fpso" and scenario.method == "time-domain")
    )
    if not condition.responses and not counted:
        raise InputError("this assessment needs a transfer function; give transfer or hull.")
    if assessment == "fpso" and not counted and (given.records or given.whipping):
        raise InputError('records and whipping count only on site, with method = "time-domain".')
    if (given.low_frequency or given.static) and not on_site:
        raise InputError("low_frequency and static belong to the conditions on site.")
    separate = bool(given.rigid_transfer)
    if assessment == "nonlinear-springing" and given.records:
        # While planning, the records are still to come.
        separate = not condition.records or condition.records[0].rigid_file is not None
    if assessment.endswith("springing") and not (separate or condition.low_pass_hz):
        raise InputError(
            "springing needs a rigid reference. Give natural_frequency_hz or low_pass_hz, or a "
            "separate rigid run (rigid_transfer, or rigid_file for imported records)."
        )
    synthesised = assessment == "nonlinear-springing" and not given.records
    if assessment == "linear-springing" or synthesised:
        _warn_of_springing_grid(condition)
    if given.damping_ratio and not (given.hull or given.amplify or given.whipping):
        warn(f"Condition '{given.name}': damping_ratio is not used without amplify or whipping.")
    if scenario.estimator in TWO_BAND and not condition.low_pass_hz:
        raise InputError(f"'{scenario.estimator}' parts its bands at low_pass_hz; give that.")
    if scenario.design_speed_m_s and condition.responses and on_site:
        speed_m_s = condition.responses[0].speed_m_s
        demand = SOCIETIES[scenario.rules].speed_demand(speed_m_s, scenario.design_speed_m_s)
        if not demand.met:
            warn(f"Condition '{given.name}' has {demand}")


def _warn_of_springing_grid(condition: Condition) -> None:
    response = condition.responses[0]
    for name, transfer in response.channels.items():
        if name in TRANSLATIONS + ROTATIONS:
            continue
        for demand in kr.springing_frequency_demands(
            transfer.omega_rad_s,
            response.speed_m_s,
            response.water_depth_m,
            condition.given.natural_frequency_hz,
            condition.low_pass_hz,
        ):
            if demand.met is False:
                warn(f"Condition '{condition.name}': transfer.{name} has {demand}")


def check_records(scenario: keys.Scenario, condition: Condition, climate: Climate) -> None:
    """That the climate and the records are those that the method takes."""
    recorded = {record.sea_state for record in condition.records}
    if scenario.method == "head-sea":
        if 180 not in climate.heading_deg:
            raise InputError("the head-sea method needs 180 among the climate's headings_deg.")
        if any(climate.heading_deg[index] != 180 for index in recorded):
            raise InputError(
                "the head-sea method takes records at 180 deg only. Remove the other rows, or use "
                'method = "comparative".'
            )
    if not recorded or scenario.assessment not in ("time-domain", "fpso"):
        return
    missing = [sea for index, sea in enumerate(climate.sea_states) if index not in recorded]
    if missing and not condition.responses:
        raise InputError(
            f"there are no records for {len(missing)} sea state(s), such as {missing[0]}. Add "
            "them, or give a transfer function from which to scale for them."
        )
    if missing:
        warn(
            f"Condition '{condition.name}' has no records for {len(missing)} sea state(s), so its "
            "counted damage is divided by f_AS, the recorded ones' share of the spectral damage."
        )
    spread = any(sea.spreading for sea in climate.sea_states)
    if spread and not condition.records[0].reading.short_crested:
        warn(
            f"Condition '{condition.name}' has long-crested records in a short-crested climate. "
            "This assessment takes them as they are, with no f_SC."
        )


def check_use(condition: Condition, channels: Collection[str]) -> None:
    """That what is done to a channel reaches some detail, whose `channels` these are."""
    given = condition.given
    changed = {"amplify": given.amplify or [], "sea_pressure": [*given.sea_pressure]}
    changed["whipping"] = [given.whipping.channel] if given.whipping else []
    for key, names in changed.items():
        for name in names:
            if name not in channels:
                warn(
                    f"Condition '{given.name}': {key} acts on the channel '{name}', which no "
                    f"detail uses, and so has no effect. {suggest(name, channels)}"
                )


def check_units(conditions: Iterable[Condition], cuts: dict[str, Weights]) -> None:
    """A detail has one weight for a channel, so that channel needs one unit throughout."""
    units: dict[str, set[str]] = {}
    for response in (response for condition in conditions for response in condition.responses):
        for part in filter(None, (response, response.rigid)):
            for name, transfer in part.channels.items():
                units.setdefault(name, set()).add(transfer.unit)
    for name, along in cuts.items():
        units[name] = {unit for cut in along for unit in units.get(cut, ())}
    for name, found in units.items():
        stated = sorted(found - {""})
        if len(stated) > 1:
            raise InputError(f"the channel '{name}' is in {' and in '.join(stated)}; use one unit.")
        if stated and "" in found:
            warn(
                f"The channel '{name}' is converted to {stated[0]} in one file, but has no unit in "
                f"another, which is taken to be in {stated[0]} too. State its unit."
            )


def check_channels(detail: Detail, condition: Condition, cuts: dict[str, Weights]) -> None:
    """Channels of imported records are checked when those are read."""
    first = condition.responses[0] if condition.responses else None
    for key, response in (("transfer", first), ("rigid_transfer", first and first.rigid)):
        if response is None:
            continue
        for name in detail.channels:
            if name not in response.channels:
                raise InputError(
                    f"condition '{condition.name}' has no {key} channel '{name}'. "
                    + suggest(name, response.channels)
                )
            if len(detail.channels) > 1 and not response.channels[name].has_phase:
                raise InputError(
                    f"the channel '{name}' has amplitudes alone, so it cannot be combined with "
                    "another. Give it phases."
                )
    if first:
        bending = [
            cut for name in detail.given.section_modulus_m3 for cut in cuts.get(name, [name])
        ]
        pressing = [*detail.given.stiffener.pressure] if detail.given.stiffener else []
        for names, unit in ((bending, "N m"), (pressing, "MPa")):
            for name in set(names) & set(first.channels):
                if first.channels[name].unit not in ("", unit):
                    raise InputError(f"'{name}' is in {first.channels[name].unit}, not in {unit}.")
