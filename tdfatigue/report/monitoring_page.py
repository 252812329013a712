"""The files of `count --out`: its tables, its results and its report."""

import json
from base64 import b64encode
from collections import Counter
from collections.abc import Mapping
from typing import Any

from tdfatigue.formats.writers import csv_bytes
from tdfatigue.report.figures import figures, svg
from tdfatigue.report.templates import rendered
from tdfatigue.results import count_summary
from tdfatigue.results.blocks import Table
from tdfatigue.results.count_tables import COUNT_TABLES, gauges_of
from tdfatigue.results.tables import table
from tdfatigue.wording import duration, share

# results.json is last, because its presence says that the others are complete.
COUNT_FILES = (*(f"tables/{name}.csv" for name in COUNT_TABLES), "report.html", "results.json")

_MOST_LISTED, _EVENTS_LISTED = 40, 15


def count_files_content(results: Mapping[str, Any]) -> dict[str, bytes]:
    files = {f"tables/{name}.csv": csv_bytes(table(results, name)) for name in COUNT_TABLES}
    text = json.dumps(dict(results), allow_nan=False)
    return files | {"report.html": _page(results).encode(), "results.json": text.encode("ascii")}


def _page(results: Mapping[str, Any]) -> str:
    gauges = gauges_of(results)
    doubts = [one | {"channel": name} for name in gauges for one in gauges[name]["doubts"]]
    return rendered(
        "monitoring.html",
        results=results,
        summary=count_summary,
        gauges=gauges,
        already_counted=next(iter(gauges.values())).get("already_counted"),
        answer=_answer(results),
        doubts=doubts,
        warnings=[
            one for one in results["warnings"] if not any(d["message"] in one for d in doubts)
        ],
        events=_events(results),
        faults=_faults(results),
        most_listed=_MOST_LISTED,
        figures={name: b64encode(svg(one)).decode() for name, one in figures(results).items()},
    )


def _answer(results: Mapping[str, Any]) -> list[str]:
    """The owner's questions, answered for the gauge that uses up its life fastest."""
    damaged = [one for one in gauges_of(results).values() if one.get("damage")]
    if not damaged:
        return []
    worst = max(damaged, key=lambda one: one["damage"] / (one["usable_s"] or 1))
    name, time = f"'{worst['channel']}'", worst["usable_s"]
    first = f"The most loaded gauge is {name}. It" if len(results["channels"]) > 1 else name
    during = f" in {duration(time)} of usable data" if time else ""
    sentences = [f"{first} took a damage of {worst['damage']:.3g}{during}."]
    if worst.get("vibration_share") is not None:
        sentences.append(f"Vibration accounts for {share(worst['vibration_share'])} of that.")
    if used := worst.get("damage_in_elapsed_time"):
        sentences.append(f"Allowing for its coverage, it has used {100 * used:.3g} % of its life.")
    if life_years := worst.get("projected_life_years"):
        years = results["settings"]["design_life_years"]
        sentences.append(
            f"At this rate its life is {float(f'{life_years:.3g}'):g} years, against a design "
            f"life of {years:g}."
        )
    if ratio := worst.get("design", {}).get("ratio"):
        sentences.append(f"The rate is {ratio:.3g} times that of the design.")
    if any(gauge["doubts"] for gauge in gauges_of(results).values()):
        sentences.append("Read the doubts below before you rely on this.")
    return sentences


def _events(results: Mapping[str, Any]) -> Table:
    """The worst of each gauge first, and then the next worst, for as many rows as there is room."""
    gauges, has_filter = gauges_of(results), "low_pass_hz" in results["settings"]
    each = max(_EVENTS_LISTED // len(gauges), 1)
    rows: list[list[Any]] = [
        [name, count_summary.moment(one), one["file"], one["range"]]
        + [one.get("range_low_pass")] * has_filter
        for name, gauge in gauges.items()
        for one in gauge["worst_events"][:each]
    ]
    rows.sort(key=lambda row: -row[3])
    return Table(["Gauge", "Time", "File", "Range", *["Low-passed"] * has_filter], rows)


def _faults(results: Mapping[str, Any]) -> Table:
    """Each gauge's first fault of each kind, and then the second, since only some are shown."""
    rows, seen = [], Counter[tuple[str, str]]()
    for name, gauge in gauges_of(results).items():
        for one in gauge["faults"]:
            seen[name, one["fault"]] += 1
            when = count_summary.moment(one), one["file"]
            what = one["fault"], one["action"], duration(one["duration_s"]), one["value"]
            rows.append((seen[name, one["fault"]], [name, *when, *what]))
    rows.sort(key=lambda row: row[0])
    header = ["Gauge", "Time", "File", "Fault", "Action", "Length", "Value"]
    return Table(header, [row for _, row in rows])
