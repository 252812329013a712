"""The order of sea states and loading states over a whole life."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import SECONDS_PER_YEAR, Array
from tdfatigue.errors import InputError, suggest, warn
from tdfatigue.formats.tables import Table
from tdfatigue.scenario import tables
from tdfatigue.scenario.climate import WaveSettings
from tdfatigue.scenario.model import History, Loading, Offloading, Service
from tdfatigue.scenario.setting import Setting
from tdfatigue.sea.climate import Climate

# A hindcast is rounded to classes, so that its sea states can share records. Heights need classes
# only where a record cannot be scaled to another height.
_HS_CLASS_M, _PERIOD_CLASS_S, _HEADING_CLASS_DEG = 0.25, 0.25, 15.0
_HINDCAST_COLUMNS = ("time", *tables.SEA_STATE_COLUMNS)


def resolve_history(site: Service, offloading: Offloading, setting: Setting) -> History | None:
    """The sea states and loading states of the life on site, if there is a [lifetime] table."""
    scenario, inputs = setting.scenario, setting.inputs
    if (entry := scenario.lifetime) is None:
        return None
    if site.at_sea_fraction != 1 or any(condition.records for condition in site.conditions):
        raise InputError("it needs synthesised records, and an at_sea_fraction of 1.")
    life_s, step_s = site.years * SECONDS_PER_YEAR, scenario.simulation.duration_s
    hindcast = sea_start = log_start = None
    if entry.hindcast:
        table = tables.read_list(inputs.find(entry.hindcast), ["hs_m"], _HINDCAST_COLUMNS)
        time_s, sea_start = _elapsed_times(table)
        step_s = _even_step_s(table, time_s)
        site, hindcast = _with_hindcast(table, site, setting)
        _warn_of_span(table, step_s * len(table), life_s)
    limits.LIFETIME_STEPS.check(life_s / step_s)
    names = [condition.name for condition in site.conditions]
    if entry.loading_log:
        table = tables.read_list(inputs.find(entry.loading_log), ["condition", "fill"], ["time"])
        time_s, log_start = _elapsed_times(table)
        loading = _logged_loading(table, time_s, names, offloading.between)
        _warn_of_span(table, loading.period_s, life_s)
        _compare_with_scenario(loading, site, offloading)
    else:
        loading = _regular_loading(site, offloading.between, life_s / offloading.cycles)
    if sea_start and log_start and sea_start != log_start:
        raise InputError(
            f"the hindcast starts at {sea_start} and the loading log at {log_start}. Both begin "
            "the life, so trim them to the same start."
        )
    held_s = loading.held_s
    if held_s.min() < step_s * (1 - 1e-9):
        raise InputError(
            f"a loading state lasts {held_s.min():.0f} s, less than one sea state of {step_s:g} s, "
            "and could be missed. Use shorter sea states, or fewer loading states."
        )
    return History(step_s, max(round(life_s / step_s), 1), entry.seeds, loading, site, hindcast)


def _elapsed_times(table: Table) -> tuple[Array, datetime | None]:
    """The seconds since the first row, and that row's date-time if the table has dates."""
    time_s, start = table.times_s("time")
    if len(table) < 2 or np.diff(time_s).min() <= 0:
        row = int(np.diff(time_s, prepend=-np.inf).argmin())
        raise InputError(f"{table.place(row)}: give two or more rows, in ascending time.")
    return time_s - time_s[0], start


def _even_step_s(table: Table, time_s: Array) -> float:
    step_s = float(np.median(np.diff(time_s)))
    uneven = abs(np.diff(time_s) - step_s) > 0.01 * step_s
    if uneven.any():
        raise InputError(
            f"{table.place(int(uneven.argmax()) + 1)}: the step is not {step_s:g} s as elsewhere. "
            "Fill the gap."
        )
    if step_s < 600:
        raise InputError(
            f"{table.name}: a sea state of {step_s:g} s is too short. Give the time's unit in "
            "its header, such as time [h]."
        )
    return step_s


def _warn_of_span(table: Table, span_s: float, life_s: float) -> None:
    if abs(span_s / life_s - 1) > 0.005:
        use = "is repeated to fill" if span_s < life_s else "is cut off at the end of"
        years = span_s / SECONDS_PER_YEAR
        warn(f"{table.name} spans {years:.3g} years, and {use} the design life.")


