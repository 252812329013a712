"""The low-frequency part of a record."""

import numpy as np

from tdfatigue.assess.job import Job, Record
from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.response.synthesis import CosineSum
from tdfatigue.sea.components import jittered_bins, random_stream


def slow_series(
    job: Job, record: Record, member: int, samples: int, step_s: float
) -> dict[str, Array]:
    """By channel, for one of the sea states that the record stands for."""
    series = {}
    for name, motions in record.slow.items():
        motion = motions[member]
        if motion.record:
            time_s, values = motion.record
            span_s = (samples - 1) * step_s
            stretches = int((time_s[-1] + time_s[1]) / span_s * (1 + 1e-9))
            if not stretches:
                raise InputError(
                    f"the low-frequency record of '{name}' lasts {time_s[-1]:g} s, less than the "
                    f"wave record's {span_s:g} s. Lengthen it, or lower simulation.duration_s."
                )
            start_s = record.realisation % stretches * span_s
            series[name] = np.interp(start_s + step_s * np.arange(samples), time_s, values)
            continue
        spectrum, count = motion.spectrum, job.simulation.components
        random = random_stream(record.sea, job.simulation.seed, record.realisation, f"slow {name}")
        omega, width = jittered_bins(
            spectrum.omega_rad_s[0], spectrum.omega_rad_s[-1], (count,), random
        )
        magnitude = np.sqrt(2 * width * np.interp(omega, spectrum.omega_rad_s, spectrum.density))
        cosines = CosineSum(omega, samples, step_s)
        phase = random.uniform(0, 2 * np.pi, count)
        series[name] = cosines.series(cosines.amplitudes(magnitude, phase))
    return series
