"""The damage of cycles that were counted before: histograms and rainflow matrices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdfatigue.errors import InputError, located, warn
from tdfatigue.fatigue.curves import SNCurve, cycle_damage
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.formats.counted.histogram import Histogram
from tdfatigue.formats.counted.reading import read_histograms
from tdfatigue.formats.names import fits, name_key
from tdfatigue.formats.sources import Source
from tdfatigue.formats.units import settle_unit, spelling, stress_per_strain_mpa
from tdfatigue.monitor.request import Gauge, Request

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
    gauge: Gauge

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


def read_scaled(sources: list[Source], request: Request) -> dict[str, list[Scaled]]:
    """Each gauge's cycles in each file, converted and scaled as a channel's samples would be."""
    by_gauge: dict[str, list[Scaled]] = {}
    for source in sources:
        if not (found := read_histograms(source, request.reading.sheet, request.channels)):
            raise InputError(
                f"{source.name} is a series, but another of the files holds cycles that are "
                "already counted. Count the two kinds in separate runs, and add the damages."
            )
        for channel in request.channels:
            if not any(fits(channel, one.name) for one in found):
                raise InputError(
                    f"{source.name} holds cycles that are already counted, and has no channel "
                    f"'{channel}' to count. Leave out --channel / channel, or that name."
                )
        if by_gauge and not found[0].is_of_a_gauge and len(by_gauge) == 1:
            # The files of one gauge may head their ranges in different ways.
            found = [replace(found[0], name=next(iter(by_gauge)))]
        if by_gauge and (odd := by_gauge.keys() ^ {one.name for one in found}):
            raise InputError(
                f"{source.name} and {sources[0].name} do not have the same gauges: only one has "
                f"'{min(odd)}'. Count such files in separate runs."
            )
        for histogram in found:
            files = by_gauge.setdefault(histogram.name, [])
            files.append(_scaled(source.name, histogram, request, files))
    request.require_few_enough(len(by_gauge))
    return by_gauge


def _scaled(file: str, found: Histogram, request: Request, earlier: list[Scaled]) -> Scaled:
    gauge = request.gauge(found.name, lambda row: name_key(row) == name_key(found.name))
    with located(file):
        factor, converted = settle_unit(found.unit, gauge.unit)
    modulus_gpa = gauge.youngs_modulus_gpa
    if modulus_gpa and (stress_mpa := stress_per_strain_mpa(converted, modulus_gpa)):
        factor, converted = stress_mpa, "MPa"
    gauge.scaling.check(file, found.name, gauge.unit or found.unit, converted)
    if earlier and spelling(converted) != spelling(earlier[0].unit):
        raise InputError(
            f"the cycles are in '{converted}' in {file}, but in '{earlier[0].unit}' before it. "
            "State a missing unit with --unit."
        )
    factor *= gauge.scale
    scaled = replace(
        found,
        least_range=abs(factor) * found.least_range,
        range=abs(factor) * found.range,
        mean=None if found.mean is None else factor * found.mean,
    )
    return Scaled(file, scaled, converted, gauge)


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
        whose = f" of '{files[0].histogram.name}'" * files[0].histogram.is_of_a_gauge
        message += f" The damage{whose} is {middle:.4g} at their middles"
        message += f", and {least:.4g} at their least."
    warn(message)
