"""Tells a gauge's spikes from the structure's response, slams included.

A spike leaves the record in one step, comes back in one step, and changes nothing that follows.
A slam may rise as fast, but it dies away or rings. In doubt the samples count as response, since
a spike that is left adds damage, and response that is removed takes damage away.

The yardstick is the *bend*, the size of the second difference. Waves hardly bend from one sample
to the next, whereas noise and ringing do. Nothing depends on the unit, offset or time step.
"""

import numpy as np

from tdfatigue.buffers import buffer
from tdfatigue.compiling import kernel
from tdfatigue.constants import Array

_SHORTEST_RECORD = 20
_LONGEST_BURST = 5
# The scales of the whole record come from about so many of its samples.
_PROBES = 256
# Rounding bends a straight line by less than this share of its values.
_ROUNDING = 1e-14

# A spike is higher than so many typical bends, which is 13 standard deviations of white noise,
_TYPICAL_BENDS = 4.5
# and than this share of the record's standard deviation.
_LEAST_DEVIATIONS = 0.25
# It is also so many times the largest bend among so many samples on either side.
_CLEARANCE = 3.0
_NEAR = 12
# Ringing that sets in with a burst marks it as an impact, from this share of its height.
_RINGING_SHARE = 0.08


def find_spikes(samples: Array) -> Array:
    """The sorted indices of the spikes in one unbroken, finite stretch of a gauge's record.

    A spike is a burst of one to five samples. An impact as short as that, which neither dies away
    nor rings, cannot be told from one. A stretch of fewer than 20 samples has none.
    """
    none = np.empty(0, np.intp)
    if len(samples) < _SHORTEST_RECORD:
        return none
    bridged = buffer(len(samples))
    bridged[:] = samples
    noise = _TYPICAL_BENDS * _typical_bend(bridged)
    # All suspects are bridged before any is judged, so that one spike does not hide the next.
    # Those that are too low to be spikes show whether the noise has a heavy tail.
    bursts, heights = _bridge_bursts(bridged, noise / 2)
    if not len(bursts):
        return none
    noise = _with_heavy_tail(noise, heights)
    probes = np.sort(bridged[:: max(len(samples) // _PROBES, 1)])
    deviation = probes[int(0.84 * len(probes))] / 2 - probes[int(0.16 * len(probes))] / 2
    # The kernel is compiled anew for each layout of array, and for one that is read-only.
    samples = np.require(samples, np.float64, ["C", "W"])
    high = heights > max(noise, _LEAST_DEVIATIONS * deviation)
    return np.flatnonzero(_confirm(samples, bridged, bursts[high], heights[high]))


def _with_heavy_tail(noise: float, heights: Array) -> float:
    """The height that noise reaches, raised if many bursts lie just below it and fewer above."""
    below = int(np.sum(heights <= noise))
    above = int(np.sum(heights <= 4 * noise)) - below
    if below < max(8, above):
        return noise
    # If their number falls with the cube of the height, one record in 300 has a higher one.
    return float(noise / 2 * (300 * below) ** (1 / 3))


def _typical_bend(samples: Array) -> float:
    """The upper quartile of the bends. It is the rounding error if only one burst bends."""
    bends = np.sort(_probe_bends(samples))
    if len(bends) > _LONGEST_BURST + 2:
        return float(bends[3 * len(bends) // 4])
    return float(_ROUNDING * max(abs(samples[0]), abs(samples[-1])))


@kernel()
def _probe_bends(samples: Array) -> Array:
    """Bends from all over the record, none of them zero: a coarse converter gives its step."""
    stride = max(len(samples) // _PROBES, 1)
    bends, count = np.empty(2 * _PROBES), 0
    for block in range(len(samples) // stride):
        # Even spacing could fall in step with a fault that recurs.
        first = block * stride + block * block % stride
        for index in range(max(first, 1), min(first + stride, len(samples) - 1)):
            bend = _bend(samples, index, 1)
            if bend > _ROUNDING * abs(samples[index]):
                bends[count] = bend
                count += 1
                break
    return bends[:count]


@kernel()
def _bridge_bursts(samples: Array, least: float) -> tuple[Array, Array]:
    """Put a line in place of each burst that jumps by more than `least` at both of its ends.

    The result has a row for each burst, with its first index and the one after its last, and the
    bursts' heights off their lines.
    """
    most = len(samples) // 2 + 1
    bursts, heights = np.empty((most, 2), np.intp), np.empty(most)
    # With a literal 0, numba would compile all that this calls twice.
    start = count = int(np.intp(0))
    while start < len(samples):
        stop = _burst_stop(samples, start, least)
        if stop > start:
            level, slope = _line(samples, start, stop)
            height = 0.0
            for index in range(start, stop):
                on_line = level + slope * (index - start)
                height = max(height, abs(samples[index] - on_line))
                samples[index] = on_line
            bursts[count, 0], bursts[count, 1], heights[count] = start, stop, height
            count += 1
        start = _next_jump(samples, stop + 1, least)
    return bursts[:count], heights[:count]


@kernel()
def _next_jump(samples: Array, first: int, least: float) -> int:
    """The next index at which the record leaves its course, or else its length."""
    if first < 2:
        return first
    # Nearly all the time goes here. An index that cannot be negative makes the loop faster.
    rest = samples[first - 2 :]
    for index in range(len(rest) - 2):
        bend = abs((rest[index + 2] - rest[index + 1]) - (rest[index + 1] - rest[index]))
        if bend > least:
            start = first + index
            # In a rough part of the record, this spares most samples the search for a burst.
            if bend > 2 * _largest_bend(samples, start - 5, start - 1, 1):
                return start
    return len(samples)


@kernel()
def _burst_stop(samples: Array, start: int, least: float) -> int:
    """The index after the longest burst from `start`. With no burst there, it is `start`."""
    for stop in range(min(start + _LONGEST_BURST, len(samples)), start, -1):
        level, slope = _line(samples, start, stop)
        leaves = abs(samples[start] - level)
        returns = abs(samples[stop - 1] - level - slope * (stop - 1 - start))
        # The line must join the record on both sides. After a step or in ringing it does not.
        # Beyond its ends the record counts as level.
        before = samples[start - 1] - samples[start - 2] if start >= 2 else 0.0
        after = samples[stop + 1] - samples[stop] if stop + 1 < len(samples) else 0.0
        kink = max(abs(before - slope), abs(after - slope))
        # The first samples also stand off what follows if they are sound and a burst comes next.
        if start == 0:
            kink = max(kink, abs(samples[stop + _LONGEST_BURST] - samples[stop]) / 2)
        # Two samples on the flank of a crest can line up by chance, so a burst needs a third.
        if stop - start > 1:
            kink = max(kink, _largest_bend(samples, stop + 1, stop + 2, 1))
        if min(leaves, returns) > max(least, _CLEARANCE * kink):
            return stop
    return start


@kernel()
def _line(samples: Array, start: int, stop: int) -> tuple[float, float]:
    """The value at `start` and the slope of the line across a burst, which is level at an end."""
    before = samples[start - 1] if start else samples[stop]
    after = samples[stop] if stop < len(samples) else before
    slope = (after - before) / (stop - start + 1)
    return before + slope, slope


@kernel()
def _confirm(samples: Array, bridged: Array, bursts: Array, heights: Array) -> Array:
    """For each sample, whether it is a spike: part of a burst that no response explains."""
    is_spike = np.zeros(len(samples), np.bool_)
    # A burst that proves to be response is put back, and then speaks against its neighbours too.
    for _ in range(2):
        for row in range(len(bursts)):
            start, stop, height = bursts[row, 0], bursts[row, 1], heights[row]
            roughness = _largest_bend(bridged, start - _NEAR, stop + _NEAR, 1)
            is_response = (
                height <= _CLEARANCE * roughness
                or _is_pulse(samples, bridged, start, stop, height)
                or _starts_ringing(bridged, start, stop, height)
                or _may_be_cut_slam(samples, bridged, start, stop)
            )
            for index in range(start, stop):
                if is_response:
                    bridged[index] = samples[index]
                # A sound sample may lie between two spikes.
                is_spike[index] = abs(samples[index] - bridged[index]) > 2 * roughness
    return is_spike


@kernel()
def _is_pulse(samples: Array, bridged: Array, start: int, stop: int, height: float) -> bool:
    """Whether three or more samples form one hump, which builds up or dies away as a load does."""
    path = offset = 0.0
    for index in range(start, stop):
        path += abs(samples[index] - bridged[index] - offset)
        offset = samples[index] - bridged[index]
    lower_end = min(abs(samples[start] - bridged[start]), abs(offset))
    return stop - start >= 3 and path + abs(offset) < 2.01 * height and lower_end < 0.5 * height


@kernel()
def _starts_ringing(bridged: Array, start: int, stop: int, height: float) -> bool:
    """Whether the record bends much more right after a burst than it did before."""
    # Slow ringing shows above the noise only in the bend between samples further apart.
    for lag in (1, 2, 4, 8):
        # Between neighbours, the bends of the line and its joints say nothing of the record.
        first, last = (stop + 1, stop + 3) if lag == 1 else (start, stop + 1)
        after = _largest_bend(bridged, first, last, lag)
        if after > _RINGING_SHARE * height:
            # At the very start, the record's end stands in for what went before.
            end = start - lag if start > _NEAR * lag else len(bridged)
            if after > _CLEARANCE * _largest_bend(bridged, end - 2 * _NEAR * lag, end, lag):
                return True
    return False


@kernel()
def _may_be_cut_slam(samples: Array, bridged: Array, start: int, stop: int) -> bool:
    """Whether a burst is so near an end of the record that a slam would look the same."""
    if stop + 4 > len(samples):
        # A slam's first samples differ from each other. Those of a gauge at a rail do not.
        for index in range(start + 1, stop):
            if samples[index] != samples[start]:
                return True
    if start > 0 and stop < len(samples):
        return False
    # The calm before a slam lies within the range of its ringing, and so does a small onset.
    lowest = highest = bridged[0]
    for value in bridged:
        lowest, highest = min(lowest, value), max(highest, value)
    return bool(lowest <= samples[start] <= highest)


@kernel()
def _largest_bend(samples: Array, first: int, stop: int, lag: int) -> float:
    largest = 0.0
    for index in range(max(first, lag), min(stop, len(samples) - lag)):
        largest = max(largest, _bend(samples, index, lag))
    return largest


@kernel()
def _bend(samples: Array, index: int, lag: int) -> float:
    middle = samples[index]
    return float(abs((samples[index + lag] - middle) - (middle - samples[index - lag])))
