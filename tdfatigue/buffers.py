"""Long arrays whose memory is used again.

The allocator hands a block of megabytes back to the system when it is freed, and touching a fresh
one costs more than synthesising and counting a record in it.
"""

import threading
import weakref
from collections import deque

import numpy as np
from numpy.typing import DTypeLike

from tdfatigue.constants import Array

_SMALLEST_BYTES, _LARGEST_BYTES = 1 << 18, 1 << 24
_GRAIN_BYTES = 1 << 16
_KEPT = 16

_this_thread = threading.local()


def buffer(length: int, dtype: DTypeLike = np.float64) -> Array:
    """Like `np.empty`. The memory returns to this thread when the array and all its views die."""
    size = length * np.dtype(dtype).itemsize
    if not _SMALLEST_BYTES <= size <= _LARGEST_BYTES:
        return np.empty(length, dtype)
    spare = vars(_this_thread).setdefault("spare", deque(maxlen=_KEPT))
    for _ in range(len(spare)):
        block = spare.pop()
        if size <= len(block) <= size * 1.25 + _GRAIN_BYTES:
            break
        spare.appendleft(block)
    else:
        block = memoryview(np.empty(size + _GRAIN_BYTES, np.uint8).data)
    # Over a memoryview, this array is the base of its views, and so outlives them all.
    array = np.frombuffer(block, dtype, length)
    weakref.finalize(array, spare.append, block).atexit = False
    return array
