"""How the package speaks of bad and doubtful input."""

import difflib
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names a place, a cause and a cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """Input that was used, but that the user should know about."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Add to the enclosing `collect_warnings`, or else issue an `InputWarning`."""
    messages = _collected.get()
    if messages is None:
        warnings.warn(message, InputWarning, stacklevel=3)
    elif message not in messages:
        messages.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings, each once, in the order in which they arise."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of each problem raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {problem}" for problem in error.problems)) from None


class Problems:
    """Gathers the errors of independent steps, so that the user hears of all at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    @contextmanager
    def gather(self, place: str = "") -> Iterator[None]:
        """Note an `InputError` raised inside, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.found += [f"{place}: {text}" if place else text for text in error.problems]

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices` to a misspelt name, or lists them."""
    known = {choice.casefold(): choice for choice in choices}
    if not known:
        return "There are none to choose from."
    nearest = difflib.get_close_matches(name.casefold(), known, n=1)
    if nearest:
        return f"Did you mean '{known[nearest[0]]}'?"
    names = list(known.values())
    more = f" and {len(names) - 20} more" if len(names) > 20 else ""
    return f"Choose from: {', '.join(names[:20])}{more}."


def require_positive(**values: float) -> None:
    """Refuse any named value that is not a finite number above zero."""
    for name, value in values.items():
        if not (math.isfinite(value) and value > 0):
            raise InputError(f"{name} is {value:g}; give a finite number above zero.")
