"""From a record to the stress series of each detail."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdfatigue.assess.job import RIGID, TOTAL, UNSLAMMED, Job, Record
from tdfatigue.buffers import buffer
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.series import Series, read_pieces, read_series
from tdfatigue.response.filters import low_pass, low_pass_gain
from tdfatigue.response.local_loads import wetted_pressure, wetting_factor
from tdfatigue.response.synthesis import CosineSum, Encounter
from tdfatigue.scenario.inputs import checksum
from tdfatigue.scenario.model import Detail, ImportedRecord, RecordFile, Response, Weights
from tdfatigue.sea.components import jittered_bins, random_stream

# Details per matrix product: enough to read the channels seldom, and few enough to stay small.
_DETAILS_AT_ONCE = 8

# Series of channels that are not sums of the wave components, by channel
Added = list[tuple[str, Array]]


class Stress(NamedTuple):
    """Hot-spot stress in MPa of the job's detail number `detail`, over one unbroken stretch."""

    detail: int
    variant: str
    values: Array
    time_step_s: float


def stress_series(job: Job, record: Record) -> Iterator[Stress]:
    """One series at a time, so that memory does not grow with the number of details.

    A series is valid only until the next one is asked for.
    """
    if record.imported is None:
        yield from _synthesised(job, record)
        return
    source = record.imported
    filtered = RIGID in job.variants and source.rigid_file is None
    for piece in read_record(source, source.file, job.details):
        yield from _imported(job, record, piece, TOTAL, filtered)
    if source.rigid_file and RIGID in job.variants:
        for piece in read_record(source, source.rigid_file, job.details):
            yield from _imported(job, record, piece, RIGID, False)


def read_record(
    source: ImportedRecord, file: RecordFile, details: Sequence[Detail]
) -> list[Series]:
    """The record's unbroken pieces, with the channels that the details use."""
    channels = list(dict.fromkeys(name for detail in details for name in detail.channels))
    options = source.reading.model_dump(exclude={"file", "short_crested", "unit", "pieces"})
    options |= {"channels": channels, "units": source.reading.unit}
    options |= {"start_s": source.start_s, "end_s": source.end_s}
    read = read_pieces if source.reading.pieces else read_series
    found = read(file.path, **options)
    if checksum(file.path) != file.checksum:
        raise InputError(f"{file.path} has changed since the run began. Run again.")
    pieces = found if isinstance(found, list) else [found]
    if pieces[0].time_s is None:
        raise InputError(f"{file.path.name} has no time column; give records.time_step_s.")
    pieces = [piece for piece in pieces if len(piece) > 1]
    if not pieces:
        raise InputError(f"{file.path.name} has fewer than two samples; check start_s and end_s.")
    return pieces


def mean_step_s(series: Series) -> float:
    assert series.time_s is not None
    return float(series.time_s[-1] - series.time_s[0]) / (len(series) - 1)


def evenly_sampled(series: Series, values: Array) -> Array:
    """`values` at the series' mean time step, which is what the filter needs."""
    assert series.time_s is not None
    if series.time_step_s is not None:
        return values
    warn(
        f"{series.path.name} has a variable time step. It is counted as it is, and resampled "
        f"linearly at {mean_step_s(series):.4g} s for the filter and the spectrum."
    )
    even_s = np.linspace(series.time_s[0], series.time_s[-1], len(series))
    return np.interp(even_s, series.time_s, values)


