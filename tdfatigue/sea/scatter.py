"""Scatter diagrams: how often each wave height and period occurs."""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, suggest

PERIOD_KINDS = ("tz", "tp", "tm01", "t0m1")

BUILT_IN = ("abs-north-atlantic", "abs-worldwide", "iacs-rec34-rev1", "iacs-rec34-rev2")


@dataclass(frozen=True, eq=False)
class ScatterDiagram:
    """`probability[i, j]` is how often `hs_m[i]` occurs with `period_s[j]`. The sum is one.

    Both axes ascend. `period` is one of `PERIOD_KINDS`, in which the energy period Te is `t0m1`.
    """

    hs_m: Array
    period_s: Array
    period: str
    probability: Array


def built_in_scatter(name: str) -> ScatterDiagram:
    """Load a published diagram: ABS Section 5, Tables 1 and 2, or IACS Recommendation 34."""
    if name not in BUILT_IN:
        raise InputError(
            f"'{name}' is not a built-in scatter diagram. {suggest(name, BUILT_IN)} "
            'For your own, write scatter = { file = "site.csv" }.'
        )
    text = files("tdfatigue.sea").joinpath("diagrams", f"{name}.csv").read_text(encoding="ascii")
    header, *rows = (line.split(",") for line in text.splitlines())
    body = np.array(rows, dtype=float)
    period = header[0].split("\\")[1].lower()
    counts = body[:, 1:]
    return ScatterDiagram(body[:, 0], np.array(header[1:], float), period, counts / counts.sum())
