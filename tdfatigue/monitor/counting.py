"""Counting files as one history: in the order of their stamps, and only those that are new."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import cast

from tdfatigue.buffers import keep_freed_memory
from tdfatigue.errors import InputError
from tdfatigue.formats.counted.recognition import AlreadyCounted
from tdfatigue.formats.sources import Source
from tdfatigue.monitor.checkpoints import Checkpoints
from tdfatigue.monitor.clock import Gap, OutOfOrder
from tdfatigue.monitor.files import Starts
from tdfatigue.monitor.history import History, WrongSetting
from tdfatigue.monitor.request import Request
from tdfatigue.simulation.runner import Progress


class Counting:
    """One count. With `checkpoints`, all its sources must be files."""

    def __init__(
        self, request: Request, checkpoints: Checkpoints | None, progress: Progress | None
    ) -> None:
        self.request, self.checkpoints, self._progress = request, checkpoints, progress
        self._starts = Starts(request)
        # The files that the history has from an earlier count
        self.resumed_files = 0

    def history(self, sources: list[Source]) -> History:
        keep_freed_memory()
        stored = self.checkpoints and self.checkpoints.find(cast(list[Path], sources))
        if stored:
            try:
                history = self._in_order(stored.begin, list(stored.new_files), may_go_back=False)
            except Gap:
                raise
            except OutOfOrder:
                pass  # A new file belongs among the old ones, so all are counted again.
            else:
                if stored.is_listed_first or not history.clock.rests_on_listing:
                    self.resumed_files = len(sources) - len(stored.new_files)
                    return history
        return self._in_order(partial(History, self.request), sources, may_go_back=True)

    def _in_order(
        self, begin: Callable[[], History], sources: list[Source], may_go_back: bool
    ) -> History:
        """Files are nearly always listed in order, so they are sorted only once one is not."""
        try:
            return self._count(begin(), sources, may_go_back=False)
        except OutOfOrder:
            ordered = self._starts.in_order(sources)
            if ordered == sources and not (may_go_back and self.request.allows_gaps):
                raise
        return self._count(begin(), ordered, may_go_back)

    def _count(self, history: History, sources: list[Source], may_go_back: bool) -> History:
        history.clock.may_go_back = may_go_back
        for done, source in enumerate(sources, 1):
            if self.checkpoints:
                self.checkpoints.before(history, cast(Path, source), done == len(sources))
            try:
                history.add(source)
            except (AlreadyCounted, WrongSetting):
                raise
            except InputError as error:
                raise self._with_cure(error, is_among_others=bool(history.tracks)) from None
            if self._progress and len(sources) > 1:
                self._progress("files", done, len(sources))
        if self.checkpoints and sources:
            self.checkpoints.after(history)
        return history

    def _with_cure(self, error: InputError, is_among_others: bool) -> InputError:
        """The error, with the options that a user of monitoring data may want instead."""
        *problems, last = error.problems
        if "--pieces" in last and not self.request.cleans:
            last += " For a measured record, --clean / clean bridges or leaves out each dropout."
        elif is_among_others and not self.request.skip_broken:
            last += " To go on without what is broken, give --skip-broken / skip_broken."
        return type(error)(*problems, last)
