"""Reads a scenario and the files it names, and reports all their faults at once."""

from collections.abc import Callable, Sequence
from pathlib import Path

from tdfatigue import limits
from tdfatigue.errors import InputError, Problems, located, warn
from tdfatigue.formats.text import read_text
from tdfatigue.rules import SOCIETIES, demands
from tdfatigue.scenario import consistency, fpso_checks, keys
from tdfatigue.scenario.channels import Setting
from tdfatigue.scenario.climate import resolve_climate
from tdfatigue.scenario.conditions import require_unique, resolve_conditions
from tdfatigue.scenario.detail_table import read_details
from tdfatigue.scenario.details import resolve_detail
from tdfatigue.scenario.history import resolve_history
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.model import Condition, Detail, Model, Service, used_channels
from tdfatigue.scenario.parsing import check_keys, parse_toml

Inspection = Callable[[Sequence[Condition], Sequence[Detail], Problems], None]


def load_scenario(
    path: Path, with_records: bool = True, inspect: Inspection | None = None
) -> Model:
    """Planning goes without records, which do not exist yet.

    `inspect` looks further at the conditions and details that resolved, even if others did not.
    """
    with located(str(path)):
        limits.SCENARIO_BYTES.check(path.stat().st_size if path.is_file() else 0)
    text = read_text(path)
    with located(str(path)):
        problems = Problems()
        given = check_keys(keys.Scenario, parse_toml(text), problems)
        if given is None:
            raise InputError(*problems.found)
        inputs = Inputs(path)
        details = _details(given, inputs, problems)
        default = 1.0 if given.assessment == "fpso" else SOCIETIES[given.rules].at_sea_fraction
        site = keys.Phase.model_construct(
            name="design life",
            years=given.design_life_years,
            at_sea_fraction=given.at_sea_fraction or default,
            climate=given.climate,
            condition=given.condition,
        )
        services = []
        for phase in (site, *(given.phase if given.assessment == "fpso" else ())):
            faults, on_site = Problems(), phase is site
            services.append(_service(given, phase, on_site, with_records, details, inputs, faults))
            place = "" if on_site else f"phase[{phase.name}]."
            problems.found += [place + fault for fault in faults.found]
        if given.assessment == "fpso":
            _check_fpso(given, details, problems)
        with problems.gather("condition"):
            consistency.check_units((c for s in services if s for c in s.conditions), given.cuts)
        if inspect and services[0]:
            inspect(services[0].conditions, details, problems)
        problems.raise_any()
        service, *phases = filter(None, services)
        history = None
        if given.assessment == "fpso" and given.lifetime:
            with located("lifetime"):
                history = resolve_history(given, service, inputs)
    methods = keys.METHODS.get(given.assessment)
    method = (given.method or methods[0]) if methods else None
    return Model(given, text, inputs, method, service, tuple(phases), details, history)


def _details(given: keys.Scenario, inputs: Inputs, problems: Problems) -> tuple[Detail, ...]:
    entries = list(given.detail)
    if given.detail_table:
        names = [*given.cuts]
        for condition in given.condition:
            names += [condition.name, *condition.transfer, *condition.sea_pressure]
            names += [*condition.tank_pressure, *condition.bulk_pressure]
            names += [
                *condition.container_force,
                *(["vbm", "heave", "pitch"] if condition.hull else []),
            ]
        open_ended = not any(condition.transfer or condition.hull for condition in given.condition)
        with problems.gather("detail_table"):
            entries += read_details(inputs.find(given.detail_table), names, open_ended, problems)
    elif not entries and not problems.found:
        problems.found.append("there is no detail; add a [[detail]] or a detail_table.")
    limits.DETAILS.check(len(entries))
    with problems.gather("detail"):
        require_unique(entry.name for entry in entries)
    consistency.check_settings(given, entries, problems)
    details: list[Detail] = []
    for entry in entries:
        with problems.gather(f"detail[{entry.name}]"):
            details += resolve_detail(entry, given)
    return tuple(details)


def _service(
    scenario: keys.Scenario,
    given: keys.Phase,
    on_site: bool,
    with_records: bool,
    details: Sequence[Detail],
    inputs: Inputs,
    problems: Problems,
) -> Service | None:
    society, climate, used = SOCIETIES[scenario.rules], None, set(used_channels(details))
    with problems.gather("climate"):
        climate = resolve_climate(given.climate, inputs)
        all_round = demands.heading_step(society.heading_clause, climate.heading_deg)
        if not all_round.met and scenario.assessment != "fpso" and scenario.method != "head-sea":
            warn(f"The climate has {all_round}")
    summed = set(used_channels(detail for detail in details if detail.recipe.channels[1:]))
    setting = Setting(inputs, society, climate, used, summed)
    conditions = resolve_conditions(given.condition, setting, problems, with_records)
    for condition in conditions:
        with problems.gather(f"condition[{condition.name}]"):
            consistency.check_condition(scenario, condition, on_site)
            consistency.check_use(condition, used)
            if climate:
                consistency.check_records(scenario, condition, climate)
        for detail in details:
            with problems.gather(f"detail[{detail.name}]"):
                consistency.check_channels(detail, condition, scenario.cuts)
    if climate is None:
        return None
    return Service(given.name, given.years, given.at_sea_fraction, climate, conditions)


def _check_fpso(given: keys.Scenario, details: Sequence[Detail], problems: Problems) -> None:
    with problems.gather("offloading"):
        fpso_checks.check_offloading(given, set(used_channels(details)))
    with problems.gather("phase"):
        require_unique(phase.name for phase in given.phase)
    for detail in details:
        with problems.gather(f"detail[{detail.name}]"):
            fpso_checks.check_low_cycle(detail, given)
