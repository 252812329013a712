"""The keys of every detail: from [[detail]], the table and the stress field, with the defaults."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tdfatigue import limits
from tdfatigue.errors import Problems, quoted, warn
from tdfatigue.scenario import keys
from tdfatigue.scenario.consistency import require_unique
from tdfatigue.scenario.curves import UNWELDED_JOINT
from tdfatigue.scenario.detail_overrides import with_detail_overrides
from tdfatigue.scenario.detail_table import Entry, read_detail_table
from tdfatigue.scenario.fields import Fields
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.overrides import Move, Override

# A detail that states one key of a pair takes no default for the other, as the two would clash.
_RIVALS = (("joint", "thickness_exponent"), ("mean_stress_factor", "mean_stress_correction"))


def detail_entries(
    scenario: keys.Scenario,
    fields: Fields,
    inputs: Inputs,
    overrides: Sequence[Override],
    problems: Problems,
) -> list[Entry]:
    """The valid entries. A hot spot of the field takes the keys of any detail of its name."""
    entries = [Entry.of(one, place) for place, one in enumerate(scenario.detail)]
    of_details = [one for one in overrides if one.is_of_a_detail]
    settings = [one for one in of_details if not isinstance(one.value, Move)]
    has_curve = getattr(scenario.detail_defaults, "curve", None) or any(
        one.key.steps[2] == "curve" for one in settings
    )
    if scenario.detail_table:
        with problems.gather("detail_table"):
            source = inputs.find(scenario.detail_table)
            entries += read_detail_table(source, scenario, len(entries), not has_curve, problems)
    elif not entries and not len(fields.ids) and not problems.found:
        problems.found.append("there is no detail; add a [[detail]] or a detail_table.")
    with problems.gather("detail"):
        require_unique(name for entry in entries for name in entry.names.tolist())
    if len(fields.ids):
        entries = list(_with_hot_spots(entries, fields, problems))
    limits.DETAILS.check(sum(len(entry.names) for entry in entries))
    listed = {one.name for one in scenario.detail}
    entries = with_detail_overrides(entries, settings, listed, problems)
    defaults = _defaults(scenario.detail_defaults, problems)
    complete = []
    for entry in entries:
        has_plane_stress = entry.spots[0] >= 0 and fields.components
        own = _with_defaults(entry.keys, defaults, fields.components if has_plane_stress else ())
        if own.curve is not None:
            taken = frozenset(own.model_fields_set - entry.keys.model_fields_set)
            complete.append(replace(entry, keys=own, defaulted=taken))
        elif len(entry.names) == 1 and entry.spots[0] < 0:
            problems.found.append(f"{entry.place}.curve: this key is missing; add it.")
        else:
            cure = 'Add detail_defaults = { curve = "..." }, or a curve in detail_table.'
            problems.found.append(f"{entry.place}: there is no S-N curve. {cure}")
    for key in ("weld_direction_deg", "parallel_curve"):
        if key in defaults and all(getattr(entry.keys, key) is None for entry in complete):
            warn(f"detail_defaults.{key} is not used, as no detail has the plane stress for it.")
    moves = [one for one in of_details if isinstance(one.value, Move)]
    return with_detail_overrides(complete, moves, (), problems)


def _with_hot_spots(entries: list[Entry], fields: Fields, problems: Problems) -> Iterator[Entry]:
    """The entries, parted into hot spots and others, and then the hot spots that have none."""
    spot_of = {name: spot for spot, name in enumerate(fields.ids.tolist())} if entries else {}
    unnamed, strangers = np.full(len(fields.ids), True), []
    # The hot spots follow the other details in the order of their file, so that it is read in turn.
    first_place = 1 + max((int(entry.places.max()) for entry in entries), default=0)
    for entry in entries:
        spots = np.array([spot_of.get(name, -1) for name in entry.names.tolist()])
        unnamed[spots[spots >= 0]] = False
        stresses = [key for key in keys.STRESS_KEYS if getattr(entry.keys, key)]
        if (spots < 0).any() and stresses:
            yield entry.at(spots < 0)
        else:
            strangers += entry.names[spots < 0].tolist()
        if (spots >= 0).any():
            own = replace(entry, spots=spots, places=first_place + spots).at(spots >= 0)
            if stresses and not entry.is_unstressed:
                problems.found.append(
                    f"{own.place}: it is a hot spot of the stress field, and has {stresses[0]} as "
                    "well. Remove that, or rename the detail."
                )
            yield replace(own, keys=own.keys.model_copy(update={"stress": {}}), weights={})
    if strangers:
        problems.found.append(
            f"details with no stress must be ids of the stress field, and these are not: "
            f"{quoted(strangers)} ({len(strangers):,} in all). Its ids are written like "
            f"{quoted(fields.ids[:3])}. Correct the names, or remove those details."
        )
    if len(spots := np.flatnonzero(unnamed)):
        first = keys.Detail.model_construct(name=fields.ids[spots[0]])
        yield Entry(first, fields.ids[spots], first_place + spots, spots, {})


def _defaults(defaults: keys.DetailDefaults | None, problems: Problems) -> dict[str, object]:
    stated = {key: getattr(defaults, key) for key in defaults.model_fields_set} if defaults else {}
    for key in ("name", *keys.STRESS_KEYS):
        if stated.pop(key, None) is not None:
            problems.found.append(f"detail_defaults.{key}: each detail has its own. Remove it.")
    return stated


def _with_defaults(
    entry: keys.Detail, defaults: dict[str, object], components: tuple[str, ...]
) -> keys.Detail:
    """The entry with each default that it leaves open and that can apply to it."""
    stated = entry.model_fields_set
    taken = {key: value for key, value in defaults.items() if key not in stated}
    for pair in _RIVALS:
        for key in pair if stated.intersection(pair) else ():
            taken.pop(key, None)
    if not (entry.plane_stress or "xx" in components):
        taken.pop("weld_direction_deg", None)
    has_weld = entry.weld_direction_deg is not None or "weld_direction_deg" in taken
    turns = entry.principal and entry.principal.direction_deg is None
    if not (has_weld or turns or "normal" in components):
        taken.pop("parallel_curve", None)
    if "curve" in stated and entry.curve != defaults.get("curve", entry.curve):
        # These describe the default's class of detail, and would flatter a weaker one.
        for key in ("corrosive_curve", "parent_material"):
            taken.pop(key, None)
        if taken.get("joint") == UNWELDED_JOINT:
            del taken["joint"]
    if "corrosive_fraction" in stated and not entry.corrosive_fraction:
        taken.pop("corrosive_curve", None)
    return entry.model_copy(update=taken) if taken else entry
