"""A run's scenario as single values by key, so that its text and its layout play no part."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import ValidationError

from tdfatigue.scenario import keys
from tdfatigue.scenario.climate import USUAL_HEADINGS_DEG, USUAL_WITH_SCATTER
from tdfatigue.sea.spectra import WaveSpectrum
from tdfatigue.study.compared_run import ComparedRun, stored_values

# The keys that lead to a value. A list's item goes by its name, or else by its number from 1.
KeyPath = tuple[str, ...]

_WORDS_FOR_NONE = {"spreading": "none", "heading_weights": "equal"}


class Value(NamedTuple):
    """What a key stood at in a run, and whether it `is_stated` there, or came by default."""

    value: Any
    is_stated: bool = True


# Stands at the path of a list's item, whose own keys follow it
_ITEM = Value("an item")
# Stands for an input that the results do not hold
UNKNOWN = "not stored"


def checked_scenario(run: ComparedRun) -> keys.Scenario | None:
    """The checked keys, or None if this version refuses them, as it may another version's."""
    try:
        return keys.Scenario.model_validate(run.written)
    except ValidationError:
        return None


class RunKeys:
    """`values` has every key of a scenario, and `items` the paths of its lists' items.

    The scenario is the checked one, which knows its defaults and short forms, or else as written.
    """

    def __init__(self, run: ComparedRun, scenario: keys.Scenario | dict[str, Any]) -> None:
        found = dict(_flattened(scenario))
        self.run, self.items = run, {path for path, one in found.items() if one is _ITEM}
        self.values = {path: one for path, one in found.items() if one is not _ITEM}
        self.values.pop(("detail",), None)  # An empty list of details is the same as none.
        for name, overrides in run.row_overrides.items():
            for key, value in overrides.items():
                path = ("detail", name, *key.split("."))
                self.values |= dict(_flattened(value, path)) or {path: Value(None)}
        self._used = dict(self._used_values())
        self._held: dict[tuple[int, int, str | None], dict[KeyPath, Value]] = {}

    def at(self, path: KeyPath) -> Value | None:
        """The key as stated, or what stood in for it, or None if nothing did."""
        own = self.values.get(path)
        if own and own.is_stated:
            return own
        if path in self._used:
            found: Value | None = Value(self._used[path])
        elif path[0] == "detail" and path[1] in self._stored_inputs:
            found = self._taken_by_detail(path[1], path[2:]) or own
            if path[:2] not in self.items:
                return found  # Its table may well state the key, though the scenario does not.
        elif path[0] == "detail_defaults":
            found = _DETAIL_DEFAULTS.get(path[1:])
        elif path[0] == "climate":
            found = self._of_waves(path[:1], path[1:])
        elif path[0] == "phase" and path[2:3] == ("climate",) and path[:2] in self.items:
            found = self._of_waves(path[:3], path[3:])
        else:
            found = own
        return found and Value(found.value, False)

    def held_inputs(self, name: str) -> dict[KeyPath, Value]:
        """What the results hold of a detail's keys, wherever they were given.

        Details with equal keys share one dictionary, if the model is large.
        """
        given, curves, group, reading = self._stored_inputs[name]
        # The results name only the curve of the reading that governs.
        has_own_curve = reading != "parallel" or "parallel_curve" not in given
        if (shared := (id(given), id(curves) * has_own_curve, group)) not in self._held:
            named = {"curve": next(iter(curves)) if has_own_curve else UNKNOWN, "group": group}
            own = {path: one for path, one in _flattened(given | named) if one is not _ITEM}
            self._held[shared] = _DETAIL_DEFAULTS | own
        return self._held[shared]

    @cached_property
    def _stored_inputs(self) -> dict[str, tuple[Any, ...]]:
        wanted = ("given", "curves", "group", "reading")
        columns = [stored_values(self.run.results, key) for key in wanted]
        return dict(zip(self.run.details.index, zip(*columns, strict=True), strict=True))

    def _taken_by_detail(self, name: str, path: KeyPath) -> Value | None:
        if path == ("design_fatigue_factor",):
            return Value(float(self.run.details["design_fatigue_factor"][name]))
        if path == ("curve",) and ("detail", name) in self.items:
            return self.values.get(("detail_defaults", "curve"))
        return self.held_inputs(name).get(path)

    def _of_waves(self, climate: KeyPath, path: KeyPath) -> Value | None:
        """A leg takes what it omits from its climate, and a climate from what is usual."""
        tables = [climate]
        if path[0] == "route" and path[1:]:
            tables, path = [(*climate, *path[:2]), climate], path[2:]
            if tables[0] not in self.items:
                return None

        def stating(key: str) -> KeyPath:
            return next((table for table in tables if (*table, key) in self._begun), ())

        if table := stating(path[0]):
            return self.values.get((*table, *path))
        scatter = self.values.get((*stating("scatter"), "scatter", "name"))
        usual = {"spectrum": {"name": WaveSpectrum().name}, "headings_deg": USUAL_HEADINGS_DEG}
        usual |= USUAL_WITH_SCATTER.get(scatter.value if scatter else None, {})
        return dict(_flattened(usual)).get(path) or self.values.get((*climate, *path))

    @cached_property
    def _begun(self) -> set[KeyPath]:
        """The stated keys of the climates, and the tables that hold them."""
        paths = (path for path, one in self.values.items() if one.is_stated and "climate" in path)
        return {path[:end] for path in paths for end in range(1, len(path) + 1)}

    def _used_values(self) -> Iterator[tuple[KeyPath, Any]]:
        """The defaults that depend on the rules, the files or other keys, as the run took them."""
        results = self.run.results
        for key in ("method", "estimator", "at_sea_fraction"):
            if results.get(key) is not None:
                yield (key,), results[key]
        for name, condition in results["conditions"].items():
            used = {key: condition[key] for key in ("time_fraction", "low_pass_hz")}
            used["water_depth_m"] = condition["water_depth_m"] or float("inf")
            used["speed_m_s"] = next(iter(condition["speeds_m_s"]), None)
            if not self.run.is_checked and condition["rigid_reference"] == "low-pass":
                used["rigid_reference"] = "low-pass"  # That was the default of version 0.1.0.
            yield from ((("condition", name, k), v) for k, v in used.items() if v is not None)


def _flattened(
    value: Any, path: KeyPath = (), is_stated: bool = True
) -> Iterator[tuple[KeyPath, Value]]:
    if isinstance(value, keys.Keys):
        # An empty table is something stated all the same: `lifetime = {}` asks for a counted life.
        stated = value.model_fields_set or (type(value).model_fields if is_stated else ())
        for key, one in value:
            yield from _flattened(one, (*path, key), key in stated)
    elif isinstance(value, Mapping) and not (path and path[-1].endswith("curve")):
        for key, one in value.items():
            yield from _flattened(one, (*path, key))
    elif isinstance(value, list) and value and isinstance(value[0], keys.Keys | Mapping):
        for number, item in enumerate(value, 1):
            own = dict(_flattened(item))
            name = str(own.pop(("name",), Value(number)).value)
            yield (*path, name), _ITEM
            yield from (((*path, name, *inner), one) for inner, one in own.items())
    elif value is not None:
        yield path, Value(list(value) if isinstance(value, tuple) else value, is_stated)
    elif path[-1] in _WORDS_FOR_NONE:
        yield path, Value(_WORDS_FOR_NONE[path[-1]], is_stated)


_DETAIL_DEFAULTS = dict(_flattened(keys.Detail.model_construct(), is_stated=False))
