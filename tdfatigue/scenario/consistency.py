"""Checks across the parts of a scenario: that each has what the others need of it."""

import math
from collections.abc import Iterable, Sequence

from tdfatigue import limits
from tdfatigue.errors import InputError, Problems, suggest, warn
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND
from tdfatigue.response.synthesis import sample_count
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Condition, Detail
from tdfatigue.scenario.rules import LEAST_SPRINGING_FREQUENCIES, METHODS, RULES
from tdfatigue.sea.dispersion import encounter_frequency

_COUNTING = ("nonlinear-springing", "time-domain", "fpso")

# Keys that only some assessments read. Elsewhere they would be passed over in silence.
_USED_BY = {
    "offloading": ("fpso",),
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
    methods, estimators = METHODS.get(given.assessment, ()), [*ONE_BAND, *TWO_BAND]
    if given.method and given.method not in methods:
        if methods or given.method not in METHODS["nonlinear-springing"]:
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
    if given.net_scantlings and given.rules != "bki":
        warn("The factor 0.95 for net scantlings is BKI's, and no part of these rules.")


def check_condition(scenario: keys.Scenario, condition: Condition, on_site: bool) -> None:
    given, assessment = condition.given, scenario.assessment
    counted = on_site and (
        assessment == "time-domain" or (assessment == "fpso" and scenario.method == "time-domain")
    )
    if not condition.responses and not counted:
        raise InputError("this assessment needs a transfer function; give transfer or hull.")
    if assessment == "fpso" and not counted and (given.records or given.whipping):
        raise InputError('records and whipping count only on site, with method = "time-domain".')
    if given.low_frequency and not on_site:
        raise InputError("low_frequency belongs to the conditions on site.")
    separate = bool(given.rigid_transfer)
    if assessment == "nonlinear-springing" and given.records:
        # While planning, the records are still to come.
        separate = not condition.records or condition.records[0].rigid_file is not None
    if assessment.endswith("springing") and not (separate or condition.low_pass_hz):
        raise InputError(
            "springing needs a rigid reference. Give natural_frequency_hz or low_pass_hz, or a "
            "separate rigid run (rigid_transfer, or rigid_file for imported records)."
        )
    if assessment == "linear-springing":
        _warn_of_springing_grid(condition)
    if scenario.estimator in TWO_BAND and not condition.low_pass_hz:
        raise InputError(f"'{scenario.estimator}' parts its bands at low_pass_hz; give that.")
    if scenario.design_speed_m_s and condition.responses and on_site:
        asked = RULES[scenario.rules].speed_share * scenario.design_speed_m_s
        speed = condition.responses[0].speed_m_s
        if abs(speed - asked) > 0.02 * scenario.design_speed_m_s:
            warn(f"Condition '{given.name}' is at {speed:g} m/s; the rules ask for {asked:.3g}.")


def _warn_of_springing_grid(condition: Condition) -> None:
    response, mode_hz = condition.responses[0], condition.given.natural_frequency_hz or 0.0
    for name, transfer in response.channels.items():
        omega = transfer.omega_rad_s
        met = encounter_frequency(omega[-1:], 180, response.speed_m_s, response.water_depth_m)
        if len(omega) < LEAST_SPRINGING_FREQUENCIES or met[0] < 2 * math.pi * mode_hz:
            warn(
                f"Condition '{condition.name}': transfer.{name} has {len(omega)} frequencies, met "
                f"at up to {met[0] / (2 * math.pi):.3g} Hz. KR 1/402.2 asks for 40 or more, "
                "reaching the hull's natural frequency."
            )


def check_channels(detail: Detail, condition: Condition) -> None:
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
        bending = [*detail.given.section_modulus_m3]
        pressing = [*detail.given.stiffener.pressure] if detail.given.stiffener else []
        for names, unit in ((bending, "N m"), (pressing, "MPa")):
            for name in set(names) & set(first.channels):
                if first.channels[name].unit not in ("", unit):
                    raise InputError(f"'{name}' is in {first.channels[name].unit}, not in {unit}.")
    elif detail.given.principal and detail.given.principal.direction_deg is None:
        raise InputError("without a transfer function, principal needs its direction_deg.")
    if len(set(detail.channels) & set(condition.low_frequency)) > 1:
        raise InputError(
            "it sums several channels with a low-frequency part, whose phases are unknown. Give "
            "the low-frequency part of their sum as one channel."
        )


def check_offloading(scenario: keys.Scenario, channels: Iterable[str]) -> None:
    if scenario.offloading is None:
        raise InputError("the fpso assessment needs [offloading], with cycles and between.")
    _require_conditions(scenario.offloading.between, scenario)
    if len(set(scenario.offloading.between)) != 2:
        raise InputError("between needs two different conditions.")
    for condition in scenario.condition:
        for name in (*condition.static, *condition.low_frequency):
            if name not in channels:
                raise InputError(
                    f"condition '{condition.name}' gives a static value or low-frequency part for "
                    f"'{name}', which no detail uses. {suggest(name, channels)}"
                )


def check_low_cycle(detail: Detail, scenario: keys.Scenario) -> None:
    given = detail.given
    if given.steel is None:
        raise InputError("the plasticity correction needs steel: mild, HT32, HT36 or HT40.")
    if scenario.lifetime and detail.correction:
        raise InputError("the lifetime count takes no mean_stress_correction; leave one out.")
    _require_conditions([*given.static_stress_mpa, *given.wave_range_mpa], scenario)
    ends = scenario.offloading.between if scenario.offloading else []
    for condition in scenario.condition:
        if condition.name not in ends and not scenario.lifetime:
            continue
        missing = [name for name in detail.channels if name not in condition.static]
        if missing and condition.name not in given.static_stress_mpa:
            raise InputError(
                f"it has no static stress in '{condition.name}'. Give static_stress_mpa, or that "
                f"condition's static.{missing[0]}."
            )
        stated = condition.name in given.wave_range_mpa and given.weibull_shape
        if condition.name in ends and not (condition.transfer or condition.hull or stated):
            raise InputError(
                f"'{condition.name}' has no transfer function to derive the wave range from. Give "
                "wave_range_mpa and weibull_shape."
            )


def _require_conditions(names: Iterable[str], scenario: keys.Scenario) -> None:
    known = [condition.name for condition in scenario.condition]
    for name in names:
        if name not in known:
            raise InputError(f"there is no condition '{name}'. {suggest(name, known)}")
