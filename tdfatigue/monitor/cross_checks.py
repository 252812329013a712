"""What the gauges of one hull show of each other: a storm that one missed, or a loss of signal."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.monitor.activity import Loading

# A gauge tells how rough a block was if it worked for so long in it.
_TELLING_S = 15.0
# A gauge is quiet at this share of its usual range, as set against another gauge's.
_QUIET_SHARE = 0.3
# Of very many gauges, each is held against only so many others.
_MOST_REFERENCES = 12


def gap_factors(loading: Loading) -> Iterator[float]:
    """For each gauge, its damage rate over all the time, as a multiple of that while it worked.

    Where it was out, its rate is taken to have followed that of the gauge that was out the least.
    """
    tells = loading.seconds >= _TELLING_S
    for gauge, (seconds, own) in enumerate(zip(loading.seconds, loading.rates, strict=True)):
        rates = np.where(tells[gauge], own, np.nan)
        for other in _references(tells & ~tells[gauge], gauge):
            # Only blocks in which both worked for about the same time show their ratio.
            shared_s = seconds * np.isclose(seconds, loading.seconds[other], rtol=0.25, atol=0)
            if theirs := loading.rates[other] @ shared_s:
                lacking = np.isnan(rates) & tells[other]
                rates[lacking] = loading.rates[other, lacking] * (own @ shared_s) / theirs
        known_s = loading.length_s * ~np.isnan(rates)
        if known_s.any() and (measured := own @ seconds):
            yield float(np.nan_to_num(rates) @ known_s / known_s.sum() / measured * seconds.sum())
        else:
            yield 1.0


def quiet_blocks(loading: Loading) -> Iterator[tuple[float, Array]]:
    """For each gauge, the share of the loading in which it was quiet, and those blocks.

    Gauges feel different loads, so half or more of the others must agree.
    """
    tells = loading.seconds >= _TELLING_S
    for gauge, own in enumerate(loading.ranges):
        found = []
        for other in _references(tells & tells[gauge], gauge):
            both = np.flatnonzero(tells[gauge] & tells[other] & (loading.ranges[other] > 0))
            if not len(both):
                continue
            theirs = loading.ranges[other, both]
            ratios, weights = own[both] / theirs, theirs**2 * loading.length_s[both]
            # The usual ratio is a high one, since the gauge may have been dead most of the time.
            usual = np.quantile(ratios, 0.9, weights=weights, method="inverted_cdf")
            is_quiet = ratios < _QUIET_SHARE * usual
            found.append((float(weights @ is_quiet / weights.sum()), both[is_quiet]))
        found.sort(key=lambda one: one[0])
        yield found[len(found) // 2] if found else (0.0, np.empty(0, int))


def _references(useful: Array, gauge: int) -> list[int]:
    """The other gauges that have any of these blocks, those with the most first."""
    counts = useful.sum(axis=1)
    order = np.argsort(-counts, kind="stable").tolist()
    return [other for other in order if other != gauge and counts[other]][:_MOST_REFERENCES]
