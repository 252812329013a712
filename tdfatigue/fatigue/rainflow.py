"""Rainflow counting to ASTM E1049, on the exact sample values."""

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, suggest
from tdfatigue.fatigue.cycles import Cycles, join_cycles, select_cycles
from tdfatigue.samples import as_samples, require_finite

RESIDUE_RULES = ("half", "repeat", "discard")

# Samples per pass, which bounds the scratch memory of a very long series.
_PASS = 1 << 20


class RainflowCounter:
    """Counts a series that arrives in chunks. Any split gives the result of one pass.

    `residue` says what becomes of the reversals that never close: `half` cycles, the cycles that
    close when the series is `repeat`ed, or `discard`. Cycles with a range under `gate` are left
    out. Both ends of the series are reversals, and a plateau reverses at its last sample.
    """

    def __init__(self, residue: str = "half", gate: float = 0.0) -> None:
        self._rule = _checked_rule(residue)
        if not 0 <= gate < np.inf:
            raise InputError(f"the gate is {gate}; give a range of zero or more.")
        self._gate = gate
        self._samples = 0
        self._values: Array = np.empty(0)
        self._indices: Array = np.empty(0, np.int64)
        self._closed: list[Cycles] = []

    def feed(self, chunk: ArrayLike) -> None:
        """Count further samples. A chunk that is refused leaves the counter as it was."""
        from tdfatigue.fatigue.rainflow_kernels import find_candidates

        samples = as_samples(chunk)
        values, indices, closed = self._values, self._indices, []
        for start in range(0, len(samples), _PASS):
            part = samples[start : start + _PASS]
            found = np.empty(len(part) + 1, np.int32)
            found = found[: find_candidates(part, found)]
            depth = len(values)
            values = np.concatenate([values, part.take(found)])
            if not np.isfinite(values).all():
                require_finite(samples, self._samples)
            indices = np.concatenate([indices, found])
            indices[depth:] += self._samples + start
            cycles, values, indices = _close(values, indices, depth)
            closed.append(cycles)
        self._values, self._indices = values, indices
        self._closed += closed
        self._samples += len(samples)

    def cycles(self, residue: str | None = None) -> Cycles:
        """The cycles so far and those of the residue. Feeding may go on afterwards."""
        rule = self._rule if residue is None else _checked_rule(residue)
        values, indices = self._values, self._indices
        parts = list(self._closed)
        if rule == "half":
            means, halves = (values[1:] + values[:-1]) / 2, np.full(len(values[1:]), 0.5)
            parts.append(Cycles(abs(np.diff(values)), means, halves, indices[:-1], indices[1:]))
        elif rule == "repeat":
            parts.append(_close(np.tile(values, 2), np.tile(indices, 2), len(values))[0])
        return self._gated(parts)

    def take_closed(self) -> Cycles:
        """Hand over the cycles that have closed and forget them, so that memory stays bounded."""
        closed, self._closed = self._closed, []
        return self._gated(closed)

    @property
    def open_reversals(self) -> Array:
        """The values of the residue."""
        return self._values.copy()

    def _gated(self, parts: list[Cycles]) -> Cycles:
        cycles = join_cycles(parts)
        return select_cycles(cycles, cycles.range >= self._gate) if self._gate else cycles


def count_cycles(series: ArrayLike, residue: str = "half", gate: float = 0.0) -> Cycles:
    """Count a whole series; see `RainflowCounter` for `residue` and `gate`."""
    counter = RainflowCounter(residue, gate)
    counter.feed(series)
    return counter.cycles()


def _close(values: Array, indices: Array, depth: int) -> tuple[Cycles, Array, Array]:
    from tdfatigue.fatigue.rainflow_kernels import close_cycles

    most = len(values) // 2
    ranges, means = np.empty(most), np.empty(most)
    starts, ends = np.empty(most, np.int64), np.empty(most, np.int64)
    depth, closed = close_cycles(values, indices, depth, ranges, means, starts, ends)
    cycles = select_cycles(Cycles(ranges, means, np.ones(closed), starts, ends), slice(closed))
    return cycles, values[:depth].copy(), indices[:depth].copy()


def _checked_rule(residue: str) -> str:
    if residue not in RESIDUE_RULES:
        raise InputError(f"'{residue}' is not a residue rule. {suggest(residue, RESIDUE_RULES)}")
    return residue
