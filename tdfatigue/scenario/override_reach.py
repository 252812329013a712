"""How far an override acts. One that is shadowed or not read must not pass for a small effect."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tdfatigue.errors import InputError, Problems, quoted, warn
from tdfatigue.scenario import keys
from tdfatigue.scenario.detail_table import Entry
from tdfatigue.scenario.key_paths import EVERY
from tdfatigue.scenario.model import Condition, Model, Reach
from tdfatigue.scenario.motions import MOTIONS
from tdfatigue.scenario.overrides import Move, Override
from tdfatigue.scenario.setting import Setting

_SYNTHESIS_KEYS = ("duration_s", "time_step_s", "realisations", "seed", "components")
_CHANNEL_KEYS = ("transfer", "rigid_transfer", "symmetry", "static", "low_frequency")
# What imported records hold as it was when they were made
_IN_RECORDS = ("speed_m_s", "water_depth_m", "damping_ratio", "natural_frequency_hz")
_OF_CLOSED_FORMS = ("transfer", "rigid_transfer", "hull", "heavy_weather", "amplify")
_KEYS_BESIDE_THE_DAMAGE = ("title", "accept", "mesh", "simulation", "design_fatigue_factor")
# An override that goes into one of these makes up for another that does not reach there.
_PLACES = ("heavy_weather", "phase")
# What a detail may state to go with its curve, and keeps if the curve is overridden
_WITH_THE_CURVE = (
    *("corrosive_curve", "parallel_curve", "parent_material", "joint"),
    *("thickness_exponent", "material_factor"),
)


class _Shortfall(NamedTuple):
    """Why an override falls short in one place, and whether it still `acts` there in part.

    An override of the key `unless`, beside this one, makes up for it.
    """

    reason: str
    acts: bool = True
    unless: str = ""


# In a place where the override has its whole effect
_NONE = _Shortfall("")


def checked_reach(
    overrides: Sequence[Override], model: Model, setting: Setting, entries: Sequence[Entry]
) -> dict[str, Reach]:
    """Warn of each override that falls short, and refuse one that other keys shadow everywhere.

    For a `Move`, it is the study that says so.
    """
    problems, reach = Problems(), {}
    for one in overrides:
        with problems.gather(str(one)):
            reach[one.spelling] = _reach(one, overrides, model, setting, entries)
            acts, notes = reach[one.spelling]
            if notes and not isinstance(one.value, Move):
                effect = "has only a part of its effect" if acts else "has no effect of its own"
                warn(f"The override of {one.spelling} {effect}: {'; '.join(notes)}.")
    problems.raise_any()
    return reach


def _reach(
    override: Override,
    others: Sequence[Override],
    model: Model,
    setting: Setting,
    entries: Sequence[Entry],
) -> Reach:
    steps = override.key.steps
    found = [*_by_place(override, model, setting, entries)]
    given = {".".join(one.key.steps[-count:]) for one in others for count in (1, 2)}
    given |= {step for one in others for step in one.key.steps if step in _PLACES}
    notes = [one.reason for one in found if one.unless not in given]
    is_scaled = model.is_comparative and steps[0] not in _KEYS_BESIDE_THE_DAMAGE
    ruled = [one for one in entries if is_scaled and one.keys.rule_damage]
    if ruled and "rule_damage" not in steps and "rule_damage" in setting.needs.optional_keys:
        notes.append(f"the rule_damage of {_names(ruled)} stays as it is given")
    ranged = [one for one in entries if model.offloading and one.keys.wave_range_mpa]
    if ranged and "climate" in steps:
        notes.append(f"the wave_range_mpa of {_names(ranged)} stays as it is given")
    return Reach(any(one.acts for one in found), tuple(dict.fromkeys(filter(None, notes))))


def _by_place(
    override: Override, model: Model, setting: Setting, entries: Sequence[Entry]
) -> Iterator[_Shortfall]:
    scenario, steps = setting.scenario, override.key.steps
    top, *inner = steps
    if top == "phase" and inner[1:]:
        for phase, service in zip(scenario.phase, model.phases, strict=False):
            if inner[0] in (EVERY, phase.name):
                yield from _in_service(inner[1:], override, phase, service.conditions, setting)
    elif top in ("condition", "climate"):
        yield from _in_service(steps, override, scenario, model.service.conditions, setting)
        if model.phases and inner[:1] in ([EVERY], ["hs_factor"]):
            names, cure = quoted(phase.name for phase in model.phases), ".".join(steps)
            reason = f"the earlier service ({names}) is left alone, but phase.*.{cure} reaches it"
            yield _Shortfall(reason, acts=False, unless="phase")
    elif top == "detail" and inner:
        named = [one for one in entries if inner[0] in (EVERY, one.names[0])]
        yield from _in_details(inner[1:], named, setting)
    elif top == "detail_defaults" and override.value is not None:
        for key in inner[:1] or override.value:
            takers = [one for one in entries if key in one.defaulted]
            yield from _shadowed(key, [one for one in entries if key not in one.defaulted], takers)
            yield from _in_details([key], takers, setting)
    elif top == "design_fatigue_factor":
        takers = [one for one in entries if not one.keys.design_fatigue_factor]
        yield from _shadowed(
            top, [one for one in entries if one.keys.design_fatigue_factor], takers
        )
        yield _NONE
    elif top == "simulation":
        for key in inner or override.value or ():
            yield _in_simulation(key, model, setting)
    else:
        yield _at_the_top(top, model, setting)


def _names(entries: Sequence[Entry]) -> str:
    count = sum(len(one.names) for one in entries)
    names = quoted(name for one in entries for name in one.names[:5])
    return names if count <= 5 else f"{count:,} details, such as {names},"


def _shadowed(key: str, others: Sequence[Entry], takers: Sequence[Entry]) -> Iterator[_Shortfall]:
    if not takers:
        raise InputError(
            f"no detail takes it, as each has its own {key} or no use for one. Give "
            f"detail.*.{key} to change it in every detail."
        )
    if others:
        yield _Shortfall(f"{_names(others)} will not take it, but detail.*.{key} reaches all")


def _in_details(
    steps: Sequence[str], entries: Sequence[Entry], setting: Setting
) -> Iterator[_Shortfall]:
    alike: dict[_Shortfall, list[Entry]] = {}
    for entry in entries:
        for found in (_in_detail(steps[0], entry, setting), *_with_the_curve(steps[0], entry)):
            alike.setdefault(found, []).append(entry)
    for found, some in alike.items():
        yield found._replace(reason=found.reason.format(_names(some)))


def _with_the_curve(key: str, entry: Entry) -> Iterator[_Shortfall]:
    for other in _WITH_THE_CURVE if key == "curve" else ():
        if (value := getattr(entry.keys, other)) is not None and value is not False:
            yield _Shortfall(f"in {{}} the {other} stays as it is given", unless=other)


def _in_detail(key: str, entry: Entry, setting: Setting) -> _Shortfall:
    own = entry.keys
    if key == "scf" and own.stiffener:
        has_more = any(getattr(own, one) for one in keys.STRESS_KEYS if one != "stiffener")
        reason = "in {} the stiffener's bending goes by stiffener.scf instead"
        return _Shortfall(reason, has_more, unless="stiffener.scf")
    if key == "scf" and setting.needs.offloading and (own.static_stress_mpa or own.wave_range_mpa):
        return _Shortfall("in {} it does not multiply static_stress_mpa or wave_range_mpa")
    if key == "thickness_mm" and not own.hot_spot:
        return _Shortfall("it sets the thickness factor, and the stress stays as it is given")
    if key == "x_m" and not setting.scenario.cuts:
        return _Shortfall("the scenario has no cuts to interpolate between", acts=False)
    if key == "weibull_shape" and not setting.needs.offloading:
        return _Shortfall("it serves only the Weibull estimate beside the damage", acts=False)
    return _Shortfall("", acts=key != "stiffener" or bool(own.stiffener))


def _in_service(
    steps: Sequence[str],
    override: Override,
    service: keys.Scenario | keys.Phase,
    conditions: Sequence[Condition],
    setting: Setting,
) -> Iterator[_Shortfall]:
    top, *inner = steps
    if top == "climate" and inner:
        yield from _in_climate(inner[0], service, override.value is None)
    elif top == "condition" and inner:
        for entry, condition in zip(service.condition, conditions, strict=True):
            if inner[0] in (EVERY, entry.name):
                reason, acts, _ = _in_condition(inner[1:], entry, condition, setting)
                # A number that is not there cannot be moved.
                if isinstance(override.value, Move) and not getattr(entry, inner[1]):
                    if inner[1] == "heavy_weather":
                        continue
                    is_zero = getattr(entry, inner[1]) == 0
                    if not (is_zero and override.value.step):
                        lack = f"{inner[1]} is {'zero' if is_zero else 'not stated'}"
                        reason, acts = lack if acts else reason, False
                yield _Shortfall(reason and f"in condition '{entry.name}', {reason}", acts)
                if inner[1:] == ["speed_m_s"] and entry.heavy_weather:
                    reason = f"condition '{entry.name}' keeps its own speeds in heavy_weather"
                    yield _Shortfall(reason, acts=False, unless="heavy_weather")
    else:
        yield _NONE


def _in_climate(
    key: str, service: keys.Scenario | keys.Phase, is_removed: bool
) -> Iterator[_Shortfall]:
    legs = service.climate.route
    own = [str(n) for n, leg in enumerate(legs, 1) if key in leg.model_fields_set]
    if own and len(own) == len(legs) and not is_removed:
        raise InputError(
            f"every leg of climate.route has its own {key}. Give climate.route.*.{key} for the "
            "legs, or add climate.route=null to do without them."
        )
    if own:
        yield _Shortfall(f"leg {', '.join(own)} of the route keeps its own {key}")
    for entry in service.condition:
        if entry.records and key in ("spectrum", "spreading", "swell"):
            reason = f"the records of '{entry.name}' keep the waves in which they were made"
            yield _Shortfall(reason, entry.has_transfer_functions)
        elif entry.low_frequency and key == "hs_factor":
            yield _Shortfall(f"the low-frequency stress of '{entry.name}' stays as it is given")
        else:
            yield _NONE


def _in_condition(
    steps: Sequence[str], entry: keys.Condition, condition: Condition, setting: Setting
) -> _Shortfall:
    key, *inner = steps
    if key == "heavy_weather" and inner[1:]:
        key, *inner = inner[1:]
    if not condition.time_fraction and key != "time_fraction" and not setting.needs.offloading:
        return _Shortfall("the ship spends no time", acts=False)
    channel = inner[0] if inner and key in (*_CHANNEL_KEYS, *keys.CARGO_KEYS) else EVERY
    if channel not in (EVERY, *setting.used_channels, *MOTIONS):
        return _Shortfall(f"no detail uses the channel '{channel}'", acts=False)
    cut_off = ", and at most the low-pass cut-off moves" * (key == "natural_frequency_hz")
    if entry.records and key in _IN_RECORDS:
        reason = f"the imported records keep the {key} at which they were made{cut_off}"
        return _Shortfall(reason, acts=False)
    if entry.records and key in _OF_CLOSED_FORMS:
        return _Shortfall("it changes the closed form, and not the imported records")
    if not condition.responses:
        return _NONE
    response = condition.responses[0]
    files = [name for name in setting.used_channels if name in entry.transfer]
    files += ["the stress field"] * bool(entry.stress_field)
    if key in ("speed_m_s", "water_depth_m") and files:
        reason = f"the RAOs keep the {key} at which they were solved"
        return _Shortfall(f"{reason}, and only the frequency of encounter changes")
    if key in ("damping_ratio", "natural_frequency_hz"):
        amplifies = any(name in response.unamplified for name in setting.used_channels)
        slams = bool(response.whipping) and "whipping" in setting.needs.optional_keys
        kept = f"any {key} that is in the RAOs stays as it was solved"
        if not (amplifies or slams):
            reason = f"no hull mode is modelled by amplify or whipping, so {kept}{cut_off}"
            return _Shortfall(reason, acts=False)
        if any(name not in response.unamplified for name in files):
            return _Shortfall(f"it acts on the modelled hull mode, but {kept}")
    if key == "rigid_reference" and not response.unamplified:
        return _Shortfall("no channel is in amplify", acts=False)
    if key in ("rigid_reference", "low_pass_hz", "rigid_transfer", "rigid_stress_field"):
        if not (setting.needs.rigid_reference or setting.scenario.estimator):
            return _Shortfall("this assessment's damage needs no rigid reference", acts=False)
        if key == "low_pass_hz" and response.has_rigid_run and not entry.records:
            return _Shortfall("the rigid run is the rigid reference", acts=False)
    return _NONE


def _in_simulation(key: str, model: Model, setting: Setting) -> _Shortfall:
    needs, conditions = setting.needs, model.service.conditions
    counts_all = model.method in needs.methods_that_count_every_sea_state
    if key == "cumulative_contribution" and not needs.counts_dominant_sea_states:
        return _Shortfall("this assessment's damage rests on no dominant sea states", acts=False)
    if not (counts_all or needs.counts_dominant_sea_states or model.history):
        return _Shortfall("this damage comes from a closed form, and not from records", acts=False)
    if key in _SYNTHESIS_KEYS and _all_imported(conditions):
        return _Shortfall("the records are imported, and not synthesised", acts=False)
    if key == "most_realisations" and not model.simulation.target_precision:
        return _Shortfall("there is no target_precision", acts=False)
    return _NONE


def _all_imported(conditions: Iterable[Condition]) -> bool:
    return all(one.records and not one.low_frequency for one in conditions)


def _at_the_top(key: str, model: Model, setting: Setting) -> _Shortfall:
    if key == "design_speed_m_s":
        return _Shortfall("the damage goes by each condition's own speed_m_s", acts=False)
    if key == "design_life_years" and model.offloading:
        reason = f"offloading.cycles stays at {model.offloading.cycles:g} in the whole life"
        return _Shortfall(reason, unless="offloading.cycles")
    if key == "estimator" and model.method in setting.needs.methods_that_count_every_sea_state:
        return _Shortfall("the damage is counted, wherever a sea state has records")
    return _NONE
