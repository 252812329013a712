"""Runs side by side: each detail's damage over that in the first, and what that ratio is worth."""

import os
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from tdfatigue.errors import InputError, require_choice, warn
from tdfatigue.results.results import Results
from tdfatigue.scenario.key_paths import EVERY
from tdfatigue.study.compared_run import ComparedRun
from tdfatigue.study.differences import WORDS_ONLY, input_differences, shown_value, spelt

# The columns of the table of details, each followed by a dot and the run's number
_OF_EVERY_RUN = ("run", "damage", "life_years", "verdict", "doubts", "sampling_error")
_OF_LATER_RUNS = ("ratio", "within_interval", "shared_waves", "not_like_for_like", "changed_inputs")
_TYPES = {
    **dict.fromkeys(("damage", "life_years", "sampling_error", "ratio"), "float64"),
    **dict.fromkeys(("within_interval", "shared_waves"), "boolean"),
}

# A ratio nearer to 1 than this is rounding, as from another order of summing.
ROUNDING = 1e-9

_UNLIKE = {
    "design life": "the design lives differ, so compare the lives",
    "assessment": "the assessments or their methods differ",
    "fatigue factor": "the design fatigue factors differ, so equal damages can get other verdicts",
    "screening": "one run counted what the other only screened",
}


def compare(
    *runs: "str | os.PathLike[str] | Results", table: Literal["details", "inputs"] = "details"
) -> pd.DataFrame:
    """Set two or more runs side by side. Each is a folder of results, a results.json or a Results.

    The table "details" has a row for each detail, with `damage.1`, `life_years.1` and `verdict.1`
    of the first run, the same for each later run, and its `ratio.2` of damage to the first.
    `within_interval.2` says whether that difference is within its 95 % sampling interval.

    The table "inputs" has a row for each scenario key, file or row of a table of details that
    differs: its `kind`, its `name`, and `value.1`, `value.2` and so on.

    Whatever limits the comparison, such as unequal design lives, comes as an `InputWarning`.
    """
    require_choice(table, ("details", "inputs"), "a table of a comparison")
    comparison = Comparison(runs)
    if table == "inputs":
        return comparison.inputs()
    for caveat in comparison.caveats():
        warn(caveat)
    return comparison.details


def detail_columns(run_count: int) -> dict[str, str]:
    """The columns of the table of details, with their pandas types."""
    return {"detail": "string"} | {
        f"{key}.{number}": _TYPES.get(key, "string")
        for number in range(1, run_count + 1)
        for key in _OF_EVERY_RUN + _OF_LATER_RUNS * (number > 1)
    }


