"""The tables of a set of results, as columns for CSV files and as DataFrames."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tdfatigue.assess.quantities import ABSENT, objects
from tdfatigue.errors import InputError, suggest
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.results.count_tables import COUNT_TABLES
from tdfatigue.results.detail_columns import DetailColumns, KeyPath
from tdfatigue.results.labels import detail_declarations

if TYPE_CHECKING:
    import pandas as pd

# A column is a list, or an array that is masked where it has no value.
Columns = dict[str, Any]

# These have a key for each of a detail's channels.
KEYS_BY_CHANNEL = ("weights", "given", "required_section_modulus_m3")
_MOST_SPARSE_CHANNELS = 100


def _details(results: Mapping[str, Any]) -> Columns:
    details = results["details"]
    if isinstance(details, DetailColumns):
        paths = [path for path in details.paths if path[0] != "conditions"]
        as_text = KEYS_BY_CHANNEL * _has_sparse_channels(details.column(("weights",))[0])
        return {"detail": details.names} | _from_arrays(details, paths, 0, as_text)
    as_text = KEYS_BY_CHANNEL * _has_sparse_channels([one["weights"] for one in details.values()])
    return _columns(
        {"detail": name, **{key: value for key, value in values.items() if key != "conditions"}}
        | {key: json.dumps(values[key]) for key in as_text if key in values}
        for name, values in details.items()
    )


def _has_sparse_channels(weights: Iterable[Any]) -> bool:
    """Whether details have channels of their own, whose columns would grow with their number."""
    named = [one for one in weights if isinstance(one, dict)]
    return len(set().union(*named)) > max(
        _MOST_SPARSE_CHANNELS, 4 * max(map(len, named), default=0)
    )


def _conditions(results: Mapping[str, Any]) -> Columns:
    details = results["details"]
    if not isinstance(details, DetailColumns):
        return _columns(
            {"detail": name, "condition": condition, **values}
            for name, detail in details.items()
            for condition, values in detail["conditions"].items()
        )
    tables = [
        {"detail": details.names, "condition": objects([name]).repeat(len(details))}
        | _from_arrays(
            details, [one for one in details.paths if one[:2] == ("conditions", name)], 2
        )
        for name in results["conditions"]
    ]
    none = np.ma.masked_array(np.zeros(len(details)), True)
    return {
        key: np.ma.stack([table.get(key, none) for table in tables], axis=1).ravel()
        for key in dict.fromkeys(key for table in tables for key in table)
    }


def _from_arrays(
    details: DetailColumns, paths: Iterable[KeyPath], skipped: int, as_text: Collection[str] = ()
) -> Columns:
    """The columns that `_columns` would give for these keys, each named without its first steps."""
    columns: Columns = {}
    for path in paths:
        (values, places), name = details.column(path), ".".join(path[skipped:])
        if places is None:
            columns[name] = values
            continue
        shown = json.dumps if name in as_text else lambda value: value
        different = _columns({} if one is ABSENT else {name: shown(one)} for one in values)
        columns |= {key: objects(own)[places] for key, own in different.items()}
    return columns


def _groups(results: Mapping[str, Any]) -> Columns:
    return _columns({"group": name, **values} for name, values in results["groups"].items())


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
    "groups": _groups,
    "sea_states": _sea_states,
    "rainflow_matrix": _rainflow_matrix,
}


def table_names(results: Mapping[str, Any]) -> list[str]:
    """The tables that these results have."""
    if "details" not in results:
        return list(COUNT_TABLES)
    lacking = {
        "rainflow_matrix": "matrix" not in results["plots"],
        "groups": "groups" not in results,
    }
    return [name for name in TABLES if not lacking.get(name)]


def table(results: Mapping[str, Any], name: str) -> Columns:
    """Each table of an assessment ends with the columns screening_model and format."""
    if "details" not in results:
        rows_of, always = COUNT_TABLES[name]
        return _columns(rows_of(results)) or {key: [] for key in always}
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
    # pandas finds the type of a list's values, but leaves an array of objects as it is.
    frame = pd.DataFrame(
        {
            key: column.tolist() if getattr(column, "dtype", float) in (object, bool) else column
            for key, column in table(results, name).items()
        }
    )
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
