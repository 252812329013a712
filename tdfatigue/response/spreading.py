"""How the waves of a climate spread over the headings of an RAO (KR 2/103.2)."""

from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.columns import SeaColumns
from tdfatigue.sea.directions import angle_between, bracket_heading, spread

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The tabulated headings through which each spline is laid
SPLINES = {"all": slice(None), "even": slice(0, None, 2), "odd": slice(1, None, 2)}

# The grid error tries four more sets of frequencies on the same headings, and they share these.
_KNOWN: WeakKeyDictionary[SeaColumns, dict[bytes, "Spreading"]] = WeakKeyDictionary()


class Spreading:
    """Matrices that sum moments by direction and wave spectrum to each column of sea states.

    `directions_deg` are the tabulated headings, and then those of any long-crested seas. For each
    of the latter, `between` has the headings on either side and the weight of the second.
    """

    @classmethod
    def of(cls, heading_deg: Array, climate: Climate, columns: SeaColumns) -> "Spreading":
        """It is kept for as long as the `columns` are, which must be those of this `climate`."""
        known, key = _KNOWN.setdefault(columns, {}), heading_deg.tobytes()
        if key not in known:
            known[key] = cls(heading_deg, climate, columns)
        return known[key]

    def __init__(self, heading_deg: Array, climate: Climate, columns: SeaColumns) -> None:
        from scipy.sparse import csr_array

        self._systems = systems = climate.systems
        # Sea states that differ only in Hs share one sum over the directions.
        spectra = len(systems.unit_seas)
        pairs, pair = np.unique(systems.spread * spectra + systems.shape, return_inverse=True)
        self._spread_and_spectrum = np.divmod(pairs, spectra)
        heights_m = systems.hs_m / columns.scale[systems.owner]
        self._squared_hs_m2 = csr_array((heights_m**2, (systems.owner, pair)))[columns.first]
        self._heading_deg = heading_deg

        # A long-crested sea may come from between the tabulated headings.
        spreads = [spread(heading_deg, *entry) for entry in systems.spreads]
        between_deg = np.setdiff1d(np.concatenate([row for row, _ in spreads]), heading_deg)
        self.between = [bracket_heading(heading_deg, angle) for angle in between_deg]
        self.directions_deg = directions_deg = np.concatenate([heading_deg, between_deg])
        column = {heading: index for index, heading in enumerate(directions_deg.tolist())}
        self._shares = np.zeros((len(spreads), len(directions_deg)))
        for row, (headings, shares) in zip(self._shares, spreads, strict=True):
            row[[column[heading] for heading in headings.tolist()]] = shares

    @cached_property
    def matrix(self) -> "csr_array":
        return self._matrix(self._shares)

    @cached_property
    def by_spline(self) -> dict[str, "csr_array"]:
        from scipy.interpolate import CubicSpline

        headings = self._heading_deg
        spreads = [spread(np.arange(360.0), *entry) for entry in self._systems.spreads]
        # A long-crested sea at a tabulated heading needs no other heading.
        exact = [
            len(row) == 1 and angle_between(headings, row[0]).min() < 1e-3 for row, _ in spreads
        ]
        matrices = {}
        for name, kept in SPLINES.items():
            through = np.arange(len(headings))[kept if len(headings) > 3 else slice(None)]
            # A spline is linear in its values, so it is found once for each heading's weight.
            spline = CubicSpline(
                np.append(headings[through], headings[through[0]] + 360),
                np.eye(self._shares.shape[1])[[*through, through[0]]],
                bc_type="periodic",
            )
            shares = np.array([weights @ spline(directions) for directions, weights in spreads])
            shares[exact] = self._shares[exact]
            matrices[name] = self._matrix(shares)
        return matrices

    def _matrix(self, shares: Array) -> "csr_array":
        """What sums the moments by direction to each column, from `shares[spread, direction]`."""
        from scipy.sparse import csr_array

        (spreads, spectra), count = self._spread_and_spectrum, len(self._systems.unit_seas)
        entries = csr_array(shares)[spreads].tocoo()
        places = entries.row, entries.col * np.int64(count) + spectra[entries.row]
        by_pair = csr_array((entries.data, places), shape=(len(spreads), shares.shape[1] * count))
        return csr_array(self._squared_hs_m2 @ by_pair)
