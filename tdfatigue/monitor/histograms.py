"""The damage of cycles that were counted before: histograms and rainflow matrices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdfatigue.errors import InputError, located, warn
from tdfatigue.fatigue.curves import SNCurve, cycle_damage
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.formats.counted.histogram import Histogram
from tdfatigue.formats.counted.reading import read_histogram
from tdfatigue.formats.series.gauges import fits
from tdfatigue.formats.sources import Source
from tdfatigue.formats.units import settle_unit, spelling, stress_per_strain_mpa
from tdfatigue.monitor.scaling import Scaling

_FLAGS = {
    "start_s": "start",
    "end_s": "end",
    "missing_values": "missing_value",
    "real_values": "real_value",
}


class Scaled(NamedTuple):
    """A file's cycles after the scale. `unit` is that before the scale."""

    file: str
    histogram: Histogram
    unit: str

    def cycles(self, gate: float) -> Cycles:
        """The cycles from the gate up. With no samples to point to, they start and end at 0."""
        found = self.histogram
        kept = found.range >= gate
        mean = np.zeros(len(kept)) if found.mean is None else found.mean
        nowhere = np.zeros(kept.sum(), int)
        return Cycles(found.range[kept], mean[kept], found.count[kept], nowhere, nowhere)


def refuse_options_of_series(file: str, names: list[str]) -> None:
    """Refuse any options, by their names in Python, that need samples."""
    if names:
        listed = ", ".join(f"--{_FLAGS.get(one, one).replace('_', '-')} / {one}" for one in names)
        raise InputError(
            f"{file} holds cycles that are already counted, so it has no samples for {listed}. "
            "Leave that out."
        )


def read_scaled(
    sources: list[Source],
    channels: Sequence[str],
    unit: str | None,
    sheet: str | None,
    scaling: Scaling,
) -> list[Scaled]:
    """The cycles of each file, converted and scaled as a channel's samples would be."""
    files: list[Scaled] = []
    for source in sources:
        if (found := read_histogram(source, sheet)) is None:
            raise InputError(
                f"{source.name} is a series, but another of the files holds cycles that are "
                "already counted. Count the two kinds in separate runs, and add the damages."
            )
        for channel in (one for one in channels if not fits(one, found.name)):
            raise InputError(
                f"{source.name} holds cycles that are already counted, and has no channel "
                f"'{channel}' to count. Leave out --channel / channel."
            )
        with located(source.name):
            factor, converted = settle_unit(found.unit, unit)
        modulus_gpa = scaling.youngs_modulus_gpa
        if modulus_gpa and (stress_mpa := stress_per_strain_mpa(converted, modulus_gpa)):
            factor, converted = stress_mpa, "MPa"
        scaling.check(source.name, found.name, unit or found.unit, converted)
        if files and spelling(converted) != spelling(files[0].unit):
            raise InputError(
                f"the cycles are in '{converted}' in {source.name}, but in '{files[0].unit}' "
                "before it. State a missing unit with --unit."
            )
        factor *= scaling.scale
        scaled = replace(
            found,
            least_range=abs(factor) * found.least_range,
            range=abs(factor) * found.range,
            mean=None if found.mean is None else factor * found.mean,
        )
        files.append(Scaled(source.name, scaled, converted))
    return files


def warn_of_classes(files: list[Scaled], curve: SNCurve | None, gate: float) -> None:
    """Say that classes are taken at their top, and how much lower the damage could be."""
    low, high, count = np.hstack(
        [(one.histogram.least_range, one.histogram.range, one.histogram.count) for one in files]
    )
    if not (low < high).any():
        return
    message = "Each class is taken at its greatest range, which errs on the safe side."
    if curve:
        middle, least = (
            count @ (cycle_damage(curve, ranges) * (ranges >= gate))
            for ranges in ((low + high) / 2, low)
        )
        message += f" The damage is {middle:.4g} at their middles, and {least:.4g} at their least."
    warn(message)
