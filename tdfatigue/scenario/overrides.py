"""Keys that are set from outside a scenario, as by `--set detail.deck.scf=1.3`."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from tdfatigue.errors import InputError, Problems, require_type, suggest, warn
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.formats.sources import Source
from tdfatigue.scenario.key_paths import EVERY, Key, parse_key
from tdfatigue.scenario.python_input import plain_values

# Where `apply_overrides` holds the overrides of details that are not in the scenario's own text
ROWS = "detail_rows"

# The key that text stands for, where a scenario may give it in place of a table. Else it is `file`.
_SHORT_FOR = {"scatter": "name", "spectrum": "name", "mean_stress_correction": "method"}
# These are 1 where the scenario leaves them out, and so can be moved anywhere.
_FACTORS = ("scf", "hs_factor")
_LISTS = ("condition", "detail", "phase", "route", "rosette", "heavy_weather", "hot_spot")


@dataclass(frozen=True)
class Move:
    """In place of a value: the scenario's own number times `factor`, plus `step`.

    Where the scenario has no such number, nothing changes.
    """

    factor: float = 1.0
    step: float = 0.0

    def of(self, number: Any) -> Any:
        return number * self.factor + self.step

    def __str__(self) -> str:
        return f"{self.step:+g}" if self.step else f"{100 * (self.factor - 1):+g}%"


class Override(NamedTuple):
    """A key as the user spelt it, what that leads to, and its new value. None leaves it out."""

    spelling: str
    key: Key
    value: Any

    @property
    def is_of_a_detail(self) -> bool:
        return self.key.steps[0] == "detail" and len(self.key.steps) > 1

    def __str__(self) -> str:
        option = "--vary" if isinstance(self.value, Move) else "--set"
        return f"{option} {self.spelling}={as_text(recorded(self.value)):.80}"


def apply_overrides(written: dict[str, Any], overrides: Mapping[str, object]) -> dict[str, Any]:
    """The effective keys: a copy of a scenario's keys as `written`, after these overrides.

    `overrides` is a mapping such as results.json has under that name. No file is read.

    The rows of `detail_table` and the hot spots of a stress field are not among the written keys.
    Their overrides are held under the extra key `ROWS`, by the detail's name or "*", and then by
    the rest of the key: `{"detail_rows": {"*": {"curve": "abs:E"}, "1201": {"stiffener.scf": 2}}}`.
    An override of `detail.*` is both there and in each [[detail]].
    """
    parsed = parse_overrides(overrides)
    effective = with_overrides(written, parsed)
    for one in parsed:
        if _reaches_rows(effective, one):
            _, name, *rest = one.key.steps
            effective.setdefault(ROWS, {}).setdefault(name, {})[".".join(rest)] = one.value
    return effective


def parse_overrides(overrides: Mapping[str, object] | None) -> list[Override]:
    """In the order in which they apply: a table before its keys, and `*` before a name."""
    require_type("overrides", overrides, Mapping | None, 'a dict such as {"detail.deck.scf": 1.3}')
    problems = Problems()
    parsed: dict[tuple[str, ...], Override] = {}
    for spelling, value in (overrides or {}).items():
        with problems.gather(f"--set {spelling!s:.200}"):
            key = parse_key(spelling)
            if key.steps[2:] == ("name",) and key.steps[0] in ("condition", "detail", "phase"):
                raise InputError("other keys go by this name, so change it in the scenario itself.")
            if earlier := parsed.get(key.steps):
                raise InputError(f"this key is also given as {earlier.spelling}. Give it once.")
            value = value if isinstance(value, Move) else plain_values(value, spelling)
            parsed[key.steps] = Override(spelling, key, value)
    problems.raise_any()
    return [
        parsed[steps] for steps in sorted(parsed, key=lambda one: (len(one), -one.count(EVERY)))
    ]


def with_overrides(written: dict[str, Any], overrides: Sequence[Override]) -> dict[str, Any]:
    """A copy of the written keys, with all but what `detail_overrides.py` has to set."""
    effective: dict[str, Any] = plain_values(written)
    problems = Problems()
    places: dict[str, set[tuple[str, ...]]] = {}
    for one in overrides:
        steps, has_rows = one.key.steps, _reaches_rows(effective, one)
        is_move = isinstance(one.value, Move)
        # A detail's number can be moved only once the defaults have been filled in.
        if (is_move and one.is_of_a_detail) or (has_rows and steps[1] != EVERY):
            continue
        with problems.gather(str(one)):
            found = set(set_value(effective, steps, one))
            if has_rows or (is_move and (found or EVERY in steps)):
                continue
            if not found and one.value is None:
                warn_of_absent_key(one)
            elif not found:
                raise InputError(f"the scenario states no such {'number' if is_move else 'key'}.")
            for earlier, own in places.items():
                if own and own <= found:
                    raise InputError(f"it leaves nothing for {earlier} to change. Remove one.")
                own -= found
            places[one.spelling] = found
    problems.raise_any()
    return effective


def warn_of_absent_key(override: Override) -> None:
    """Leaving out a key that is not there is no fault: a sweep may set "without" beside "with"."""
    warn(f"The override of {override.spelling} changes nothing, as that key is not stated.")


def _reaches_rows(written: dict[str, Any], override: Override) -> bool:
    """Whether it may be meant for a row of the table of details, or a hot spot of a field."""
    if not override.is_of_a_detail or override.key.steps[1] in _item_names(written.get("detail")):
        return False
    conditions = written.get("condition")
    has_field = isinstance(conditions, list) and any(
        isinstance(one, dict) and one.get("stress_field") for one in conditions
    )
    return bool(has_field or written.get("detail_table"))


def _item_names(items: object) -> list[str]:
    """Items with no name, such as the legs of a route, are counted from 1."""
    return [
        str(item.get("name", number) if isinstance(item, dict) else number)
        for number, item in enumerate(items if isinstance(items, list) else (), 1)
    ]


def set_value(
    outer: Any, steps: Sequence[str], override: Override, place: tuple[str, ...] = ()
) -> list[tuple[str, ...]]:
    """Set the value at the end of these steps from a table or list. Returns each place changed."""
    step, *rest = steps
    if isinstance(outer, list):
        names = _item_names(outer)
        if step != EVERY and step not in names:
            raise InputError(f"there is no {place[-1]} '{step}'. {suggest(step, names)}")
        named = [pair for pair in zip(names, outer, strict=True) if step in (EVERY, pair[0])]
        return [
            found
            for name, item in named
            for found in set_value(item, rest, override, (*place, name))
        ]
    if not isinstance(outer, dict):
        raise InputError(f"{place[-1]} is no table of keys here. Give its whole value.")
    if step == EVERY:
        return [
            found for key in [*outer] for found in set_value(outer, [key, *rest], override, place)
        ]
    if not rest:
        return [(*place, step)] if _set_key(outer, step, override) else []
    if (inner := outer.get(step)) is None:
        if isinstance(override.value, Move):
            return []
        inner = [] if step in _LISTS else {}
    elif isinstance(inner, Source):
        inner = {"file": inner} | ({"name": "tabulated"} if step == "spectrum" else {})
    elif isinstance(inner, str) and not step.endswith("curve"):
        inner = {_SHORT_FOR.get(step, "file"): inner}
    if found := set_value(inner, rest, override, (*place, step)):
        outer[step] = inner
    return found


def _set_key(table: dict[str, Any], key: str, override: Override) -> bool:
    value = override.value
    if isinstance(value, Move):
        own = 1.0 if table.get(key) is None and key in _FACTORS else table.get(key)
        if isinstance(own, bool) or not isinstance(own, int | float):
            return False
        is_whole = float not in override.key.types and int in override.key.types
        table[key] = round(value.of(own)) if is_whole else value.of(own)
    elif value is None and key != "spreading":  # There, None could be meant as "none".
        return table.pop(key, None) is not None
    else:
        table[key] = plain_values(value)
    return True


@contextmanager
def naming_overrides(source: str, overrides: Sequence[Override]) -> Iterator[None]:
    """Put the scenario's name before each problem, with the overrides that may have caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(*(_named(source, overrides, one) for one in error.problems)) from None


def _named(source: str, overrides: Sequence[Override], problem: str) -> str:
    named = [one for one in overrides if re.search(_as_word(one.key.steps[-1]), problem)]
    causes = "" if problem.startswith("--") else " ".join(map(str, named or overrides))
    place = " with ".join(filter(None, [source, causes]))
    return f"{place}: {problem}" if place else problem


def _as_word(text: str) -> str:
    return rf"(?<!\w){re.escape(text)}(?!\w)"


def recorded(value: object) -> Any:
    """A value as results.json holds it. A file or an object goes by its name."""
    if isinstance(value, SNCurve):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: recorded(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return list(map(recorded, value))
    is_number = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if value is None or is_number else str(value)


def as_text(value: object) -> str:
    """A recorded value as it could be given to --set."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {as_text(one)}' for key, one in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    return value if isinstance(value, str) else json.dumps(value)