def _imported(
    job: Job, record: Record, series: Series, variant: str, filtered: bool
) -> Iterator[Stress]:
    step_s = mean_step_s(series)
    if record.slow and series.time_step_s is None:
        raise InputError(f"{series.path.name} needs an even time step to take low_frequency.")
    slow = _slow_series(job, record, len(series), step_s)

    def channel(name: str) -> Array:
        assert record.imported
        values = series[name]
        if side := record.imported.sea_pressure.get(name):
            if side.wetting == "time-domain":
                values = wetted_pressure(values, side.depth_m)
            elif side.wetting == "factor":
                values = values * wetting_factor(side.depth_m)
        return values + slow[name] if name in slow else values

    names: list[str] = []
    matrices: dict[str, Array] = {}
    product = np.empty((min(len(job.details), _DETAILS_AT_ONCE), len(series)))
    for first in range(0, len(job.details), _DETAILS_AT_ONCE):
        details = job.details[first : first + _DETAILS_AT_ONCE]
        needed = dict.fromkeys(name for detail in details for name in detail.weights)
        if not set(needed) <= set(names):
            names = list(needed)
            matrices = {variant: np.array([channel(name) for name in names])}
            if filtered and job.low_pass_hz:
                # The filter is linear, so it acts once on each channel and not on each detail.
                even = (evenly_sampled(series, row) for row in matrices[variant])
                matrices[RIGID] = np.array([low_pass(row, step_s, job.low_pass_hz) for row in even])
        weights = np.array([[d.weights.get(name, 0.0) for name in names] for d in details])
        for kind, matrix in matrices.items():
            for index, values in enumerate(
                np.matmul(weights, matrix, out=product[: len(details)]), first
            ):
                yield Stress(index, kind, values, step_s)


def _synthesised(job: Job, record: Record) -> Iterator[Stress]:
    response, step_s = job.responses[record.response], job.simulation.time_step_s
    met = Encounter(
        job.waves(record), response.speed_m_s, response.water_depth_m, job.samples, step_s
    )
    slow = list(_slow_series(job, record, job.samples, step_s).items())
    added = slow + _wetted_series(met, response)
    slams = []
    if whipping := response.whipping:
        relative = met.elevation(whipping.x_m - whipping.origin_x_m) - met.response(whipping.motion)
        slams = [(whipping.channel, whipping.moment(met.series(relative), step_s))]
    # For each variant: its channels, a gain on their amplitudes, added series, and slams
    recipes: list[tuple[str, Response, Array | float, Added, Added]]
    recipes = [(TOTAL, response, 1.0, added, slams)]
    if RIGID in job.variants and response.rigid:
        recipes.append((RIGID, response.rigid, 1.0, slow + _wetted_series(met, response.rigid), []))
    elif RIGID in job.variants and (cutoff_hz := job.low_pass_hz):
        # A sum of cosines is filtered exactly, and with no ends, by scaling its amplitudes.
        gain = low_pass_gain(met.omega_rad_s / (2 * np.pi), cutoff_hz)
        added, slams = ([(n, low_pass(x, step_s, cutoff_hz)) for n, x in s] for s in (added, slams))
        recipes.append((RIGID, response, gain, added, slams))

    for index, detail in enumerate(job.details):
        elastic = _amplitudes(met, response, detail.weights)
        for variant, source, factor, added, slams in recipes:
            amplitudes = elastic if source is response else _amplitudes(met, source, detail.weights)
            values = _plus(met.series(amplitudes * factor), added, detail.weights)
            if UNSLAMMED[variant] in job.variants:
                yield Stress(index, UNSLAMMED[variant], values, step_s)
            yield Stress(index, variant, _plus(values, slams, detail.weights), step_s)


def _amplitudes(met: Encounter, response: Response, weights: Weights) -> Array:
    linear = {name: weight for name, weight in weights.items() if name not in response.wetted}
    if not linear:
        return np.zeros(len(met.omega_rad_s), complex)
    transfer, factor = response.transfer(linear)
    return factor * met.response(transfer)


def _plus(values: Array, channels: Added, weights: Weights) -> Array:
    for name, series in channels:
        if name in weights:
            scaled = np.multiply(series, weights[name], out=buffer(len(values)))
            values = np.add(scaled, values, out=scaled)
    return values


def _wetted_series(met: Encounter, response: Response) -> Added:
    return [
        (name, wetted_pressure(met.series(met.response(transfer)), depth_m))
        for name, (transfer, depth_m) in response.wetted.items()
    ]


def _slow_series(job: Job, record: Record, samples: int, step_s: float) -> dict[str, Array]:
    series = {}
    for name, motion in record.slow.items():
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
            spectrum.omega_rad_s[0], spectrum.omega_rad_s[-1], count, random
        )
        magnitude = np.sqrt(2 * width * np.interp(omega, spectrum.omega_rad_s, spectrum.density))
        cosines = CosineSum(omega, samples, step_s)
        phase = random.uniform(0, 2 * np.pi, count)
        series[name] = cosines.series(cosines.amplitudes(magnitude, phase))
    return series
