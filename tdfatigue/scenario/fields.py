"""The stress fields of a scenario, which must all have the same hot spots."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, Problems, quoted, warn
from tdfatigue.formats.field import StressField, read_field
from tdfatigue.formats.sources import Source
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs, identity
from tdfatigue.scenario.response import FIELD, FieldStress

# These act on channels or come with their own, and so would leave a field's stress as it is.
_KEYS_FOR_CHANNELS = ("records", "whipping", "amplify", "low_frequency")


class Fields(NamedTuple):
    """The hot spots' `ids`, the `components` of their stress, and each field by its table's id."""

    ids: Array
    components: tuple[str, ...]
    by_entry: dict[int, FieldStress]

    def of(self, entry: keys.StressField | None) -> FieldStress | None:
        return self.by_entry[id(entry)] if entry else None


NO_FIELDS = Fields(np.empty(0, object), (), {})


def read_fields(
    scenario: keys.Scenario,
    phases: list[keys.Phase],
    inputs: Inputs,
    progress: Callable[[str, int, int], None] | None,
) -> Fields:
    """Read every stress field. Nothing else can be checked without them, so faults are raised."""
    speeds, problems = list(_speeds(scenario, phases)), Problems()
    given = [(place, speed.stress_field) for place, speed in speeds if speed.stress_field]
    given += [
        (f"{place}.rigid_{FIELD}", one) for place, s in speeds if (one := s.rigid_stress_field)
    ]
    if not given:
        return NO_FIELDS
    for place, speed in speeds:
        with problems.gather(place):
            _check_keys(speed)
    problems.raise_any()
    read: dict[object, StressField] = {}
    by_entry: dict[int, FieldStress] = {}
    for place, entry in given:
        key = place if place.endswith(FIELD) else f"{place}.{FIELD}"
        with problems.gather(key):
            source, options = inputs.find(entry.file), entry.model_dump(exclude={"file"})
            if (same := (identity(source), *options.values())) not in read:
                read[same] = inputs.read_once(same, partial(_read, source, options, progress))
            first = next(iter(read.values()))
            by_entry[id(entry)] = FieldStress(key, read[same], _places(read[same], first))
    problems.raise_any()
    for place, speed in speeds:
        runs = [by_entry[id(one)] for one in (speed.stress_field, speed.rigid_stress_field) if one]
        if runs[1:] and runs[0].source is runs[1].source:
            warn(f"{place}: {FIELD} and rigid_{FIELD} are the same file, and so show no springing.")
    return Fields(first.ids, first.components, by_entry)


def _read(
    source: Source,
    options: dict[str, Any],
    progress: Callable[[str, int, int], None] | None,
    _: Inputs,
) -> StressField:
    return read_field(source, **options, progress=progress)


def _speeds(scenario: keys.Scenario, phases: list[keys.Phase]) -> Iterator[tuple[str, keys.Speed]]:
    """Each table that may have a stress field, after its place in the scenario."""
    services = [("", scenario.condition), *((f"phase[{p.name}].", p.condition) for p in phases)]
    for prefix, conditions in services:
        for condition in conditions:
            yield (place := f"{prefix}condition[{condition.name}]"), condition
            for number, speed in enumerate(condition.heavy_weather, 1):
                yield f"{place}.heavy_weather[{number}]", speed


def _check_keys(speed: keys.Speed) -> None:
    if not speed.stress_field:
        raise InputError(
            f"it has no {FIELD}, though another condition, speed or run has one. Give each its own."
        )
    if speed.rigid_transfer and not speed.rigid_stress_field:
        raise InputError(f"with rigid_transfer, the hot spots need a rigid_{FIELD} too.")
    for key in _KEYS_FOR_CHANNELS:
        if getattr(speed, key, None):
            raise InputError(
                f"{key} would not reach the hot spots of a {FIELD}, as it works on channels. Give "
                "their stress per unit of each channel in detail_table instead."
            )
    for name in (*speed.transfer, *speed.rigid_transfer, *getattr(speed, "static", ())):
        if name.partition(".")[0] == FIELD:
            raise InputError(f"'{name}' cannot be the name of a channel beside a {FIELD}.")


def _places(field: StressField, first: StressField) -> Array:
    """The position in this field of each hot spot of the first one."""
    if field.components != first.components:
        own, others = (", ".join(one.components) or "one stress" for one in (field, first))
        raise InputError(
            f"{field.name} has {own}, but {first.name} has {others}. Export the same from both."
        )
    if np.array_equal(field.ids, first.ids):
        return np.arange(len(first.ids))
    for lacking, having in ((field, first), (first, field)):
        known = set(lacking.ids.tolist())
        if missing := [name for name in having.ids.tolist() if name not in known]:
            raise InputError(
                f"{lacking.name} lacks {len(missing):,} of the ids of {having.name}, such as "
                f"{quoted(missing)}. Export the same hot spots for every condition."
            )
    place = {name: position for position, name in enumerate(field.ids.tolist())}
    return np.array([place[name] for name in first.ids.tolist()])
