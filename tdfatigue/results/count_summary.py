"""The tables that sum up a count, for a terminal, a notebook and the report."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from tdfatigue.results.blocks import Block, Table
from tdfatigue.results.count_tables import Content, gauges_of
from tdfatigue.wording import duration, percentage, share

_LISTED_PERIODS = 60
_OF_PERIODS = ("file", "start_s", "start", "damage", "damage_low_pass")

# A table's headings, each with the gauge's key that it needs and the way to show its value
Layout = Mapping[str, tuple[str, Callable[[Any], Any] | None]]


def summary(results: Content) -> Iterator[Block]:
    gauges = gauges_of(results)
    if len(gauges) == 1:
        yield from _of_one_gauge(results)
    else:
        yield from (extent(results), "", damage_table(results))
    for table in (life_table(results), fault_table(results), vibration_table(results)):
        yield from [table] if table.rows else []
    if len(gauges) == 1:
        yield from _of_periods(results)
    if doubted := {name: one["doubts"] for name, one in gauges.items() if one.get("doubts")}:
        kinds: dict[str, dict[str, None]] = {}
        for name, doubt in ((name, one) for name, doubts in doubted.items() for one in doubts):
            kinds.setdefault(doubt["kind"], {})[name] = None
        for kind, names in kinds.items():
            yield f"DOUBT ({kind}), which a warning explains: {', '.join(names)}"


def extent(results: Content) -> str:
    """What was counted, in one sentence."""
    gauges, files = len(gauges_of(results)), results["file_count"]
    text = f"{gauges} gauge{'s' * (gauges != 1)} in {files:,} file{'s' * (files != 1)}"
    text += f", over {duration(results['elapsed_s'])}" if results["elapsed_s"] else ""
    text += f" from {moment(results)}" if "start" in results else ""
    skipped = len({one["file"] for one in results["skipped_files"]})
    return text + (
        f". Of the files, {skipped:,} had to be skipped, wholly or in part." if skipped else "."
    )


def moment(values: Content) -> str:
    """When a period, an event or a fault began, to the second if it has a date."""
    if "start" in values:
        return str(values["start"])[:19].replace("T", " ")
    return f"{values['start_s']:.10g} s" if "start_s" in values else "-"


def damage_table(results: Content) -> Table:
    layout: Layout = {
        "Curve": ("curve", None),
        "Coverage": ("coverage", share),
        "Largest range": ("max_range", None),
        "Damage": ("damage", None),
        "Without cleaning": ("damage_uncleaned", None),
        "Vibration share": ("vibration_share", share),
    }
    return _by_gauge(results, layout)


def life_table(results: Content) -> Table:
    years = results["settings"].get("design_life_years", 0)
    layout: Layout = {
        "Life used": ("damage_in_elapsed_time", None),
        "Damage a year": ("damage_per_year", None),
        f"In {years:g} years": ("projected_damage", None),
        "Life (years)": ("projected_life_years", None),
        "Design, a year": ("design", lambda design: design["damage_per_year"]),
        "Ratio to design": ("design", lambda design: design["ratio"]),
    }
    return _by_gauge(results, layout)


def fault_table(results: Content) -> Table:
    rows = [
        [name, one["fault"], one["action"], one["count"], duration(one["duration_s"])]
        for name, gauge in gauges_of(results).items()
        for one in gauge.get("fault_totals", ())
    ]
    return Table(["Gauge", "Fault", "Action", "Number", "Time"], rows)


def vibration_table(results: Content) -> Table:
    """The gauges in whose records the hull's mode was found."""
    found = {name: gauge.get("hull_vibration") for name, gauge in gauges_of(results).items()}
    rows = [
        [
            name,
            _three_digits(one["natural_frequency_hz"]),
            percentage(one["damping_ratio"]),
            _three_digits(one["suggested_low_pass_hz"]),
        ]
        for name, one in found.items()
        if one and one["natural_frequency_hz"]
    ]
    return Table(["Gauge", "Natural frequency (Hz)", "Damping", "Suggested cut-off (Hz)"], rows)


def gauge_table(results: Content) -> Table:
    layout: Layout = {
        "Unit before the scale": ("unit", None),
        "Young's modulus (GPa)": ("youngs_modulus_gpa", None),
        "Scale": ("scale", None),
        "Curve": ("curve", None),
        "Residue": ("residue", None),
    }
    return _by_gauge(results, layout)


def skipped_table(results: Content) -> Table:
    rows = [[r["file"], r["channel"] or "all", r["reason"]] for r in results["skipped_files"]]
    return Table(["File", "Gauge", "Reason"], rows)


def _three_digits(value: float | None) -> float | None:
    return value and float(f"{value:.3g}")


def _by_gauge(results: Content, layout: Layout) -> Table:
    """A row for each gauge, with those of the columns that any gauge has."""
    gauges = gauges_of(results)
    columns = {
        heading: (key, show)
        for heading, (key, show) in layout.items()
        if any(key in gauge for gauge in gauges.values())
    }
    rows = [
        [name]
        + [
            show(one[key]) if show and key in one else one.get(key)
            for key, show in columns.values()
        ]
        for name, one in gauges.items()
    ]
    return Table(["Gauge", *columns], rows if columns else [])


def _of_one_gauge(results: Content) -> Iterator[Block]:
    about = ("channel", "unit", "scale", "curve", "residue", "samples", "duration_s")
    rows = [(key, results[key] or None) for key in about]
    rows += [
        (key, results[key]) for key in ("missing_samples", "already_counted") if results.get(key)
    ]
    rows += [(key, value) for key, value in results["settings"].items() if key not in about]
    shares = ("coverage", "vibration_share")
    rows += [(key, share(results[key])) for key in shares if results.get(key) is not None]
    yield Table(["", ""], rows)
    endings = {"whole": "", "low-passed": "_low_pass", "without cleaning": "_uncleaned"}
    endings = {heading: end for heading, end in endings.items() if f"max_range{end}" in results}
    keys = [k for k in ("cycle_count", "max_range", "equivalent_range", "damage") if k in results]
    totals = [[key, *(results.get(key + end) for end in endings.values())] for key in keys]
    yield Table(["", *endings], totals)
    if "estimators" in results:
        yield Table(["estimator", "damage"], list(results["estimators"].items()))


def _of_periods(results: Content) -> Iterator[Block]:
    periods = results["periods"]
    if len(periods) > 1 and "damage" in results:
        keys = [key for key in _OF_PERIODS if key in periods[0]]
        keys = [key for key in keys if key != "start_s" or "file" not in keys]
        yield Table(keys, [[one[key] for key in keys] for one in periods[:_LISTED_PERIODS]])
        if more := len(periods[_LISTED_PERIODS:]):
            yield f"... and {more:,} more periods, which --out or --json gives."
