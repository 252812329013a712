"""What the user asks of a count: which gauges, and how each is read and counted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tdfatigue.errors import InputError, quoted, require_positive, suggest, warn
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.formats.names import fits, is_pattern, name_key, natural_key
from tdfatigue.formats.series.channels import Channel, Recording
from tdfatigue.formats.series.gauges import Reading
from tdfatigue.formats.series.reading import chosen_channels
from tdfatigue.formats.units import convert_unit, require_youngs_modulus
from tdfatigue.monitor.scaling import Scaling


@dataclass(frozen=True)
class Gauge:
    """How a channel becomes damage. `detail` is the detail of a design run that it measures."""

    curve: SNCurve | None
    scale: float
    youngs_modulus_gpa: float | None
    unit: str | None
    detail: str | None

    def __post_init__(self) -> None:
        require_positive(scale=abs(self.scale))
        if self.youngs_modulus_gpa is not None:
            require_youngs_modulus(self.youngs_modulus_gpa)
        convert_unit(self.unit or "")

    @property
    def scaling(self) -> Scaling:
        return Scaling(self.scale, self.youngs_modulus_gpa, needs_stress=self.curve is not None)


@dataclass(frozen=True)
class Request:
    """All that decides the count of a given list of files.

    `channels` are names or patterns. `rows` has the gauge table by its names or patterns, and
    `default` is for any other gauge. `bridge_s` is None unless the records are to be cleaned.
    A count `needs_damage` for its estimators or for a projected life.
    """

    channels: tuple[str, ...]
    rows: dict[str, Gauge]
    default: Gauge
    reading: Reading
    residue: str
    gate: float
    low_pass_hz: float | None
    period_s: float | None
    pieces: bool
    bridge_s: float | None
    skip_broken: bool
    estimators: bool
    keep_cycles: bool
    duration_s: float | None
    needs_damage: bool

    @property
    def cleans(self) -> bool:
        return self.bridge_s is not None

    @property
    def allows_gaps(self) -> bool:
        """Whether a file may begin elsewhere than at the end of the one before it."""
        return self.pieces or self.cleans or self.skip_broken

    def require_curve(self, name: str, gauge: Gauge) -> None:
        if self.needs_damage and not gauge.curve:
            what = "the estimators need" if self.estimators else "a projected life needs"
            raise InputError(
                f"{what} a curve, and '{name}' has none. Give --curve, or name one in its row of "
                "the gauge table."
            )

    def names_in(self, recording: Recording, known: Sequence[str]) -> list[str]:
        """The gauges to read from a file, which may lack some. `known` were in earlier files."""
        if not self.channels:
            return list(known) or [_only_channel(recording)]
        names = list(known)
        offered = _signals(recording)
        for wanted in self.channels:
            if is_pattern(wanted) and not recording.matching(wanted):
                found = [name for name in offered if fits(wanted, name)]
                if not found and not any(fits(wanted, name) for name in known):
                    raise InputError(
                        f"{recording.name} has no channel that fits '{wanted}'. "
                        f"{suggest(wanted, offered)}"
                    )
                names += [name for name in found if name not in known]
            elif wanted not in known:
                names.append(wanted)
        # A channel that goes by two of the names is counted once, under the first.
        by_channel: dict[object, str] = {}
        for name in dict.fromkeys(names):
            matches = recording.matching(name)
            by_channel.setdefault(matches[0] if len(matches) == 1 else name_key(name), name)
        return list(by_channel.values())

    def gauge(self, name: str, is_own_row: Callable[[str], bool]) -> Gauge:
        """A gauge's settings: from the row with its name, or else from a pattern's, if any."""
        named = list(filter(is_own_row, self.rows))
        fitting = named or [row for row in self.rows if is_pattern(row) and fits(row, name)]
        if len(fitting) > 1:
            raise InputError(
                f"the rows {quoted(fitting)} of the gauge table all fit the channel '{name}'. Give "
                "it just one row with its own name."
            )
        if self.rows and not fitting:
            warn(f"The gauge table has no row for '{name}', so it takes the common settings.")
        gauge = self.rows[fitting[0]] if fitting else self.default
        self.require_curve(name, gauge)
        return gauge

    def check_rows(self, recording: Recording) -> None:
        """A misspelt row would leave its gauge to a pattern's row, or to the common settings."""
        offered = _signals(recording)
        # Where the rows are the gauges to count, each is looked for in any case.
        for row in self.rows if self.channels != tuple(self.rows) else ():
            if not (recording.matching(row) or any(fits(row, name) for name in offered)):
                finding = f"The gauge table's row '{row}' fits no channel of {recording.name}."
                message = f"{finding} {suggest(row, offered)} Correct the row, or delete it."
                if not self.skip_broken:
                    raise InputError(message)
                warn(message)

    def require_few_enough(self, gauge_count: int) -> None:
        if self.keep_cycles and gauge_count > 1:
            raise InputError(
                "--plot and --cycles (keep_cycles) are for one gauge. Count each gauge by itself "
                "for those, or give --out for a report on them all."
            )


def _signals(recording: Recording) -> list[str]:
    """The names that a pattern can fit. A column with no value may be a gauge that is out."""

    def is_blank(channel: Channel) -> bool:
        rows = np.arange(channel.size)
        return channel.is_unreadable is not None and not (
            np.isfinite(channel.load()).any() or channel.is_unreadable(rows).any()
        )

    names = [one.name for one in recording.channels if one.listed or is_blank(one)]
    # HDF5 lists its names by the alphabet, with SG10 before SG2.
    return sorted(names, key=natural_key) if names == sorted(names) else names


def _only_channel(recording: Recording) -> str:
    names = [one.name for one in chosen_channels(recording, None) if one.listed]
    if len(names) != 1:
        listed = ", ".join(names[:20]) + ", ..." * (len(names) > 20)
        raise InputError(
            f"{recording.name} has the channels {listed}; choose with --channel, or with channel= "
            'in Python. Repeat it for several, or give a pattern such as "SG*".'
        )
    return names[0]
