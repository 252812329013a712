"""Time-domain fatigue of ships and FPSOs. The names in `__all__` are public, and no others.

They load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tdfatigue.version import __version__ as __version__

if TYPE_CHECKING:
    from tdfatigue.errors import InputError as InputError
    from tdfatigue.errors import InputWarning as InputWarning
    from tdfatigue.fatigue.curves import SNCurve as SNCurve
    from tdfatigue.fatigue.cycles import Cycles as Cycles
    from tdfatigue.fatigue.long_term import weibull_damage as weibull_damage
    from tdfatigue.fatigue.rainflow import RainflowCounter as RainflowCounter
    from tdfatigue.fatigue.rainflow import count_cycles as count_cycles
    from tdfatigue.fatigue.stress_spectrum import StressSpectrum as StressSpectrum
    from tdfatigue.formats.series import Series as Series
    from tdfatigue.formats.series import read_series as read_series
    from tdfatigue.formats.series import write_series as write_series
    from tdfatigue.formats.transfer import read_transfer as read_transfer
    from tdfatigue.formats.transfer import write_transfer as write_transfer
    from tdfatigue.jobs import run as run
    from tdfatigue.monitoring import count_files as count_files
    from tdfatigue.report.figures import figures as figures
    from tdfatigue.response.estimation import estimate_transfer as estimate_transfer
    from tdfatigue.response.filters import low_pass as low_pass
    from tdfatigue.response.synthesis import synthesise as synthesise
    from tdfatigue.response.transfer import TransferFunction as TransferFunction
    from tdfatigue.results.results import Results as Results
    from tdfatigue.results.storage import load_results as load_results
    from tdfatigue.rules.curve_library import sn_curve as sn_curve
    from tdfatigue.sea.spectra import WaveSpectrum as WaveSpectrum
    from tdfatigue.sea.state import SeaState as SeaState
    from tdfatigue.study.comparison import compare as compare
    from tdfatigue.study.sensitivity import sensitivity as sensitivity
    from tdfatigue.study.sweeping import sweep as sweep

_HOMES = {
    "count_files": "monitoring",
    "Results": "results.results",
    "InputError": "errors",
    "InputWarning": "errors",
    "sn_curve": "rules.curve_library",
    "SNCurve": "fatigue.curves",
    "Cycles": "fatigue.cycles",
    "weibull_damage": "fatigue.long_term",
    "RainflowCounter": "fatigue.rainflow",
    "count_cycles": "fatigue.rainflow",
    "StressSpectrum": "fatigue.stress_spectrum",
    "Series": "formats.series",
    "read_series": "formats.series",
    "read_transfer": "formats.transfer",
    "write_series": "formats.series",
    "write_transfer": "formats.transfer",
    "run": "jobs",
    "figures": "report.figures",
    "load_results": "results.storage",
    "estimate_transfer": "response.estimation",
    "low_pass": "response.filters",
    "synthesise": "response.synthesis",
    "TransferFunction": "response.transfer",
    "WaveSpectrum": "sea.spectra",
    "SeaState": "sea.state",
    "compare": "study.comparison",
    "sensitivity": "study.sensitivity",
    "sweep": "study.sweeping",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'tdfatigue' has no attribute '{name}'")
    globals()[name] = value = getattr(import_module(f"tdfatigue.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
