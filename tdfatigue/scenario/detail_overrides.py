"""Overrides of details that the scenario's text does not hold: rows of a table, and hot spots."""

from collections.abc import Collection, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, Problems, suggest
from tdfatigue.scenario import keys
from tdfatigue.scenario.detail_table import Entry, KeyPath, is_weight
from tdfatigue.scenario.key_paths import EVERY
from tdfatigue.scenario.overrides import Move, Override, set_value, warn_of_absent_key
from tdfatigue.scenario.parsing import check_keys

# Finding the nearest of more names than this would take seconds.
_MOST_NAMES_COMPARED = 5000


def with_detail_overrides(
    entries: list[Entry], overrides: Sequence[Override], done: Collection[str], problems: Problems
) -> list[Entry]:
    """The entries after these overrides of `detail`, which the details in `done` have had."""
    for override in overrides:
        name = override.key.steps[1]
        if name in done:
            continue
        with problems.gather(str(override)):
            parts = [part for entry in entries for part in _parted(entry, name)]
            wanted = [name in (EVERY, one.names[0]) and one.names[0] not in done for one in parts]
            if name != EVERY and not any(wanted):
                names = chain.from_iterable(one.names for one in entries)
                cure = suggest(name, islice(names, _MOST_NAMES_COMPARED))
                raise InputError(f"there is no detail '{name}'. {cure}")
            entries = [
                _changed(part, override) if is_wanted else part
                for part, is_wanted in zip(parts, wanted, strict=True)
            ]
            if name != EVERY and entries == parts:
                if override.value is not None:
                    raise InputError("the detail has no such key to change.")
                warn_of_absent_key(override)
    return entries


def _parted(entry: Entry, name: str) -> Iterator[Entry]:
    """The entry, or else the detail of this name and then the others."""
    named = entry.names == name
    for rows in (named, ~named) if named.any() and not named.all() else ():
        part = entry.at(rows)
        yield replace(part, keys=_keys_of_the_first(part))
    if named.all() or not named.any():
        yield entry


def _keys_of_the_first(entry: Entry) -> keys.Detail:
    own = entry.keys.model_copy(update={"name": entry.names[0]}, deep=True)
    for (key, *part, channel), values in entry.weights.items():
        weights = getattr(own, key)
        (getattr(weights, part[0]) if part else weights)[channel] = float(values[0])
    return own


def _changed(entry: Entry, override: Override) -> Entry:
    """The entry with the new value, checked as a [[detail]] is."""
    steps, own = override.key.steps[2:], entry.keys
    if steps[0] in keys.STRESS_KEYS and entry.spots[0] >= 0:
        if isinstance(override.value, Move):
            return entry
        raise InputError(f"{entry.place} takes its stress from the stress field. Set its scf.")
    written = {key: getattr(own, key) for key in own.model_fields_set}
    if steps[1:] and steps[0] in written:
        written |= deepcopy(own.model_dump(include={steps[0]}, exclude_unset=True))
    changed = set_value(written, steps, override)
    if not changed:
        return entry
    faults = Problems()
    checked = check_keys(keys.Detail, written, faults)
    if faults.found or checked is None:
        raise InputError(*(f"{entry.place}.{fault}" for fault in faults.found))
    if steps[0] not in keys.STRESS_KEYS or not entry.weights:
        return replace(entry, keys=checked)
    return replace(entry, keys=checked, weights=_weights(entry, checked, changed, override.value))


def _weights(
    entry: Entry, checked: keys.Detail, changed: list[KeyPath], value: object
) -> dict[KeyPath, Array]:
    """Each row keeps its own weights, but for those that were `changed`."""
    weights = {}
    for path, first in _leaves(checked.model_dump(include=set(keys.STRESS_KEYS))):
        is_changed = any(path[: len(place)] == place for place in changed)
        if path in entry.weights and (isinstance(value, Move) or not is_changed):
            own = entry.weights[path]
            weights[path] = value.of(own) if is_changed and isinstance(value, Move) else own
        elif is_weight(path):
            weights[path] = np.full(len(entry.names), first, float)
    return weights


def _leaves(table: dict[str, Any], path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*path, key))
        else:
            yield (*path, key), value
