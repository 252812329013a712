"""Reads a scenario and the files it names, and reports all their faults at once."""

from collections.abc import Callable, Mapping, Sequence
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
from tdfatigue.scenario.details import resolve_details
from tdfatigue.scenario.history import resolve_history
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.model import Condition, Detail, Model, Needs, Service, Simulation
from tdfatigue.scenario.parsing import check_keys, parse_toml
from tdfatigue.scenario.python_input import plain_values, toml_text

Inspection = Callable[[Sequence[Condition], Sequence[Detail], Problems], None]


def load_scenario(
    scenario: object,
    assessments: Mapping[str, Needs],
    with_records: bool = True,
    inspect: Inspection | None = None,
) -> Model:
    """The model of a scenario file, or of a mapping with the same keys.

    Planning goes without records, as they do not exist yet. `inspect` may add its own problems
    about the conditions and details that resolved, even if others did not.
    """
    if isinstance(scenario, Mapping):
        loader = _Loader(plain_values(scenario), assessments, Inputs(Path.cwd()), in_python=True)
        return loader.model(None, with_records, inspect)
    if not isinstance(scenario, Path):
        raise InputError(
            f"the scenario is of the type {type(scenario).__name__}. Give the path of a TOML file, "
            "or a dict with the same keys. A DataFrame of details goes under its key detail_table."
        )
    with located(str(scenario)):
        limits.SCENARIO_BYTES.check(scenario.stat().st_size if scenario.is_file() else 0)
    text, inputs = read_text(scenario), Inputs(scenario.absolute().parent)
    with located(str(scenario)):
        inputs.add(scenario.absolute())
        return _Loader(parse_toml(text), assessments, inputs).model(text, with_records, inspect)


class _Loader:
    """Resolves the keys into the model. Details come first, as they say which channels count."""

    def __init__(
        self,
        written: dict[str, object],
        assessments: Mapping[str, Needs],
        inputs: Inputs,
        in_python: bool = False,
    ) -> None:
        problems, choices = Problems(), {"assessment": assessments, "rules": SOCIETIES}
        scenario = check_keys(keys.Scenario, written, problems, choices, in_python)
        if scenario is None:
            raise InputError(*problems.found)
        self.scenario, self.inputs, self.problems = scenario, inputs, problems
        self.needs = assessments[scenario.assessment]
        entries = self._detail_entries()
        consistency.check_settings(scenario, assessments, entries, problems)
        self.details = resolve_details(entries, scenario, self.needs, problems)
        # Details that use the same channels in the same way need only one check between them.
        self.alike: dict[object, list[Detail]] = {}
        for one in self.details:
            use = tuple(one.channels), tuple(one.section_modulus_m3), one.stiffener_channels
            self.alike.setdefault(use, []).append(one)
        self.used_channels: dict[str, None] = {}  # a set that keeps its order
        self.summed_channels: set[str] = set()
        for group in self.alike.values():
            self.used_channels.update(dict.fromkeys(group[0].channels))
            if group[0].channels[1:] and any(one.recipe.channels[1:] for one in group):
                self.summed_channels.update(group[0].channels)

    def model(self, text: str | None, with_records: bool, inspect: Inspection | None) -> Model:
        """The model, or an InputError with every problem. A mapping has no `text` of its own."""
        scenario, needs, problems, inputs = self.scenario, self.needs, self.problems, self.inputs
        earlier = scenario.phase if "phase" in needs.optional_keys else []
        # A moored unit never goes into port.
        at_sea_fraction = 1.0 if needs.offloading else scenario.society.at_sea_fraction
        design_life = keys.Phase.model_construct(
            name="design life",
            years=scenario.design_life_years,
            at_sea_fraction=scenario.at_sea_fraction or at_sea_fraction,
            climate=scenario.climate,
            condition=scenario.condition,
        )
        services = [self._service(design_life, True, with_records)]
        services += [self._service(phase, False, with_records) for phase in earlier]
        offloading = history = None
        if needs.offloading:
            with problems.gather("offloading"):
                offloading = fpso_checks.resolve_offloading(scenario, self.used_channels)
            for detail in self.details:
                with problems.gather(f"detail[{detail.name}]"):
                    fpso_checks.check_low_cycle(detail, scenario)
        with problems.gather("phase"):
            require_unique(phase.name for phase in earlier)
        with problems.gather("condition"):
            conditions = (one for service in services if service for one in service.conditions)
            consistency.check_units(conditions, scenario.cuts)
        if inspect and services[0]:
            inspect(services[0].conditions, self.details, problems)
        problems.raise_any()
        service, *phases = filter(None, services)
        if offloading and scenario.lifetime:
            with located("lifetime"):
                history = resolve_history(scenario, scenario.lifetime, offloading, service, inputs)
        entries = [entry for phase in (design_life, *earlier) for entry in phase.condition]
        if any(entry.hull and entry.natural_frequency_hz for entry in entries):
            cause = "The screening hull has almost no short-wave excitation"
            warn(f"{cause}, and so almost no springing.")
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
            details=self.details,
            history=history,
            text=text or toml_text(scenario.model_dump(exclude_unset=True)),
            checksums=inputs.checksums,
            input_paths=inputs.paths,
        )

    def _detail_entries(self) -> list[keys.Detail]:
        scenario, problems = self.scenario, self.problems
        entries = list(scenario.detail)
        if scenario.detail_table:
            with problems.gather("detail_table"):
                entries += read_details(self.inputs.find(scenario.detail_table), scenario, problems)
        elif not entries and not problems.found:
            problems.found.append("there is no detail; add a [[detail]] or a detail_table.")
        limits.DETAILS.check(len(entries))
        with problems.gather("detail"):
            require_unique(entry.name for entry in entries)
        return entries

    def _service(self, phase: keys.Phase, on_site: bool, with_records: bool) -> Service | None:
        """The design life (`on_site`) or an earlier phase; None if its climate has faults."""
        scenario, needs, problems, climate = self.scenario, self.needs, Problems(), None
        with problems.gather("climate"):
            climate = resolve_climate(phase.climate, self.inputs)
            all_round = demands.heading_step(scenario.society.heading_clause, climate.heading_deg)
            if not (all_round.met or needs.offloading or scenario.method == "head-sea"):
                warn(f"The climate has {all_round}")
        channels = self.used_channels, self.summed_channels
        setting = Setting(self.inputs, scenario.society, climate, *channels)
        resolved = resolve_conditions(phase.condition, setting, problems, with_records)
        for entry, condition in resolved:
            with problems.gather(f"condition[{condition.name}]"):
                consistency.check_condition(scenario, needs, entry, condition, on_site)
                consistency.warn_of_unused_models(entry, self.used_channels)
                if climate:
                    consistency.check_records(scenario.method, needs, condition, climate)
            for group in self.alike.values():
                try:
                    consistency.check_channels(group[0], condition, scenario.cuts)
                except InputError as error:
                    problems.found += [f"detail[{detail.name}]: {error}" for detail in group]
        place = "" if on_site else f"phase[{phase.name}]."
        self.problems.found += [place + problem for problem in problems.found]
        if climate is None:
            return None
        conditions = tuple(condition for _, condition in resolved)
        return Service(phase.name, phase.years, phase.at_sea_fraction, climate, conditions)
