"""Other programs as black boxes, each imported only when it is called.

snoopy-bv is GPL. These wrappers follow its published interface, and none of its code is used.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from tdfatigue import TransferFunction
from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, branches
from tdfatigue.sea.components import WaveComponents
from tdfatigue.sea.scatter import built_in_scatter
from tdfatigue.sea.spectra import WaveSpectrum


def on_snoopy_headings(transfer: TransferFunction) -> TransferFunction:
    """Every 5 deg, with straight lines in the magnitude, where ours are in its square."""
    heading_deg = np.arange(0.0, 360.0, 5.0)
    columns = [
        np.interp(heading_deg, transfer.heading_deg, magnitude, period=360)
        for magnitude in abs(transfer.values).T
    ]
    return replace(transfer, heading_deg=heading_deg, values=np.transpose(columns))


def snoopy_long_term_damage(
    rao_path: Path,
    mpa_per_unit: float,
    scatter_name: str,
    curve: SNCurve,
    years: float,
    *,
    closed_form: bool = False,
) -> Callable[[], float]:
    """A function for the narrow-band damage over a built-in scatter diagram, on one thread.

    The ship is always at sea, in Pierson-Moskowitz seas with cos^2 spreading, at 12 equally likely
    headings. The file is read here; the returned function does everything else.
    snoopy-bv's numerical integral over the ranges is its faster route, and so the one to time.
    `closed_form` chooses its exact route, for comparing values.
    """
    import pandas as pd
    from Snoopy import Fatigue, Spectral, Statistics, logger

    logger.setLevel(logging.WARNING)
    rao = (Spectral.Rao(str(rao_path)) * mpa_per_unit).getSymmetrized()
    scatter = built_in_scatter(scatter_name)
    ratio = WaveSpectrum().period_ratio
    tz_s = scatter.period_s * (ratio("tz") / ratio(scatter.period))
    diagram = Statistics.DiscreteSD(
        pd.DataFrame(
            scatter.probability, pd.Index(scatter.hs_m, name="hs"), pd.Index(tz_s, name="tz")
        )
    )
    lines = [[lowest, slope, intercept] for intercept, slope, lowest, _ in branches(curve)]
    their_curve = Fatigue.SnCurve(lines[::-1])

    def damage() -> float:
        long_term = Statistics.LongTermSD(
            rao,
            sd=diagram,
            nb_hstep=12,
            gamma=1.0,
            spreadingType=Spectral.SpreadingType.Cosn,
            spreadingValue=2.0,
            sht_kwargs={"num_threads": 1},
        )
        if closed_form:
            return long_term.fatigue_damage(their_curve, years).item()
        return years / long_term.fatigue_life(their_curve).item()

    return damage


def snoopy_reconstruction(
    rao_path: Path, waves: WaveComponents, time_s: Array
) -> Callable[[], Array]:
    """A function for the response to `waves` at the file's speed: an exact sum, on one thread."""
    from Snoopy import Spectral, TimeDomain

    rao = Spectral.Rao(str(rao_path)).getSymmetrized().getSorted(duplicatesBounds=True)
    their_waves = Spectral.Wif(
        w=waves.omega_rad_s,
        a=waves.amplitude_m,
        phi=waves.phase_rad,
        b=np.radians(waves.heading_deg),
        depth=rao.getDepth(),
    )

    def response() -> Array:
        return TimeDomain.ReconstructionRaoLocal(their_waves, rao, numThreads=1)(time_s)[:, 0]

    return response
