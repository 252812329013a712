"""One run of a comparison: its results by any release, with the same columns for its details."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_choice, require_type
from tdfatigue.results.detail_columns import DetailColumns, detail_values
from tdfatigue.results.results import Results
from tdfatigue.results.storage import stored_content
from tdfatigue.results.verdicts import verdict_of
from tdfatigue.scenario.overrides import ROWS, apply_overrides
from tdfatigue.scenario.parsing import parse_toml
from tdfatigue.wording import printable

Content = Mapping[str, Any]

_CURE = "Give the folder that `tdfatigue run` wrote, or its results.json."
_NEEDED_KEYS = {
    **dict.fromkeys(("version", "assessment", "rules", "scenario"), str),
    **dict.fromkeys(("inputs", "conditions", "simulation", "details"), Mapping),
    **dict.fromkeys(("passes", "screening_model"), bool),
    "method": str | None,
    "design_life_years": float | int,
}


@dataclass(frozen=True, eq=False)
class ComparedRun:
    """A run's results, its scenario and its details.

    - `written` has the scenario's keys after any overrides, except the `row_overrides`, which are
      for the rows of a table of details and for the hot spots of a stress field.
    - `details` has a row for each name, in order of rank. Its `sampling_error` is zero for a closed
      form, and NaN for a count that has no interval.
    """

    number: int
    label: str
    results: Content
    written: dict[str, Any]
    row_overrides: dict[str, dict[str, Any]]
    details: pd.DataFrame

    @classmethod
    def open(cls, source: "str | os.PathLike[str] | Results", number: int) -> "ComparedRun":
        wanted = "a folder of results or a Results. Each run is an argument of its own"
        require_type(f"run {number}", source, str | os.PathLike | Results, wanted)
        if isinstance(source, Results):
            label, results = source.get("title") or f"run {number}", dict(source)
        else:
            label, results = printable(os.fsdecode(source)), _stored(Path(source))
        if "channel" in results or "channels" in results:
            raise InputError(
                f"{label} holds a count, which has no scenario and no details to compare. {_CURE}"
            )
        try:
            for key, kind in _NEEDED_KEYS.items():
                if not isinstance(results[key], kind):
                    raise KeyError(key)
            require_choice(results["assessment"], ASSESSMENTS, "an assessment of this version")
            written = apply_overrides(parse_toml(results["scenario"]), _overrides(results))
            row_overrides = written.pop(ROWS, {})
            return cls(number, label, results, written, row_overrides, _details(results))
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise _damaged(label, error) from None

    @property
    def is_checked(self) -> bool:
        """Whether its verdicts went through the checks that can withhold one. 0.1.0 had none."""
        return "verdict" in self.results

    @property
    def is_large(self) -> bool:
        """Whether it has so many details that their own weights were not stored."""
        return isinstance(self.results["details"], DetailColumns)

    def has_records(self, kind: str) -> bool:
        """Whether any condition's records were "synthesised", or "imported"."""
        return any(one["records"] == kind for one in self.results["conditions"].values())


def results_file(path: Path) -> Path:
    return path / "results.json" if path.is_dir() else path


def _stored(path: Path) -> dict[str, Any]:
    file = results_file(path)
    if not os.path.lexists(file):
        raise InputError(f"{file} does not exist. {_CURE}")
    if file.suffix.lower() in (".toml", ".html", ".csv"):
        raise InputError(f"{file} is not a results.json. {_CURE}")
    try:
        return stored_content(file)
    except (KeyError, TypeError) as error:
        raise _damaged(str(file), error) from None


def _damaged(label: str, error: Exception) -> InputError:
    return InputError(
        f"{label} does not hold the whole results of an assessment (missing or faulty: {error}). "
        "Run the scenario again."
    )


def _overrides(results: Content) -> dict[str, Any]:
    """JSON has no infinity, so the depth of deep water is stored as text."""
    return {
        key: math.inf if value == "inf" and key.endswith("water_depth_m") else value
        for key, value in results.get("overrides", {}).items()
    }


def stored_values(results: Content, key: str) -> list[Any]:
    """One key's value for each detail in order of rank, or None where it has no such key."""
    details = results["details"]
    if isinstance(details, DetailColumns) and (key,) not in details.paths:
        return [None] * len(details)
    return detail_values(results, key)


def _details(results: Content) -> pd.DataFrame:
    def numbers(key: str) -> Array:
        return np.array(detail_values(results, key), float)

    details = results["details"]
    names = details.names if isinstance(details, DetailColumns) else list(details)
    damage, life_years = numbers("damage"), numbers("life_years")
    if "verdict" in results:
        verdicts = detail_values(results, "verdict")
    else:
        verdicts = [f"{verdict_of(one)} in {results['version']}" for one in details.values()]
    if not verdicts or None in verdicts:
        raise KeyError("verdict")
    # JSON has null for a damage that overflowed, and for the infinite life of one that did not.
    overflowed = np.isnan(damage)
    columns = {
        "damage": np.where(overflowed, np.inf, damage),
        "life_years": np.where(np.isnan(life_years) & ~overflowed, np.inf, life_years),
        "verdict": verdicts,
        "doubts": list(map(_doubts_by_detail(results).get, names)),
        "sampling_error": np.array(_sampling_errors(results), float),
        "design_fatigue_factor": numbers("design_fatigue_factor"),
        "screened_only": [one is False for one in stored_values(results, "counted")],
    }
    return pd.DataFrame(columns, index=pd.Index(names, dtype=object))


def doubt_kind(doubt: Content) -> str:
    return str(doubt["kind"]) + ("" if doubt["accepted"] is None else " (accepted)")


def _doubts_by_detail(results: Content) -> dict[str, str]:
    kinds: dict[str, list[str]] = {}
    for doubt in results.get("doubts", ()):
        for name in doubt["details"]:
            kinds.setdefault(name, []).append(doubt_kind(doubt))
    return {name: ", ".join(some) for name, some in kinds.items()}


def _sampling_errors(results: Content) -> list[float | None]:
    if "verdict" not in results:
        return [_error_of_first_release(results, one) for one in results["details"].values()]
    return [one or 0.0 for one in stored_values(results, "sampling_error")]


def _error_of_first_release(results: Content, detail: Content) -> float | None:
    """Version 0.1.0 stored only the ends of an interval, and none for nonlinear springing."""
    has_records = any(condition["records"] for condition in results["conditions"].values())
    counted, interval = detail["damage"], detail.get("damage_interval")
    if "high_cycle_damage" in detail:
        # An FPSO may count records only to set them beside its closed form.
        has_records = results["method"] == "time-domain"
        counted, interval = detail["high_cycle_damage"], detail.get("high_cycle_interval")
    if not has_records or not detail["damage"]:
        return 0.0
    # The lower end is cut off at zero, so only the upper one gives the width.
    return (interval[1] - counted) / detail["damage"] if interval else math.nan
