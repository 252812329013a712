"""What differs in the inputs of some runs: the version, the keys, the files, a table's rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from tdfatigue.errors import warn
from tdfatigue.scenario.key_paths import EVERY
from tdfatigue.scenario.keys import STRESS_KEYS
from tdfatigue.scenario.overrides import as_text
from tdfatigue.study.compared_run import ComparedRun
from tdfatigue.study.differences_in_keys import (
    UNKNOWN,
    KeyPath,
    RunKeys,
    Value,
    checked_scenario,
)

# These keys hold words for the reader, which name no file and change no damage.
WORDS_ONLY = ("title", "report", "accept")

_LISTS = ("condition", "detail", "phase")
_CHECKSUM_DIGITS = 10


class Difference(NamedTuple):
    """One input, with its value in each run or None where it has none.

    `kind` is version, key, file, or row: a key of a detail that comes from a table of details.
    """

    kind: str
    path: KeyPath
    values: tuple[Value | None, ...]

    @property
    def name(self) -> str:
        return self.path[0] if self.kind == "file" else spelt(self.path)

    def sets_apart(self, run: ComparedRun) -> bool:
        """Whether it differs between the first run and this one."""
        return _differ([self.values[0], self.values[run.number - 1]])


def spelt(path: KeyPath) -> str:
    """A key as --set takes it. A name that could be misread is in quotes."""
    return ".".join(f'"{step}"' if re.search(r"""[.\[='"]""", step) else step for step in path)


def shown_value(one: Value | None) -> str:
    """A value with all its digits, so that two different ones never look alike."""
    if one is None or one.value is None:
        return "absent"
    return as_text(_shortened(one.value)) + ("" if one.is_stated else " (default)")


def _shortened(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_shortened, value))
    return f"{value:g}" if isinstance(value, float) and float(f"{value:g}") == value else value


def input_differences(runs: Sequence[ComparedRun]) -> list[Difference]:
    """Every input that is not the same in all the runs."""
    checked = list(map(checked_scenario, runs))
    for run in (run for run, one in zip(runs, checked, strict=True) if one is None):
        warn(
            f"This version would refuse the keys of run {run.number}, so all keys are compared as "
            "written. A default that is written out then shows as a difference."
        )
    scenarios: Sequence[Any] = checked if all(checked) else [run.written for run in runs]
    settings = list(map(RunKeys, runs, scenarios))
    versions = tuple(Value(run.results["version"]) for run in runs)
    found = [Difference("version", ("version",), versions)] if _differ(versions) else []
    files = list(map(_input_files, settings))
    found += [*_of_keys(settings), *_of_files(files)]
    tables = list(map(_table_checksums, settings, files))
    if any(one != tables[0] for one in tables):
        known = {one.path for one in found}
        found += (one for one in _of_rows(settings) if one.path not in known)
    return found


def _differ(values: Sequence[Value | None]) -> bool:
    plain = [one.value if one else None for one in values]
    return any(one != plain[0] for one in plain)


def _of_keys(settings: Sequence[RunKeys]) -> Iterator[Difference]:
    """A detail that some run lacks is one difference, and not one for each of its keys."""
    stated = (path for one in settings for path, own in one.values.items() if own.is_stated)
    # The keys of one table or item stand together, whichever run states them.
    tables: dict[KeyPath, list[KeyPath]] = {}
    for path in dict.fromkeys(stated):
        tables.setdefault(path[: 1 + (path[0] in _LISTS)], []).append(path)
    for table, paths in tables.items():
        has = [True] * len(settings)
        if table[0] == "detail" and table[1] != EVERY:
            has = [table[1] in one.run.details.index for one in settings]
        if not all(has):
            yield Difference("key", table, tuple(Value("given") if own else None for own in has))
        for path in paths:
            values = [one.at(path) if own else None for one, own in zip(settings, has, strict=True)]
            if _differ(list(compress(values, has))):
                yield Difference("key", path, tuple(values))


def _file_name(path: str) -> str:
    """The last part of a path, however a scenario may spell it."""
    return PureWindowsPath(path).name.casefold()


def _input_files(setting: RunKeys) -> dict[str, str]:
    """The checksums, less that of the scenario's own file, whose keys are compared instead.

    That file comes first. So would a file that a key names, if the scenario was a mapping.
    """
    files = dict(setting.run.results["inputs"])
    first = next(iter(files), "")
    texts = (one.value for path, one in setting.values.items() if path[0] not in WORDS_ONLY)
    if not any(isinstance(one, str) and _file_name(one) == _file_name(first) for one in texts):
        files.pop(first, None)
    return files


def _table_checksums(setting: RunKeys, files: Mapping[str, str]) -> list[str]:
    if not (table := setting.at(("detail_table",))):
        return []
    return [one for name, one in files.items() if _file_name(name) == _file_name(table.value)]


def _of_files(files: Sequence[Mapping[str, str]]) -> Iterator[Difference]:
    """Each file goes by its name in the first run, if it is there under any name."""
    first, *others = files
    rows: dict[str, list[str | None]] = {
        name: [one[:_CHECKSUM_DIGITS]] * len(files) for name, one in first.items()
    }
    for place, own in enumerate(others, 1):
        gone: dict[str, list[str]] = {}
        for name in first:
            if name not in own:
                gone.setdefault(first[name], []).append(name)
                rows[name][place] = None
        for name, checksum in own.items():
            short = checksum[:_CHECKSUM_DIGITS]
            if name in first:
                rows[name][place] = short if checksum == first[name] else f"{short} (changed)"
            elif gone.get(checksum):
                rows[gone[checksum].pop(0)][place] = f"{short} (renamed to {name})"
            else:
                rows.setdefault(name, [None] * len(files))[place] = f"{short} (added)"
    for name, texts in rows.items():
        if len(set(texts)) > 1:
            yield Difference("file", (name,), tuple(Value(one) if one else None for one in texts))


def _of_rows(settings: Sequence[RunKeys]) -> Iterator[Difference]:
    """The inputs that the results hold of the details in a table, in order of rank."""
    left_out = STRESS_KEYS if any(one.run.is_large for one in settings) else ()
    if left_out:
        warn(
            "The results of a large model do not hold each row's stress, modulus or stiffener, so "
            "a change to those in the table of details is not listed."
        )
    names = [one.run.details.index.tolist() for one in settings]
    known = list(map(set, names))
    found: dict[tuple[int, ...], list[tuple[KeyPath, tuple[Value | None, ...]]]] = {}
    for name in dict.fromkeys(name for own in names for name in own):
        if all(("detail", name) in one.items for one in settings):
            continue
        held = [
            one.held_inputs(name) if name in own else None
            for one, own in zip(settings, known, strict=True)
        ]
        if (kinds := tuple(map(id, held))) not in found:
            found[kinds] = [one for one in _of_row(held) if one[0][0] not in left_out]
        for path, values in found[kinds]:
            yield Difference("row", ("detail", name, *path), values)


def _of_row(
    held: Sequence[Mapping[KeyPath, Value] | None],
) -> Iterator[tuple[KeyPath, tuple[Value | None, ...]]]:
    """`held` has one detail's inputs in each run, or None where the run lacks that detail."""
    present = [one for one in held if one is not None]
    for path in dict.fromkeys(key for one in present for key, own in one.items() if own.is_stated):
        values = [one.get(path) for one in present if one.get(path) != Value(UNKNOWN)]
        if _differ(values):
            yield path, tuple(one.get(path) if one else None for one in held)
