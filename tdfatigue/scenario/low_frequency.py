"""The low-frequency part of a channel in each sea state (BKI 9/B)."""

import numpy as np

from tdfatigue.errors import InputError, located, require_positive, warn
from tdfatigue.fatigue.stress_spectrum import StressSpectrum
from tdfatigue.formats.series import read_series
from tdfatigue.formats.tables import Table, read_table
from tdfatigue.formats.units import convert_unit
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.model import SlowMotion
from tdfatigue.scenario.tables import (
    PERIOD_COLUMNS,
    read_spectrum,
    sea_state_matches,
    warn_of_other_columns,
)
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.spectra import WaveSpectrum

_FORMS = ("standard_deviation", "spectrum_file", "file")

# A lightly damped mooring resonance
_NARROW = WaveSpectrum("gaussian", relative_width=0.1)


def resolve_low_frequency(
    channel: str, given: keys.LowFrequency, climate: Climate, inputs: Inputs
) -> list[SlowMotion]:
    stated = given.model_fields_set - {"unit"}
    if stated == {"standard_deviation", "period_s"}:
        deviation = (given.standard_deviation or 0) * convert_unit(given.unit)[0]
        return [_from_deviation(deviation, given.period_s or 0)] * len(climate.sea_states)
    if stated != {"file"}:
        raise InputError("give either file, or standard_deviation with period_s.")
    table = read_table(inputs.find(given.file or ""), expect=_FORMS)
    warn_of_other_columns(table, ("hs_m", *PERIOD_COLUMNS, "heading_deg", "period_s", *_FORMS))
    if sum(form in table for form in _FORMS) != 1:
        raise InputError(f"{table.path.name}: give one of the columns {', '.join(_FORMS)}.")
    motions: dict[int, SlowMotion] = {}
    for row, match in enumerate(sea_state_matches(table, climate, required=False)):
        with located(table.place(row)):
            if any(index in motions for index in match):
                raise InputError("an earlier row has the same sea state; keep one.")
            motions |= dict.fromkeys(match.tolist(), _row(table, row, channel, given.unit, inputs))
    missing = [sea for index, sea in enumerate(climate.sea_states) if index not in motions]
    if missing:
        raise InputError(
            f"{table.path.name} has no row for {len(missing)} sea state(s), such as {missing[0]}. "
            "Add them, or drop a column so that a row serves several."
        )
    return [motions[index] for index in range(len(motions))]


def _row(table: Table, row: int, channel: str, unit: str, inputs: Inputs) -> SlowMotion:
    if "standard_deviation" in table:
        factor, _ = convert_unit(table.unit("standard_deviation") or unit)
        deviation = factor * table.numbers("standard_deviation")[row]
        return _from_deviation(deviation, table.numbers("period_s")[row])
    if "spectrum_file" in table:
        path = inputs.find(table.texts("spectrum_file")[row], table.path.parent)
        omega, density = read_spectrum(path)
        return SlowMotion(StressSpectrum(omega, density * convert_unit(unit)[0] ** 2))
    path = inputs.find(table.texts("file")[row], table.path.parent)
    series = read_series(path, channels=[channel], units={channel: unit} if unit else None)
    if series.time_s is None or series.time_step_s is None:
        raise InputError(f"{path.name} needs evenly spaced times.")
    warn(
        "Low-frequency records are interpolated linearly to the time step of the wave records, "
        "and each realisation takes the next stretch of their length."
    )
    spectrum = StressSpectrum.from_record(series[channel], series.time_step_s)
    record = (series.time_s - series.time_s[0], series[channel])
    return SlowMotion(spectrum, record, inputs.checksums[path])


def _from_deviation(deviation: float, period_s: float) -> SlowMotion:
    require_positive(period_s=period_s, standard_deviation=deviation or 1)
    peak_period_s = period_s / _NARROW.period_ratio("tz")
    omega = 2 * np.pi / peak_period_s * np.linspace(0.5, 1.5, 101)
    return SlowMotion(StressSpectrum(omega, _NARROW.density(omega, 4 * deviation, peak_period_s)))
