"""KEY=VALUE as it is typed on a command line, where a shell may have taken the quotes off."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from tdfatigue.errors import InputError, Problems
from tdfatigue.scenario.key_paths import Key, parse_key
from tdfatigue.scenario.parsing import parse_toml

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(inf|nan)", re.ASCII)
_WORDS = {"true": True, "false": False, "null": None}
_DEEPEST = 20


def read_settings(texts: Iterable[str] | None) -> dict[str, Any]:
    """The overrides of `--set KEY=VALUE`."""
    return {
        spelling: values[0]
        for spelling, values in read_pairs("--set", texts, one_value=True).items()
    }


def read_pairs(
    option: str, texts: Iterable[str] | None, one_value: bool = False
) -> dict[str, list[Any]]:
    """The values of each `KEY=A,B,C`. Commas in brackets, braces or quotes part no values."""
    problems, found = Problems(), {}
    for text in texts or ():
        with problems.gather(f"{option} {text:.200}"):
            spelling, key, rest = _key_and_rest(text)
            if spelling in found:
                raise InputError("this key is given twice. Give it once.")
            parts = [rest] if one_value else _split(rest)
            found[spelling] = [_value(part, key.is_text) for part in parts]
            if key.may_be_number and re.fullmatch(r"[+-]?\d+,\d+", parts[0].strip()):
                raise InputError("write a decimal point, not a comma. Only --over takes several.")
    problems.raise_any()
    return found


def _key_and_rest(text: str) -> tuple[str, Key, str]:
    """A name may hold an equals sign, so the key ends at the first that follows a whole key."""
    faults = []
    for equals in re.finditer("=", text):
        spelling = text[: equals.start()].strip()
        try:
            return spelling, parse_key(spelling), text[equals.end() :]
        except InputError as error:
            faults.append(error)
    raise faults[0] if faults else InputError("write KEY=VALUE, such as design_life_years=30.")


def _value(text: str, is_text: bool = False, depth: int = 0) -> Any:
    """A TOML value, except that text needs no quotes, and that null leaves a key out."""
    if not (text := text.strip()):
        raise InputError("a value is missing. To leave a key out, give it the value null.")
    if text[0] == text[-1] and text[0] in "\"'" and text[1:]:
        with suppress(InputError):
            return parse_toml(f"value = {text}")["value"]
        return text[1:-1]
    if is_text and text != "null":
        return text
    if text[0] in "[{":
        if text[0] + text[-1] not in ("[]", "{}") or depth > _DEEPEST:
            raise InputError(f"the brackets of {text:.60} do not match. Put it all in quotes.")
        items = _split(text[1:-1].strip().removesuffix(",")) if text[1:-1].strip() else []
        if text[0] == "[":
            return [_value(item, depth=depth + 1) for item in items]
        return _table(items, depth + 1)
    if _NUMBER.fullmatch(text):
        return int(text) if re.fullmatch(r"[+-]?[\d_]{1,30}", text) else float(text)
    return _WORDS.get(text, text)


def _table(items: list[str], depth: int) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for item in items:
        name, *rest = _split(item, "=")
        if not rest:
            raise InputError(f"'{item.strip()}' is not KEY = VALUE. Numbers need a decimal point.")
        *outer, key = (_value(step, is_text=True) or "null" for step in _split(name, "."))
        inner = table
        for step in outer:
            inner = inner.setdefault(step, {}) if isinstance(inner, dict) else inner
        if not isinstance(inner, dict) or key in inner:
            raise InputError(f"{name.strip()} is given twice in one table. Give it once.")
        inner[key] = _value("=".join(rest), depth=depth)
    return table


def _split(text: str, mark: str = ",") -> list[str]:
    """The parts between those marks that stand in no brackets and no quotes."""
    ends = [*_bare_marks(text, mark), len(text)]
    return [text[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]


def _bare_marks(text: str, mark: str) -> Iterator[int]:
    depth = 0
    # An apostrophe inside a word, as in owner's.csv, opens no quotation.
    for token in re.finditer(r"""(?<!\w)(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", text, re.DOTALL):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == mark and depth == 0:
            yield token.start()
