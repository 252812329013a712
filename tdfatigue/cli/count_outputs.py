"""The files that `count` writes: checked before it counts, and then written together."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from tdfatigue.formats.cycles import holds_cycles, write_cycles
from tdfatigue.formats.outputs.rule import Output, is_ours, require_replaceable
from tdfatigue.formats.outputs.whole import Writer, replace_together
from tdfatigue.report.figures import sheet
from tdfatigue.report.sheet_file import image_format, is_sheet, sheet_path
from tdfatigue.results.labels import stress_unit
from tdfatigue.results.results import Results

_PATTERN_HINT = "If it is a record, {} took it from a pattern such as day*: name the output first."


class CountOutputs:
    """The files of `--plot` and `--cycles`. Making this refuses any that may not be written."""

    def __init__(
        self,
        plot: Path | None,
        cycles: Path | None,
        records: Sequence[Path],
        gauge_table: Path | None,
        force: bool,
    ) -> None:
        self._plot, self._cycles, self._force = plot, cycles, force
        self._records = [*records, *filter(None, [gauge_table])]
        # A record after --plot should be refused for being the user's, and not for its extension.
        if plot and plot.suffix:
            self._check()
        self._plot = plot and sheet_path(plot)
        self._check()

    def write(self, results: Results) -> None:
        """Write both files, or neither."""
        writers: dict[Path, Writer] = {}
        if self._plot:
            image = sheet(results, image_format(self._plot))
            writers[self._plot] = partial(Path.write_bytes, data=image)
        if self._cycles and results.cycles is not None:
            unit = stress_unit(results)
            writers[self._cycles] = partial(write_cycles, cycles=results.cycles, unit=unit)
        # A long history takes hours, in which anything may have been saved under these names.
        self._check()
        replace_together(writers)

    def _check(self) -> None:
        outputs = [
            Output(path, f"an earlier file of count {option}", test, _PATTERN_HINT.format(option))
            for option, path, test in (
                ("--plot", self._plot, is_sheet),
                ("--cycles", self._cycles, self._are_earlier_cycles),
            )
            if path
        ]
        require_replaceable(outputs, self._records, self._force)

    def _are_earlier_cycles(self, path: Path) -> bool:
        """A run's cycles.h5 is part of its results, and cycles beside others may be one to sum."""
        is_of_a_run = path.name.lower() == "cycles.h5" and path.with_name("results.json").exists()
        is_among_its_like = any(is_ours(record, holds_cycles) for record in self._records[:1])
        return not (is_of_a_run or is_among_its_like) and holds_cycles(path)
