"""The CSV tables of a set of results."""

from collections.abc import Iterable, Mapping
from typing import Any

from tdfatigue.report.terms import flatten

NAMES = ("details", "conditions", "sea_states", "rainflow_matrix")

Columns = dict[str, list[Any]]


def tables(results: Mapping[str, Any]) -> dict[str, Columns]:
    """Those of `NAMES` that apply. Each ends with the columns screening_model and format."""
    details = results["details"]
    found = {
        "details": _columns(
            {"detail": name, **{k: v for k, v in values.items() if k != "conditions"}}
            for name, values in details.items()
        ),
        "conditions": _columns(
            {"detail": name, "condition": condition, **values}
            for name in details
            for condition, values in details[name]["conditions"].items()
        ),
        "sea_states": {},
    }
    for name, table in results["sea_states"].items():
        for key, values in {"detail": [name] * len(table["damage"]), **table}.items():
            found["sea_states"].setdefault(key, []).extend(values)
    if matrix := results["plots"].get("matrix"):
        ranges, means = matrix["range_edges"], matrix["mean_edges"]
        found["rainflow_matrix"] = _columns(
            {"range_mpa": ranges[i : i + 2], "mean_mpa": means[j : j + 2], "cycles": count}
            for i, row in enumerate(matrix["counts"])
            for j, count in enumerate(row)
            if count
        )
    for table in found.values():
        rows = len(next(iter(table.values())))
        table |= {key: [results[key]] * rows for key in ("screening_model", "format")}
    return found


def _columns(entries: Iterable[Mapping[str, Any]]) -> Columns:
    """Nested keys are joined with dots, and the items of a list are numbered from 1."""
    rows = []
    for entry in entries:
        row: dict[str, Any] = {}
        for path, value in flatten(entry):
            name = ".".join(path)
            if isinstance(value, list):
                row |= {f"{name}.{number}": item for number, item in enumerate(value, 1)}
            else:
                row[name] = value
        rows.append(row)
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}