class Comparison:
    """`details` has those of the first run in order of rank, and then those that others add."""

    def __init__(self, sources: Sequence["str | os.PathLike[str] | Results"]) -> None:
        self.runs = [ComparedRun.open(one, number) for number, one in enumerate(sources, 1)]
        if len(self.runs) < 2:
            raise InputError("there is nothing to compare with. Give two or more runs.")
        self.base, *self.later = self.runs
        self.differences = input_differences(self.runs)
        names = self.base.details.index.append([run.details.index for run in self.later]).unique()
        aligned = [run.details.reindex(names) for run in self.runs]
        columns: dict[str, Any] = {"detail": names.to_series()}
        for run, own in zip(self.runs, aligned, strict=True):
            found: dict[str, Any] = {**own, "run": run.label}
            found["sampling_error"] = own["sampling_error"].where(own["sampling_error"] > 0)
            if run is not self.base:
                found |= self._against_base(run, aligned[0], own)
            columns |= {f"{key}.{run.number}": column for key, column in found.items()}
        types = detail_columns(len(self.runs))
        frame = pd.DataFrame({key: columns[key] for key in types}, index=names)
        self.details = frame.astype(types).reset_index(drop=True)

    def column(self, key: str, run: ComparedRun) -> "pd.Series[Any]":
        return self.details[f"{key}.{run.number}"]

    def has_changed(self, run: ComparedRun) -> "pd.Series[bool]":
        """For each detail, whether its damage is not that of the first run."""
        return (self.column("ratio", run) - 1).abs() > ROUNDING

    def inputs(self) -> pd.DataFrame:
        found = self.differences
        names = {"kind": [one.kind for one in found], "name": [one.name for one in found]}
        frame = pd.DataFrame(names, dtype="string")
        for place, run in enumerate(self.runs):
            values = [own.value if (own := one.values[place]) else None for one in found]
            frame[f"value.{run.number}"] = pd.Series(values, dtype=object)
        return frame

    def _against_base(
        self, run: ComparedRun, base: pd.DataFrame, own: pd.DataFrame
    ) -> dict[str, Any]:
        in_both = base["verdict"].notna() & own["verdict"].notna()
        # The variances of independent counts add. Each half-width has its own Student's t, so the
        # test errs towards "within" where the records are few (Banerjee's solution).
        widths = [one["sampling_error"] * one["damage"] for one in (base, own)]
        interval = np.hypot(widths[0], widths[1])
        has_interval = np.isfinite(interval) & (interval > 0)
        within = (own["damage"] - base["damage"]).abs() <= interval
        are_counted = in_both & (base["sampling_error"] != 0) & (own["sampling_error"] != 0)
        first, other = self.base.results, run.results
        unlike = {
            "design life": first["design_life_years"] != other["design_life_years"],
            "assessment": any(first[key] != other[key] for key in ("assessment", "method")),
            "fatigue factor": base["design_fatigue_factor"] != own["design_fatigue_factor"],
            "screening": base["screened_only"] != own["screened_only"],
        }
        moved = base.index[(own["damage"] / base["damage"] - 1).abs() > ROUNDING].tolist()
        reasons = pd.Series("", base.index, object)
        for reason, holds in unlike.items():
            reasons[in_both & holds] += f", {reason}"
        return {
            "ratio": own["damage"] / base["damage"],
            "within_interval": within.astype("boolean").where(has_interval),
            "shared_waves": are_counted & bool(_shared_waves(self.base, run)),
            "not_like_for_like": reasons.str.removeprefix(", ").where(reasons != ""),
            "changed_inputs": pd.Series(self._changed_inputs(run, moved), dtype=object),
        }

    def _changed_inputs(self, run: ComparedRun, moved: Sequence[str]) -> dict[str, str]:
        """For each detail, those of its keys that differ from the first run's.

        A key for all details, or a default, is listed for those whose damage has `moved`.
        """
        changes: dict[str, list[str]] = {}
        for one in (one for one in self.differences if one.sets_apart(run)):
            is_own = one.path[0] == "detail" and bool(one.path[2:]) and one.path[1] != EVERY
            if is_own or one.path[0] == "detail_defaults" or one.path[:2] == ("detail", EVERY):
                old, new = shown_value(one.values[0]), shown_value(one.values[run.number - 1])
                text = f"{spelt(one.path[2:]) if is_own else one.name}: {old} -> {new}"
                for name in one.path[1:2] if is_own else moved:
                    changes.setdefault(name, []).append(text)
        names = (self.base.details.index, run.details.index)
        return {n: "; ".join(some) for n, some in changes.items() if all(n in one for one in names)}

    def caveats(self) -> Iterator[str]:
        """What must be known before the table is relied on."""
        for run in self.runs:
            if not run.is_checked:
                yield (
                    f"Run {run.number} is by version {run.results['version']}, which could not "
                    "withhold a verdict, and gave too little damage on some inputs. Its verdicts "
                    "have not been through today's checks. Run it again before you rely on a pass."
                )
            if run.details["sampling_error"].isna().any():
                yield (
                    f"Run {run.number} has counted damages with no sampling interval, so nothing "
                    "shows whether their difference from another run's is only chance."
                )
        for run in self.later:
            found = [*self._unlike(run), *self._unexplained(run), *self._on_shared_waves(run)]
            yield from (f"Runs 1 and {run.number} {one}" for one in found)

    def _unlike(self, run: ComparedRun) -> Iterator[str]:
        reasons = self.column("not_like_for_like", run)
        in_both = len(self.base.details.index.intersection(run.details.index))
        for reason, words in _UNLIKE.items():
            if count := int(reasons.str.contains(reason).sum()):
                which = "" if count == in_both else f" for {count:,} of the details"
                yield f"are not like for like{which}: {words}."

    def _unexplained(self, run: ComparedRun) -> Iterator[str]:
        """Why a damage may differ, other than by the scenario and its files."""
        if not (changed := self.has_changed(run)).any():
            return
        kinds = {
            one.kind
            for one in self.differences
            if one.sets_apart(run) and not (one.kind == "key" and one.path[0] in WORDS_ONLY)
        }
        if kinds == {"version"}:
            yield "have the same inputs, so their damages differ because the versions do."
        elif "version" in kinds:
            yield "are by different versions, so a change of damage may not be from the inputs."
        elif not kinds:
            largest = (self.column("ratio", run)[changed] - 1).abs().max()
            yield (
                "have the same inputs and version, yet damages differ by up to "
                f"{100 * largest:.2g} %. Another processor or other libraries can move the last "
                "digits. Anything more means that the program's code changed between the runs, or "
                "that the results were edited. Run both again."
            )

    def _on_shared_waves(self, run: ComparedRun) -> Iterator[str]:
        within = self.column("within_interval", run) & self.column("shared_waves", run)
        if (within & self.has_changed(run)).any():
            yield (
                f"{_shared_waves(self.base, run)} As far as the waves are the same, the sampling "
                "error cancels in the ratio. So a difference within the interval may well be real."
            )


def _shared_waves(base: ComparedRun, run: ComparedRun) -> str:
    """Why the counts of two runs may not be independent, or "" if they are."""
    same_seed = base.results["simulation"]["seed"] == run.results["simulation"]["seed"]
    if same_seed and base.has_records("synthesised") and run.has_records("synthesised"):
        return "draw their waves from the same seed."
    # A solver may have been given the waves of `plan`, which are those that the seed synthesises.
    imported = [one.has_records("imported") for one in (base, run)]
    if all(imported) or (same_seed and any(imported)):
        return "may share their waves, which imported records do not show."
    return ""