def _compare_with_scenario(log: Loading, site: Service, offloading: Offloading) -> None:
    """Warn if the log differs from the scenario's keys, on which the closed form rests."""
    index = [condition.name for condition in site.conditions].index(offloading.between[0])
    fill, held_s = log.shares[:, index], log.held_s
    cycles = abs(fill - np.roll(fill, 1)).sum() / 2 * site.years * SECONDS_PER_YEAR / log.period_s
    share = held_s[log.shares.argmax(axis=1) == index].sum() / log.period_s
    stated = site.conditions[index].time_fraction
    if abs(cycles / offloading.cycles - 1) > 0.15 or abs(share - stated) > 0.1:
        warn(
            f"The loading log amounts to {cycles:.0f} full cycles, with {share:.0%} of the time as "
            f"'{offloading.between[0]}'. The closed form uses the scenario's {offloading.cycles:g} "
            f"and {stated:.0%}, so the two describe different operations."
        )


def _with_hindcast(table: Table, site: Service, setting: Setting) -> tuple[Service, Array]:
    """The service with the hindcast's sea states as its climate, and the index of each row's."""
    if "heading_deg" not in table:
        raise InputError(f"{table.name} needs heading_deg, from the bow: 180 is head sea.")
    if (waves := setting.scenario.climate).route:
        raise InputError("a hindcast takes its spectrum from the climate, which must be no route.")
    # A record can be scaled to another wave height only if its stress is linear in the height.
    slow = any(condition.low_frequency for condition in site.conditions)
    responses = (one for condition in site.conditions for one in condition.responses)
    linear = not (waves.swell or slow or any(one.whipping or one.nonlinear for one in responses))
    class_widths = (0 if linear else _HS_CLASS_M, _PERIOD_CLASS_S, _HEADING_CLASS_DEG)
    warn(
        f"The lifetime count rounds the periods of {table.name} to {_PERIOD_CLASS_S} s"
        + ("" if linear else f", its wave heights to {_HS_CLASS_M} m")
        + f" and its headings to {_HEADING_CLASS_DEG:g} deg."
    )
    rows = WaveSettings(waves, setting.inputs).sea_states_by_row(table, class_widths)
    seas = [sea for ((sea, _),) in rows]
    climate = Climate.of((sea, 1.0) for sea in seas)
    index = {sea: number for number, sea in enumerate(climate.sea_states)}
    conditions = list(site.conditions)
    if slow:
        warn("Each hindcast sea state takes the low-frequency part of the climate's nearest one.")
        nearest = [site.climate.nearest(s.hs_m, s.period_s, s.heading_deg) for s in index]
        for number, condition in enumerate(conditions):
            parts = {name: [m[i] for i in nearest] for name, m in condition.low_frequency.items()}
            conditions[number] = replace(condition, low_frequency=parts)
    service = replace(site, climate=climate, conditions=tuple(conditions))
    return service, np.array([index[sea] for sea in seas])


def _regular_loading(site: Service, between: tuple[str, str], period_s: float) -> Loading:
    """Each condition for its time fraction: the two ends of the cycle, then the others as listed.

    The life begins and ends in the middle of the first, so that it holds whole cycles.
    """
    names = [condition.name for condition in site.conditions]
    others = [c.name for c in site.conditions if c.name not in between and c.time_fraction]
    order = [names.index(name) for name in (*between, *others)]
    held_s = period_s * np.array([site.conditions[index].time_fraction for index in order])
    start_s = np.cumsum(held_s) - held_s
    return Loading(start_s, np.eye(len(names))[order], period_s, first_s=held_s[0] / 2)


def _logged_loading(
    table: Table, time_s: Array, names: list[str], between: tuple[str, str]
) -> Loading:
    """Each row holds until the next; the last row only marks the end of the log."""
    if "condition" in table and "fill" in table:
        raise InputError(f"{table.name}: give the column condition or fill, not both.")
    shares = np.zeros((len(table), len(names)))
    if "fill" in table:
        fill = table.numbers("fill")
        outside = (fill < 0) | (fill > 1)
        if outside.any():
            raise InputError(
                f"{table.place(int(outside.argmax()))}: fill runs from 1 ({between[0]}) to 0 "
                f"({between[1]}); give a fraction."
            )
        shares[:, names.index(between[0])], shares[:, names.index(between[1])] = fill, 1 - fill
    else:
        folded = [name.casefold() for name in names]
        for row, name in enumerate(table.texts("condition")):
            if name.casefold() not in folded:
                raise InputError(
                    f"{table.place(row)}: no condition '{name}'. {suggest(name, names)}"
                )
            shares[row, folded.index(name.casefold())] = 1
    return Loading(time_s[:-1], shares[:-1], float(time_s[-1]))
