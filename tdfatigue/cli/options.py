"""Options that several commands share."""

from typing import Annotated

from typer import Option

Start = Annotated[
    float | None, Option(metavar="S", help="Start of the window, in the file's time.")
]
End = Annotated[float | None, Option(metavar="S", help="End of the window, in the file's time.")]
Force = Annotated[
    bool, Option("--force", help="Replace files that are not earlier output. Never an input.")
]
