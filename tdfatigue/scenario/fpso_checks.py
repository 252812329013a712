"""Checks that an FPSO scenario has all that its low-cycle damage needs."""

from collections.abc import Iterable

from tdfatigue.errors import InputError, suggest, warn
from tdfatigue.rules import bki
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Detail


def check_offloading(scenario: keys.Scenario, channels: Iterable[str]) -> None:
    if scenario.offloading is None:
        raise InputError("the fpso assessment needs [offloading], with cycles and between.")
    _require_conditions(scenario.offloading.between, scenario)
    if len(set(scenario.offloading.between)) != 2:
        raise InputError("between needs two different conditions.")
    if 2 * scenario.offloading.cycles > bki.WAVE_CYCLES_PER_YEAR * scenario.design_life_years:
        raise InputError("cycles leaves less than one wave per half cycle; check it.")
    demand = bki.offloading_demand(scenario.offloading.cycles, scenario.design_life_years)
    if not demand.met:
        warn(f"There are too few cycles: {demand}")
    for condition in scenario.condition:
        for name in (*condition.static, *condition.low_frequency):
            if name not in channels:
                raise InputError(
                    f"condition '{condition.name}' gives a static value or low-frequency part for "
                    f"'{name}', which no detail uses. {suggest(name, channels)}"
                )


def check_low_cycle(detail: Detail, scenario: keys.Scenario) -> None:
    given = detail.given
    if given.scf != 1 and (given.static_stress_mpa or given.wave_range_mpa):
        warn("scf does not multiply static_stress_mpa or wave_range_mpa; include it in them.")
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
