"""From the damage that was measured to a life, and to a comparison with the design."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from tdfatigue.constants import SECONDS_PER_YEAR
from tdfatigue.errors import InputError, suggest
from tdfatigue.monitor.doubts import add_doubt
from tdfatigue.results.plain import Content
from tdfatigue.results.results import Results
from tdfatigue.results.storage import load_results
from tdfatigue.results.verdicts import verdict_of

# The first of these that a detail has is the one like a gauge's count, which has no credit for an
# improved weld, no earlier service, and no curve of its own for loading cycles.
_DESIGN_KEYS = ("high_cycle_damage", "damage_without_improvement", "damage")


def projection(gauge: Content, elapsed_s: float | None, design_life_years: float) -> Content:
    """The gauge's damage rate while it worked, taken to hold for all time."""
    damage, usable_s = gauge["damage"], gauge["usable_s"]
    keys = ("damage_per_year", "damage_in_elapsed_time", "projected_damage", "projected_life_years")
    if damage is None or not usable_s:
        return dict.fromkeys(keys)
    rate = damage / usable_s * SECONDS_PER_YEAR
    elapsed_years = max(elapsed_s or 0, usable_s) / SECONDS_PER_YEAR
    values = rate, rate * elapsed_years, rate * design_life_years, 1 / rate if rate else None
    return dict(zip(keys, values, strict=True))


class Design:
    """The results of a design run, whose details the gauges measure."""

    def __init__(self, given: "str | os.PathLike[str] | Results", details: Iterable[str]) -> None:
        """`details` are those that the user has named, which must be among the results."""
        is_path = isinstance(given, str | os.PathLike)
        self._name = str(Path(str(given))) if is_path else "the design's results"
        results: Any = load_results(given) if isinstance(given, str | os.PathLike) else given
        if not isinstance(results, Mapping) or "details" not in results:
            raise InputError(
                f"design: {self._name} holds no assessment. Give the folder of a `tdfatigue run`."
            )
        self._results, self.life_years = results, float(results["design_life_years"])
        for name in details:
            if name not in results["details"]:
                cure = suggest(name, results["details"])
                raise InputError(f"{self._name} has no detail '{name}'. {cure}")

    def unmatched(self, name: str) -> str:
        """The warning for a gauge that has no detail."""
        return (
            f"'{name}' is not set beside the design, since {self._name} has no detail of that "
            "name. Name its detail with --detail, or in the gauge table's column 'detail'. "
            f"{suggest(name, self._results['details'])}"
        )

    def compare(self, gauge: Content, detail_name: str | None) -> bool:
        """Add the key `design` to a gauge's results. Returns whether it has a detail."""
        name = detail_name or gauge["channel"]
        if name not in self._results["details"]:
            return False
        detail = self._results["details"][name]
        key = next(key for key in _DESIGN_KEYS if key in detail)
        rate, measured = detail[key] and detail[key] / self.life_years, gauge["damage_per_year"]
        gauge["design"] = {
            "results": self._name,
            "detail": name,
            "verdict": verdict_of(detail),
            "screening_model": self._results["screening_model"],
            "damage_key": key,
            "damage_per_year": rate,
            "ratio": measured / rate if rate and measured is not None else None,
        }
        for finding in _unlike(gauge, detail):
            add_doubt(gauge, "unlike-design", f"is not like the design's '{name}': {finding}")
        return True


def _unlike(gauge: Content, detail: Mapping[str, Any]) -> Iterable[str]:
    if list(detail["curves"]) != [gauge["curve"]]:
        yield (
            f"it is counted on the curve {gauge['curve']}, and the design on "
            f"{' and '.join(detail['curves'])}. The ratio of their rates includes that difference."
        )
    factors = {"scf": detail.get("scf") or 1, **detail.get("factors", {})}
    raising = {key: value for key, value in factors.items() if value and value > 1}
    if raising and abs(gauge["scale"]) == 1:
        listed = ", ".join(f"{key} {value:.3g}" for key, value in raising.items())
        yield (
            f"the design has factors on stress ({listed}), but the gauge has a scale of 1. Unless "
            "its record already includes them, its damage is too low. Put them in its scale."
        )
