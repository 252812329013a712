"""What ten S-N curves or thicknesses cost, beside one run. Both write their files."""

import shutil
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

import tdfatigue as tf
from tdfatigue.report.copying import shipped_scenarios
from validation.benchmark.commands import every_sea_state, many_details
from validation.benchmark.measure import Row, require_agreement

Result = TypeVar("Result")

_CLASSES = ("B", "C", "D", "E", "F", "F2", "G", "W")
_CURVES = "detail.*.curve", ["dnv-2011:D", "dnv-2011:E", *(f"abs:{name}" for name in _CLASSES)]
_THICKNESSES = "detail.*.thickness_mm", list(range(25, 75, 5))
_COUNTED_FPSO = {"method": "time-domain", "lifetime": None}


def ten_cases(scratch: Path) -> Iterator[Row]:
    shipped = {name: folder / "scenario.toml" for name, folder in shipped_scenarios().items()}
    row = partial(_row, scratch / "out")
    # Compiling and importing are paid for once, and by neither side.
    tf.run(
        shipped["container-ship"], out=scratch / "first", overrides={"simulation.duration_s": 600}
    )
    yield row("Ten S-N curves: nonlinear springing", shipped["container-ship"], *_CURVES)
    yield row("... an FPSO in the time domain", shipped["fpso"], *_CURVES, _COUNTED_FPSO)
    imported = many_details(scratch, detail_count=20, channel_count=8, record_count=5)
    yield row("... 20 details on five imported 3 h records", imported, *_CURVES)
    yield row("... all 2,364 sea states, linear", every_sea_state(scratch), *_CURVES)
    whipping = every_sea_state(scratch, ("# whipping", "whipping"))
    yield row("... all 2,364 sea states with whipping", whipping, *_CURVES)
    yield row("Ten thicknesses: nonlinear springing", shipped["container-ship"], *_THICKNESSES)


def _row(
    out: Path, work: str, path: Path, key: str, values: list, fixed: dict | None = None
) -> Row:
    """The run is that of the first case, and has to give its damage exactly."""
    overrides = (fixed or {}) | {key: values[0]}
    run_s, results = _processor_s(out, partial(tf.run, path, overrides=overrides))
    sweep_s, table = _processor_s(out, partial(tf.sweep, path, {key: values}, overrides=fixed))
    require_agreement("a run and its case", results.table().damage[0], table.damage[0], 0)
    ratio = sweep_s / run_s
    return Row(
        work, f"{sweep_s:.1f} s of one core, {ratio:.1f} times one run", "2 times", ratio <= 2
    )


def _processor_s(out: Path, job: Callable[..., Result]) -> tuple[float, Result]:
    shutil.rmtree(out, ignore_errors=True)
    start_s = time.process_time()
    result = job(out=out, workers=1)
    return time.process_time() - start_s, result
