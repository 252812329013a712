"""A key as the user spells it, such as detail.deck.scf, and the steps that lead to its value.

A name may hold dots, brackets and equals signs. So it is the tables of `keys` that decide where a
name ends: before the first dot after which the rest is a key.
"""

import re
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from tdfatigue.errors import InputError, suggest
from tdfatigue.scenario import keys

EVERY = "*"
_LONGEST_KEY = 1000
_HOMES: dict[str, type[keys.Keys]] = {
    "detail.NAME": keys.Detail,
    "condition.NAME": keys.Condition,
    "climate": keys.Climate,
    "simulation": keys.Simulation,
}
_WORD = re.compile(r"\.([^.\[]*)(.*)", re.DOTALL)


class Key(NamedTuple):
    """`steps` are keys and names, of which `EVERY` stands for all the items of a list or table.

    `types` are those that the value may have.
    """

    steps: tuple[str, ...]
    types: tuple[Any, ...]

    @property
    def is_text(self) -> bool:
        """Whether its value is text, even where that looks like a number."""
        return str in self.types and not {int, float} & set(self.types)

    @property
    def may_be_number(self) -> bool:
        return bool({int, float, Any} & set(self.types))


def parse_key(key: object) -> Key:
    """Read `condition.laden.speed_m_s`, or the same with `[laden]` or `."laden"`."""
    if not isinstance(key, str) or len(key) > _LONGEST_KEY:
        raise InputError('give the key as text, such as "detail.deck.scf".')
    return _in_table(keys.Scenario, f".{key.strip()}")


def _in_table(table: type[keys.Keys], text: str) -> Key:
    match = _WORD.fullmatch(text)
    word, rest = match.groups() if match else (text, "")
    if word not in table.model_fields:
        raise InputError(f"'{word}' is an unknown key. {_nearest(word, table)}")
    field = table.model_fields[word]
    if not rest:
        return Key((word,), tuple(_types(field.annotation)))
    inner = _in_value(field.annotation, word, rest)
    return inner._replace(steps=(word, *inner.steps))


def _nearest(word: str, table: type[keys.Keys]) -> str:
    """A key of an inner table, given as if it were at the top, gets its whole path."""
    for home, inner in _HOMES.items():
        if table is keys.Scenario and word in inner.model_fields:
            return f"Did you mean '{home}.{word}'?"
    return suggest(word, table.model_fields)


def _in_value(annotation: object, word: str, text: str) -> Key:
    """The rest of a key, after the `word` whose value is of this type."""
    kind = next(_types(annotation))
    if _is_table(kind):
        return _in_table(kind, text)
    if kind is Any:  # A constant of an S-N curve, which is checked when the curve is read
        return Key((text[1:],), (Any,))
    item = get_args(kind)[-1] if get_args(kind) else None
    if get_origin(kind) is dict or (get_origin(kind) is list and _is_table(item)):
        return _in_item(item, word, text, may_end=get_origin(kind) is dict)
    raise InputError(f"{word} has no keys of its own. Give its whole value.")


def _in_item(item: object, word: str, text: str, may_end: bool) -> Key:
    kind, faults = next(_types(item)), []
    for name, rest in _names(text):
        try:
            if rest:
                inner = _in_value(item, name, rest)
                return inner._replace(steps=(name, *inner.steps))
        except InputError as error:
            # The fault that follows a known key says more than that of any other reading.
            known = _is_table(kind) and re.split(r"[.\[]", rest)[1] in kind.model_fields
            faults.append((known, len(name), error))
        # After a table's name, a last word that is no key is more likely misspelt than a name.
        if not rest and may_end and not ("." in text[1:] and _is_table(kind)):
            return Key((name,), tuple(_types(item)))
    if faults:
        raise max(faults, key=lambda fault: fault[:2])[2]
    raise InputError(f"name one item of {word} and its key, as in {word}.NAME.KEY.")


def _names(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part the text into a name and the rest, from the shortest name to the longest."""
    marks = {"[": "]", '."': '"', ".'": "'", ".": ""}
    opening = next((mark for mark in marks if text.startswith(mark)), "")
    for end in re.finditer(rf"{re.escape(marks.get(opening, ''))}(?=[.\[]|$)", text):
        if name := text[len(opening) : end.start()]:
            yield name, text[end.end() :]


def _types(annotation: object) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Annotated, Union, UnionType):
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _types(argument)
    elif annotation is not NoneType:
        yield str if origin is Literal else annotation


def _is_table(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, keys.Keys)
