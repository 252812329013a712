"""A transfer function as its file has it, before any convention is applied."""

from dataclasses import dataclass, field
from typing import Any

from tdfatigue.constants import Array


@dataclass(frozen=True)
class Tabulated:
    """One entry of `frequency`, `heading`, `values` and `lines` for each point.

    `stated` has the conventions that the file gives, by the keywords of `read_transfer`.
    `caveat` is a warning that applies unless the user gives the unit. `asymmetry` says why the
    response is neither even nor odd, where the file shows that.
    """

    frequency: Array
    heading: Array
    values: Array
    lines: Array
    has_phase: bool
    stated: dict[str, Any]
    facts: dict[str, str] = field(default_factory=dict)
    caveat: str = ""
    asymmetry: str = ""


def rigid_symmetry(mode: int) -> str | None:
    """Sway, roll and yaw change sign from port to starboard; the other rigid modes do not."""
    return ("even" if mode % 2 else "odd") if 1 <= mode <= 6 else None
