"""The results of an assessment, as they are stored in results.json."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tdfatigue.fatigue.cycles import Cycles

FORMAT = 1


class Results(Mapping[str, Any]):
    """The content of results.json, by key: `results["details"]["deck"]["damage"]`.

    `cycles` are those of the governing record, or None if nothing was counted.
    """

    def __init__(self, content: dict[str, Any], cycles: Cycles | None = None) -> None:
        self._content, self.cycles = content, cycles

    def __getitem__(self, key: str) -> Any:
        return self._content[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

    def __repr__(self) -> str:
        return f"<Results with the keys {', '.join(self)}>"


def plain(value: Any) -> Any:
    """As strict JSON has it: lists for arrays, and None for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind != "f" or np.isfinite(value).all():
            return value.tolist()
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
