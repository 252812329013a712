"""Options that several commands share."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tdfatigue.errors import InputError

Start = Annotated[
    float | None, Option(metavar="S", help="Start of the window, in the file's time.")
]
End = Annotated[float | None, Option(metavar="S", help="End of the window, in the file's time.")]
Scenario = Annotated[Path, Argument(help="The scenario's TOML file.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Override a key, as in detail.deck.scf=1.3. Repeatable."
    ),
]
Workers = Annotated[int | None, Option(help="Threads. Default: all cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run the records on.")
]
Force = Annotated[
    bool, Option("--force", help="Replace files that are not earlier output. Never an input.")
]


def overrides(settings: list[str] | None) -> dict[str, Any]:
    """The values of --set, by key."""
    from tdfatigue.scenario.override_text import read_settings

    return read_settings(settings)


def pairs(text: str) -> dict[str, Any]:
    """key=value pairs with commas between. A value is a number, a [list] of them, or a word."""
    found = {}
    for part in filter(str.strip, re.split(r",(?![^\[]*\])", text.strip("{} "))):
        key, equals, value = (
            piece.strip(" '\"") for piece in part.replace(":", "=").partition("=")
        )
        if not equals:
            raise InputError(f"'{part}' is not key=value; write pairs with commas between.")
        try:
            found[key] = json.loads(value)
        except ValueError:
            found[key] = value
    return found
