"""The tables of a set of results, as columns for CSV files and as DataFrames."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tdfatigue.errors import InputError, suggest
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.results.labels import detail_declarations

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, list[Any]]


def _details(results: Mapping[str, Any]) -> Columns:
    return _columns(
        {"detail": name, **{key: value for key, value in values.items() if key != "conditions"}}
        for name, values in results["details"].items()
    )


def _conditions(results: Mapping[str, Any]) -> Columns:
    return _columns(
        {"detail": name, "condition": condition, **values}
        for name, detail in results["details"].items()
        for condition, values in detail["conditions"].items()
    )


def _sea_states(results: Mapping[str, Any]) -> Columns:
    columns: Columns = {}
    for name, table in results["sea_states"].items():
        for key, values in {"detail": [name] * len(table["damage"]), **table}.items():
            columns.setdefault(key, []).extend(values)
    return columns


def _rainflow_matrix(results: Mapping[str, Any]) -> Columns:
    matrix = results["plots"]["matrix"]
    ranges, means = matrix["range_edges"], matrix["mean_edges"]
    return _columns(
        {"range_mpa": ranges[i : i + 2], "mean_mpa": means[j : j + 2], "cycles": count}
        for i, row in enumerate(matrix["counts"])
        for j, count in enumerate(row)
        if count
    )


# The tables of an assessment, by the names of their CSV files
TABLES: dict[str, Callable[[Mapping[str, Any]], Columns]] = {
    "details": _details,
    "conditions": _conditions,
    "sea_states": _sea_states,
    "rainflow_matrix": _rainflow_matrix,
}


def table_names(results: Mapping[str, Any]) -> list[str]:
    """The tables that these results have. Those of a count are only its periods."""
    if "details" not in results:
        return ["periods"]
    return [name for name in TABLES if name != "rainflow_matrix" or "matrix" in results["plots"]]


def table(results: Mapping[str, Any], name: str) -> Columns:
    """Each table of an assessment ends with the columns screening_model and format."""
    if name == "periods":
        return _columns(results["periods"])
    columns = TABLES[name](results)
    rows = len(next(iter(columns.values())))
    return columns | {key: [results[key]] * rows for key in ("screening_model", "format")}


def data_frame(results: Mapping[str, Any], name: str, cycles: Cycles | None) -> "pd.DataFrame":
    """A table in which each column has its own type, even where values are missing."""
    import pandas as pd

    if name == "cycles" and cycles is not None:
        return cycles.to_frame()
    if name not in (names := table_names(results)):
        names += [] if cycles is None else ["cycles"]
        raise InputError(f"these results have no table '{name}'. {suggest(str(name), names)}")
    frame = pd.DataFrame(table(results, name))
    declarations = detail_declarations(results) if name == "details" else {}
    for key in frame.columns[frame.dtypes == np.dtype(object)]:
        known = frame[key].dropna()
        if known.empty:
            is_text = key in declarations and declarations[key].meaning.kind == "text"
            frame[key] = frame[key].astype("string" if is_text else "float64")
        elif set(map(type, known)) == {bool}:
            frame[key] = frame[key].astype("boolean")
    if "start" in frame:
        frame["start"] = pd.to_datetime(frame["start"], format="ISO8601")
    return frame


def flatten(
    values: Mapping[str, Any], path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value of nested dictionaries, with the keys that lead to it."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from flatten(value, (*path, key))
        else:
            yield (*path, key), value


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
