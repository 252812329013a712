"""Rainflow counts against the standard's example and against another counter."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

import tdfatigue as tf
from validation.inputs import reference_path, require_peer
from validation.table import Row, at_most, relative

_ASTM_HISTORY = (-2, 1, -3, 5, -1, 3, -4, 4, -2)
_ASTM_RANGES_AND_COUNTS = ((3, 0.5), (4, 1.5), (6, 0.5), (8, 1.0), (9, 0.5))


def astm_example() -> Iterator[Row]:
    cycles = tf.count_cycles(_ASTM_HISTORY)
    wrong = _unmatched(zip(cycles.range, cycles.count, strict=True), _ASTM_RANGES_AND_COUNTS)
    source = "ASTM E1049 example, as in the tests of iamlikeme/rainflow"
    yield at_most("Rainflow example: cycles that differ", wrong, source, 0)


def measured_record() -> Iterator[Row]:
    peer = require_peer("rainflow", "rainflow")
    import rainflow

    path = reference_path("data/records/Experiments_142.dat")
    cycles = tf.count_cycles(tf.read_series(path, start_s=32, end_s=46)["VBM_4"])
    # The peer's copy is read apart, so that the package's reader is under test too.
    table = np.genfromtxt(path, names=True)
    theirs = rainflow.count_cycles(table["VBM_4"][(table["TIME"] >= 32) & (table["TIME"] <= 46)])
    name = "ISSC run 142, VBM_4, 32 to 46 s"
    wrong = _unmatched(zip(cycles.range, cycles.count, strict=True), theirs)
    yield at_most(f"{name}: cycles that differ, of {cycles.count.sum():g}", wrong, peer, 0)
    yield relative(
        f"{name}: equivalent range for m = 3, N m",
        cycles.equivalent_range(3),
        np.cbrt(np.average([size**3 for size, _ in theirs], weights=[n for _, n in theirs])),
        peer,
        1e-12,
    )


def _unmatched(ours: Iterable[tuple[float, float]], theirs: Iterable[tuple[float, float]]) -> float:
    """How many cycles of one list of ranges and counts have no equal in the other."""
    balance: Counter[float] = Counter()
    for sign, pairs in ((1, ours), (-1, theirs)):
        for size, count in pairs:
            balance[float(size)] += sign * count
    return sum(map(abs, balance.values()))
