"""The closed-form low-cycle damage of loading and offloading (BKI 9/C)."""

from collections.abc import Callable

from tdfatigue.assess.outcome import Values
from tdfatigue.assess.screening import Trial
from tdfatigue.errors import InputError, warn
from tdfatigue.fatigue import low_cycle
from tdfatigue.scenario.model import Condition, Detail, Model


def static_stress(detail: Detail, condition: Condition) -> float:
    """The still-water hot-spot stress in MPa: as given, or from the channels' static values."""
    if condition.name in detail.given.static_stress_mpa:
        return detail.given.static_stress_mpa[condition.name]
    return sum(weight * condition.given.static[name] for name, weight in detail.weights.items())


def low_cycle_values(
    model: Model, detail: Detail, trial: Trial, weibull_fit: Callable[[str], tuple[float, float]]
) -> Values:
    """`weibull_fit` gives a condition's own range at 1e-4 and shape, where they are not given."""
    offloading, given = model.given.offloading, detail.given
    assert offloading
    assert given.steel
    factor = trial.stress_factor * detail.net_scantling_factor
    waves = low_cycle.WAVE_CYCLES_PER_YEAR * model.service.years / (2 * offloading.cycles)
    ends = {}
    for condition in model.service.conditions:
        if condition.name not in offloading.between:
            continue
        range_mpa = given.wave_range_mpa.get(condition.name)
        range_mpa = factor * (weibull_fit(condition.name)[0] if range_mpa is None else range_mpa)
        shape = given.weibull_shape or weibull_fit(condition.name)[1]
        ends[condition.name] = {
            "static_stress_mpa": factor * static_stress(detail, condition),
            "wave_range_mpa": range_mpa,
            "weibull_shape": shape,
            "median_largest_range_mpa": low_cycle.median_largest_range(range_mpa, shape, waves),
        }
    first, second = ends.values()
    static_mpa = abs(first["static_stress_mpa"] - second["static_stress_mpa"])
    elastic_mpa = static_mpa + sum(end["median_largest_range_mpa"] for end in (first, second)) / 2
    k_e = float(low_cycle.plasticity_factor(elastic_mpa, given.steel))
    per_cycle = float(low_cycle.low_cycle_damage(elastic_mpa, given.steel))
    return {
        "offloading_cycles": offloading.cycles,
        "waves_per_half_cycle": waves,
        "offloading": ends,
        "static_range_mpa": static_mpa,
        "elastic_range_mpa": elastic_mpa,
        "k_m": low_cycle.PLASTICITY_SLOPES[given.steel],
        "k_e": k_e,
        "pseudo_range_mpa": k_e * elastic_mpa,
        "low_cycle_damage": offloading.cycles * per_cycle,
    }


def warn_of_few_cycles(model: Model) -> None:
    assert model.given.offloading
    cycles, years = model.given.offloading.cycles, model.service.years
    if 2 * cycles > low_cycle.WAVE_CYCLES_PER_YEAR * years:
        raise InputError("offloading.cycles leaves less than one wave per half cycle; check it.")
    if cycles < low_cycle.LEAST_CYCLES_PER_YEAR * years * (1 - 1e-9):
        warn(
            f"{cycles:g} offloading cycles in {years:g} years are too few: BKI 9/C.3 asks for at "
            f"least 1200 in 20 years, which is {low_cycle.LEAST_CYCLES_PER_YEAR * years:.0f} here."
        )


def warn_of_validity(detail: Detail, pseudo_range_mpa: float) -> None:
    lowest, highest = low_cycle.VALID_RANGE_MPA
    if not lowest <= pseudo_range_mpa <= highest:
        warn(
            f"Detail '{detail.name}': the pseudo range of {pseudo_range_mpa:.0f} MPa is outside "
            f"the low-cycle curve's validity, {lowest:.0f} to {highest:.0f} MPa (10,000 to 100 "
            "cycles). The curve is extended to it."
        )
