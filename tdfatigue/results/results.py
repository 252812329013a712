"""The results of an assessment or a count, as Python users meet them."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.formats.mesh import Mesh
from tdfatigue.results import summary, tables

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1


class Results(Mapping[str, Any]):
    """The content of results.json, by key: `results["details"]["deck"]["damage"]`.

    `table` gives the same as DataFrames, and printing the results shows their summary.
    `cycles` are those of the governing record, or None if nothing was counted. `mesh` is that of
    damage.vtu, from which `figures` draws; its layout is not public.
    """

    def __init__(
        self, content: dict[str, Any], cycles: Cycles | None = None, mesh: Mesh | None = None
    ) -> None:
        self._content, self.cycles, self.mesh = content, cycles, mesh

    def __getitem__(self, key: str) -> Any:
        return self._content[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

    def table(self, name: str = "details") -> "pd.DataFrame":
        """One table as a new DataFrame, with the columns of the CSV file of that name.

        An assessment has "details", "conditions" and "sea_states". A count has "gauges",
        "periods", "worst_events", "faults", "skipped_files" and "files".
        Where cycles were kept, there are also "cycles" and "rainflow_matrix". Where details
        have groups, there is "groups".
        """
        return tables.data_frame(self, name, self.cycles)

    def __repr__(self) -> str:
        return summary.as_text([*summary.summary(self), *summary.warnings(self)])

    def _repr_html_(self) -> str:
        return summary.as_html([*summary.summary(self), *summary.warnings(self)])
