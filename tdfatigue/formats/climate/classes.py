"""The class labels of a scatter diagram: `2.5`, `2-3`, `[2, 3)`, `<1` or `>14.5`."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.formats.tables.cells import StoredNumber

_NUMBER = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?"
_UNIT = r"\s*(?:m|s|sec)?\s*"
_NAME = r"(?:h(?:s|m0)|t(?:z|p|e|m?0[12]|0m1))"
_LABEL = re.compile(
    rf"(?:{_NAME}[ _=]*)?(?:(?P<below><=?|≤|under|below|up to)|(?P<above>>=?|≥|over|above))?"
    rf"[\[(\s]*(?P<low>{_NUMBER}){_UNIT}"
    rf"(?:(?:-|\u2013|\u2014|~|\u223c|to|\.\.|;|, |<=?\s*{_NAME}\s*<=?)"
    rf"\s*(?P<high>{_NUMBER}){_UNIT})?"
    r"(?P<plus>\+|-|~)?[\])\s]*(?:\|[\s\d.,]*%)?"
)


def _match(label: str) -> re.Match[str] | None:
    return _LABEL.fullmatch(unicodedata.normalize("NFKC", label[:80]).casefold())


def is_class(label: str) -> bool:
    return _match(label) is not None


def class_centres(labels: Sequence[str], place: Callable[[int], str]) -> tuple[Array, Array]:
    """The value that stands for each class, and whether the class is open at one end.

    An open class continues the spacing of its neighbours, but keeps to its side of its bound.
    """
    centres, open_side = np.zeros(len(labels)), np.zeros(len(labels))
    for index, label in enumerate(labels):
        match = _match(label)
        if match is None:
            raise InputError(
                f"{place(index)}: '{label[:60]}' is not a class. Write its centre, as in 2.5, or "
                "its range, as in 2-3. In a spreadsheet, format ranges as text."
            )
        bounds = [label] if isinstance(label, StoredNumber) else match.group("low", "high")
        values = [float(bound.replace(",", ".")) for bound in bounds if bound]
        if values != sorted(values) or not values[-1] < 1e4:
            raise InputError(f"{place(index)}: '{label}' cannot be a class of waves. Correct it.")
        centres[index] = np.mean(values)
        open_side[index] = -1 if match["below"] else bool(match["above"] or match["plus"])
    # The open side is -1 for a class such as <1, and +1 for one such as >14.5.
    closed = np.unique(centres[open_side == 0])
    for side in (-1, 1):
        chosen = np.flatnonzero(open_side == side)
        if not len(chosen):
            continue
        bound, inner = centres[chosen[0]], closed[::-side][:2]
        if np.ptp(centres[chosen]) or not len(inner) or side * (bound - inner[0]) < 0:
            raise InputError(
                f"{place(int(chosen[-1]))}: only the first and last class may be open, as "
                f"'{labels[chosen[-1]]}' is. Write ranges such as 2-3, with no running totals."
            )
        spacing = abs(inner[0] - inner[1]) if len(inner) > 1 else 2 * abs(bound - inner[0])
        centre = side * max(side * bound, side * inner[0] + spacing)
        centres[chosen] = centre if centre > 0 else bound / 2
    return centres, open_side != 0
