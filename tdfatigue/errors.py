"""Errors for input that cannot be used, warnings for doubtful input, and checks on one value."""

import difflib
import math
import re
import reprlib
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import islice
from types import UnionType
from typing import Any, NamedTuple

# A message for each detail of a large model would bury all the others.
FEW_ALIKE, _MOST_PROBLEMS = 5, 100


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names a place, a cause and a cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """Input that was used, but that the user should know about."""


class Alike(NamedTuple):
    """One finding about several details or channels. Only the first few have their message."""

    topic: str
    plural: str
    messages: dict[str, str]

    def shown(self) -> list[str]:
        """A message for each of a few, or else one message with their number."""
        if len(self.messages) <= FEW_ALIKE:
            return list(self.messages.values())
        first, *others = islice(self.messages, FEW_ALIKE)
        rest = f"{len(self.messages):,} {self.plural} in all, such as {quoted(others)}"
        return [f"{self.messages[first]} The like holds for {rest}."]


class Warnings(list[str]):
    """Messages in the order in which they arose, each once.

    The values of `raised` are what `warn` needs to raise a worker's warnings again at home.
    """

    def __init__(self) -> None:
        super().__init__()
        self.raised: dict[object, str | Alike] = {}

    def add(self, warning: str | Alike) -> None:
        if isinstance(warning, str):
            if warning not in self.raised:
                self.raised[warning] = warning
                self.append(warning)
            return
        known = self.raised.setdefault((warning.topic,), warning._replace(messages={}))
        assert isinstance(known, Alike)
        before = known.shown()
        for name, message in warning.messages.items():
            known.messages.setdefault(name, message)
        place = self.index(before[0]) if before else len(self)
        for message in before:
            self.remove(message)
        self[place:place] = known.shown()


_collected: ContextVar[Warnings | None] = ContextVar("collected", default=None)


def warn(warning: str | Alike) -> None:
    """Add a message to the enclosing `collect_warnings`, or else issue it as an `InputWarning`."""
    if (collected := _collected.get()) is not None:
        return collected.add(warning)
    for message in [warning] if isinstance(warning, str) else warning.shown():
        warnings.warn(message, InputWarning, stacklevel=3)


def warn_of_each(
    topic: str, names: Iterable[str], message: Callable[[int], str], plural: str = "details"
) -> None:
    """Warn of several things by name. `message` words the finding for the name at a position.

    All the calls with one `topic` are taken together, so that a large model gets one warning.
    """
    messages: dict[str, str] = {}
    for position, name in enumerate(names):
        if name not in messages:
            messages[name] = message(position) if len(messages) < FEW_ALIKE else ""
    if messages:
        warn(Alike(topic, plural, messages))


@contextmanager
def collect_warnings() -> Iterator[Warnings]:
    """Gather this thread's warnings, each once, in the order in which they arise."""
    token = _collected.set(messages := Warnings())
    try:
        yield messages
    finally:
        _collected.reset(token)


def quoted(names: Iterable[str]) -> str:
    """The first few names, as a message lists them."""
    return ", ".join(f"'{name}'" for name in islice(names, FEW_ALIKE))


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of each problem raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {problem}" for problem in error.problems)) from None


class LeftOut(NamedTuple):
    """A key that was left out for its `fault`, so that the other keys could be checked.

    `owner` is the item that it belongs to, such as "detail[deck]", or else "".
    """

    key: str
    owner: str
    fault: str

    def explains(self, problem: str) -> bool:
        """Whether a later problem may come only from the key's absence. Its cure then names it."""
        kind = self.owner.partition("[")[0]
        is_of_another = problem.startswith(f"{kind}[") and not problem.startswith(self.owner)
        return not is_of_another and bool(re.search(rf"(?<!\w){re.escape(self.key)}\b", problem))


class Problems:
    """Gathers the errors of independent steps, so that the user hears of all at once."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self.left_out: list[LeftOut] = []

    @contextmanager
    def gather(self, place: str = "") -> Iterator[None]:
        """Note an `InputError` raised inside, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.found += [f"{place}: {text}" if place else text for text in error.problems]

    def raise_any(self) -> None:
        """Raise one `InputError` with every problem found, if there is any."""
        if self.found:
            raise self.error()

    def error(self) -> InputError:
        """The problems found, each once, apart from those that merely follow from another."""
        left_out = self.left_out[:_MOST_PROBLEMS]
        problems = [
            problem
            for problem in dict.fromkeys(self.found)
            if any(one.fault in problem for one in left_out)
            or not any(one.explains(problem) for one in left_out)
        ]
        if rest := len(problems[_MOST_PROBLEMS:]):
            problems[_MOST_PROBLEMS:] = [f"{rest:,} more problems are not listed."]
        return InputError(*problems)


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices` to a misspelt name, or lists them."""
    known = {choice.casefold(): choice for choice in choices}
    if not known:
        return "There are none to choose from."
    # By its letters alone, tp_swell_s would be nearer to swell_tz_s than to swell_tp_s.
    words = sorted(str(name).casefold().split("_"))
    reordered = [choice for choice in known if sorted(choice.split("_")) == words]
    nearest = reordered or difflib.get_close_matches(str(name).casefold(), known, n=1)
    if nearest:
        return f"Did you mean '{known[nearest[0]]}'?"
    names = list(known.values())
    more = f" and {len(names) - 20} more" if len(names) > 20 else ""
    return f"Choose from: {', '.join(names[:20])}{more}."


def require_choice(name: str, choices: Collection[str], what: str) -> None:
    """Refuse a name that is none of `choices`. `what` is their kind, such as "an estimator"."""
    if not isinstance(name, str) or name not in choices:
        raise InputError(f"'{name}' is not {what}. {suggest(name, choices)}")


def require_type(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    """Refuse a value that is not of this type. `wanted` says in words what to give instead."""
    if not isinstance(value, kind):
        raise InputError(f"{name} is {reprlib.repr(value)}; give {wanted}.")


def as_number(name: str, value: Any) -> float:
    """One real number as a float. Text, True, False, dates and arrays are refused."""
    if isinstance(value, float):
        return float(value)
    is_real = getattr(getattr(value, "dtype", None), "kind", "f") in "iuf"
    if is_real and getattr(value, "ndim", 0) == 0 and not isinstance(value, str | bytes | bool):
        with suppress(TypeError, ValueError, OverflowError):
            return float(value)
    raise InputError(f"{name} is {reprlib.repr(value)}; give a number.")


def require_positive(**values: float) -> None:
    """Refuse any named value that is not a finite number above zero."""
    for name, value in values.items():
        if not 0 < (number := as_number(name, value)) < math.inf:
            raise InputError(f"{name} is {number:g}; give a finite number above zero.")


def require_not_negative(**values: float) -> None:
    """Refuse any named value that is not a finite number of zero or more."""
    for name, value in values.items():
        if not 0 <= (number := as_number(name, value)) < math.inf:
            raise InputError(f"{name} is {number:g}; give a finite number of zero or more.")


def require_whole(least: int, **values: int) -> None:
    """Refuse any named value that is not an integer of `least` or more."""
    for name, value in values.items():
        if as_number(name, value) < least or not hasattr(value, "__index__"):
            raise InputError(f"{name} is {value}; give an integer of {least} or more.")
