"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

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
