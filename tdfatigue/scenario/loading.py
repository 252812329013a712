"""Reads a scenario and the files it names, and reports all their faults at once."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from tdfatigue import limits
from tdfatigue.errors import InputError, Problems, located, warn
from tdfatigue.formats.mesh import read_mesh
from tdfatigue.formats.text import read_text
from tdfatigue.rules import SOCIETIES
from tdfatigue.scenario import consistency, keys
from tdfatigue.scenario.conditions import resolve_service
from tdfatigue.scenario.detail import Detail
from tdfatigue.scenario.detail_entries import detail_entries
from tdfatigue.scenario.details import resolve_details
from tdfatigue.scenario.fields import read_fields
from tdfatigue.scenario.fpso_checks import resolve_offloading
from tdfatigue.scenario.history import resolve_history
from tdfatigue.scenario.inputs import AlreadyRead, Inputs
from tdfatigue.scenario.model import Condition, MeshOfDetails, Model, Needs, Simulation
from tdfatigue.scenario.override_reach import checked_reach
from tdfatigue.scenario.overrides import (
    Move,
    naming_overrides,
    parse_overrides,
    recorded,
    with_overrides,
)
from tdfatigue.scenario.parsing import check_keys, parse_toml
from tdfatigue.scenario.python_input import plain_values, toml_text
from tdfatigue.scenario.setting import Setting

Inspection = Callable[[Sequence[Condition], Sequence[Detail], Problems], None]

_PLANNED_KEYS = ("simulation", "condition")


def load_scenario(
    source: object,
    assessments: Mapping[str, Needs],
    with_records: bool = True,
    inspect: Inspection | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    overrides: Mapping[str, object] | None = None,
    moves: Mapping[str, Move] | None = None,
    already_read: AlreadyRead | None = None,
) -> Model:
    """The model of a scenario, which is the Path of a TOML file, or a mapping with the same keys.

    Planning goes without records, as they do not exist yet. `inspect` may add its own problems
    about the conditions and details that resolved, even if others did not. The model's text is the
    scenario as it is before the `overrides`, and before the `moves` that follow those.
    """
    settings = parse_overrides(overrides)
    changes = [*settings, *parse_overrides(moves)]
    if isinstance(source, Path):
        with located(str(source)):
            limits.SCENARIO_BYTES.check(source.stat().st_size if source.is_file() else 0)
        text, inputs = read_text(source), Inputs(source.absolute().parent, already_read)
        inputs.add(source.absolute())
    elif isinstance(source, Mapping):
        text, inputs = None, Inputs(Path.cwd(), already_read)
    else:
        raise InputError(
            f"the scenario is of the type {type(source).__name__}. Give the path of a TOML file, "
            "or a dict with the same keys. A DataFrame of details goes under its key detail_table."
        )
    with naming_overrides("" if text is None else str(source), changes):
        written, problems = plain_values(source) if text is None else parse_toml(text), Problems()
        effective = with_overrides(written, changes) if changes else written
        known = keys.scenario_with(tuple(assessments), tuple(SOCIETIES))
        if not (scenario := check_keys(known, effective, problems, in_python=text is None)):
            raise problems.error()
        needs, fields = assessments[scenario.assessment], None
        with problems.gather():
            fields = read_fields(scenario, _earlier_phases(scenario, needs), inputs, progress)
        if fields is None:
            raise problems.error()
        entries = detail_entries(scenario, fields, inputs, changes, problems)
        consistency.check_settings(scenario, assessments, [one.keys for one in entries], problems)
        details = resolve_details(entries, fields.components, scenario, needs, problems)
        setting = Setting(scenario, needs, inputs, details, fields)
        model = _model(setting, problems, with_records, inspect)
        # A plan is of records that are still to be made, and so follows what would be in those.
        judged = [c for c in changes if with_records or c.key.steps[0] not in _PLANNED_KEYS]
        reach = checked_reach(judged, model, setting, entries)
    values = {one.spelling: recorded(one.value) for one in settings}
    return replace(
        model,
        text=text or _text_of_mapping(known, written),
        overrides={key: values[key] for key in overrides or ()},
        reach=reach,
    )


def _text_of_mapping(known: type[keys.Scenario], written: dict[str, Any]) -> str:
    # Overrides may supply a key without which the mapping is no whole scenario.
    with suppress(ValidationError):
        written = known.model_validate(written).model_dump(exclude_unset=True)
    return toml_text(written)


def _model(
    setting: Setting,
    problems: Problems,
    with_records: bool,
    inspect: Inspection | None,
) -> Model:
    """Resolve the service, and give the model, or else an InputError with every problem."""
    scenario, needs = setting.scenario, setting.needs
    # A moored unit never goes into port.
    at_sea_fraction = 1.0 if needs.offloading else scenario.society.at_sea_fraction
    design_life = keys.Phase.model_construct(
        name="design life",
        years=scenario.design_life_years,
        at_sea_fraction=scenario.at_sea_fraction or at_sea_fraction,
        climate=scenario.climate,
        condition=scenario.condition,
    )
    earlier = _earlier_phases(scenario, needs)
    services = [
        resolve_service(phase, phase is design_life, setting, problems, with_records)
        for phase in (design_life, *earlier)
    ]
    offloading = resolve_offloading(setting, problems) if needs.offloading else None
    with problems.gather("phase"):
        consistency.require_unique(phase.name for phase in earlier)
    with problems.gather("condition"):
        conditions = (one for service in services if service for one in service.conditions)
        consistency.check_units(conditions, scenario.cuts)
    if inspect and services[0]:
        inspect(services[0].conditions, setting.details.kinds, problems)
    problems.raise_any()
    service, *phases = filter(None, services)
    with located("lifetime"):
        history = resolve_history(service, offloading, setting) if offloading else None
    with located("mesh"):
        mesh = _mesh(scenario.mesh, setting) if scenario.mesh else None
    entries = [entry for phase in (design_life, *earlier) for entry in phase.condition]
    if any(entry.hull and entry.natural_frequency_hz for entry in entries):
        warn("The screening hull has almost no short-wave excitation, and so almost no springing.")
    scatter = None if scenario.climate.route else scenario.climate.scatter
    return Model(
        title=scenario.title,
        assessment=scenario.assessment,
        method=needs.method(scenario.method),
        rules=scenario.rules,
        society=scenario.society,
        estimator=scenario.estimator,
        design_speed_m_s=scenario.design_speed_m_s,
        common_structural_rules=scenario.common_structural_rules,
        accepted_doubts=scenario.accept,
        combination=scenario.combination,
        simulation=Simulation(**scenario.simulation.model_dump()),
        offloading=offloading,
        scatter_name=scatter.name if scatter else None,
        screening_model=any(entry.has_screening_model for entry in entries),
        service=service,
        phases=tuple(phases),
        details=setting.details,
        curves=tuple(dict.fromkeys(c for kind in setting.details.kinds for _, c in kind.curves)),
        mesh=mesh,
        history=history,
        checksums=setting.inputs.checksums,
        input_paths=setting.inputs.paths,
    )


def _earlier_phases(scenario: keys.Scenario, needs: Needs) -> list[keys.Phase]:
    return scenario.phase if "phase" in needs.optional_keys else []


def _mesh(entry: keys.Mesh, setting: Setting) -> MeshOfDetails:
    """The mesh must have every hot spot of a stress field, or else every row of detail_table."""
    path, details = setting.inputs.find(entry.file), setting.details
    if not isinstance(path, Path):
        raise InputError("give the path of a file that meshio reads.")
    listed = len(setting.scenario.detail) if setting.scenario.detail_table else 0
    wanted = np.flatnonzero(
        details.spot >= 0 if len(setting.fields.ids) else details.owner >= listed
    )
    owners, first = np.unique(details.owner[wanted], return_index=True)
    return MeshOfDetails(read_mesh(path, details.names[wanted[first]].tolist(), entry.ids), owners)
