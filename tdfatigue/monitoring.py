"""The job on measured records: count them, project a life, and write the report."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from tdfatigue.errors import (
    InputError,
    collect_warnings,
    require_choice,
    require_not_negative,
    require_positive,
    require_type,
)
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.rainflow import RainflowCounter
from tdfatigue.formats.counted.recognition import AlreadyCounted
from tdfatigue.formats.pairs import written_curve
from tdfatigue.formats.series import Series
from tdfatigue.formats.series.gauges import Reading
from tdfatigue.formats.series.missing import Declared
from tdfatigue.formats.series.reading import require_froude_scaling
from tdfatigue.formats.sources import Source, as_source
from tdfatigue.formats.tables.stamps import DATE_ORDERS
from tdfatigue.formats.text import PathLike
from tdfatigue.monitor.checkpoints import Checkpoints
from tdfatigue.monitor.counting import Counting
from tdfatigue.monitor.files import listed_sources
from tdfatigue.monitor.gauge_table import read_gauge_table
from tdfatigue.monitor.histograms import read_scaled, refuse_options_of_series
from tdfatigue.monitor.outcome import Outcome, of_histograms, of_history, project
from tdfatigue.monitor.projection import Design
from tdfatigue.monitor.request import Gauge, Request
from tdfatigue.report.monitoring_page import COUNT_FILES, count_files_content
from tdfatigue.report.owned_folder import OwnedFolder
from tdfatigue.results.plain import Content, plain
from tdfatigue.results.results import FORMAT, Results
from tdfatigue.rules.curve_library import sn_curve
from tdfatigue.simulation.runner import Progress
from tdfatigue.version import __version__

if TYPE_CHECKING:
    import pandas as pd

FileOrObject: TypeAlias = "PathLike | Series | pd.DataFrame"

_BRIDGE_S = 1.0
# The settings that also apply to cycles that are already counted
_OF_CYCLES = ("sheet", "gate", "youngs_modulus_gpa", "design_life_years", "duration_s")


def count_files(
    files: "FileOrObject | Iterable[FileOrObject]",
    *,
    channel: str | Sequence[str] | None = None,
    curve: str | Mapping[str, Any] | SNCurve | None = None,
    scale: float = 1.0,
    low_pass_hz: float | None = None,
    residue: str = "half",
    gate: float = 0.0,
    period_s: float | None = None,
    pieces: bool = False,
    estimators: bool = False,
    keep_cycles: bool = False,
    unit: str | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    froude_scale: float | None = None,
    density_ratio: float = 1.0,
    sheet: str | None = None,
    missing_values: Sequence[float] = (),
    real_values: Sequence[float] = (),
    youngs_modulus_gpa: float | None = None,
    date_order: str | None = None,
    gauges: "PathLike | pd.DataFrame | None" = None,
    clean: bool = False,
    bridge_s: float | None = None,
    skip_broken: bool = False,
    design_life_years: float | None = None,
    design: "PathLike | Results | None" = None,
    detail: str | None = None,
    duration_s: float | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Count the gauges in files that follow each other, as `tdfatigue count` does.

    A `Series` or a DataFrame may stand in place of any file. `channel` is one name or pattern, or
    several. `scale` multiplies a channel once that is in MPa, N or N m. The table `gauges` gives
    each its own curve, scale, modulus, unit or detail. Damage is also given for each `period_s`,
    or else for each file. `keep_cycles` keeps the cycles of one gauge, and so gives up the bound
    on memory. The arguments from `start_s` to `youngs_modulus_gpa` are those of `read_series`.
    `date_order` is "day-first" or "month-first", for dates such as 01/02/2025.

    With `pieces`, the stretches between gaps and missing samples are counted separately. With
    `clean`, spikes are removed, dropouts of up to `bridge_s` (1 s) are bridged, and longer ones
    and flat lines are left out. With `skip_broken`, what cannot be read is listed and left out.

    `design_life_years` adds the projected life. `design` is the folder or `Results` of a run, with
    whose `detail` the damage rate is compared. With `out`, tables and a report are written to that
    folder, and a later count reads only the files that are new. `force` is as for `run`.

    The files may instead hold cycles that are already counted, as histograms or matrices. Their
    projected life needs the `duration_s` that they cover.
    """
    sources, declared = listed_sources(files), Declared.of(missing_values, real_values)
    if bridge_s is not None and not clean:
        raise InputError("bridge_s is part of the cleaning. Give --clean / clean with it.")
    bridge_s = _BRIDGE_S if clean and bridge_s is None else bridge_s
    positive = {"period_s": period_s, "design_life_years": design_life_years}
    positive |= {"duration_s": duration_s, "low_pass_hz": low_pass_hz}
    require_positive(**{key: value for key, value in positive.items() if value is not None})
    require_not_negative(bridge_s=bridge_s or 0)
    require_choice(date_order or DATE_ORDERS[0], DATE_ORDERS, "an order of dates")
    curve = written_curve(curve) if isinstance(curve, str) else curve
    RainflowCounter(residue, gate)  # This refuses a wrong rule or gate.
    default = Gauge(
        None if curve is None else sn_curve(curve), scale, youngs_modulus_gpa, unit, detail
    )
    with collect_warnings() as warnings, ExitStack() as stack:
        require_froude_scaling(froude_scale, density_ratio)
        rows = {} if gauges is None else read_gauge_table(as_source(gauges), default)
        holes: Any = "kept" if clean else "cut" if pieces else "refused"
        request = Request(
            channels=_names(channel) or tuple(rows),
            rows=rows,
            default=default,
            reading=Reading(
                start_s,
                end_s,
                time_step_s,
                sheet,
                froude_scale,
                density_ratio,
                declared,
                holes,
                date_order,
            ),
            residue=residue,
            gate=gate,
            low_pass_hz=low_pass_hz,
            period_s=period_s,
            pieces=pieces,
            bridge_s=bridge_s,
            skip_broken=skip_broken,
            estimators=estimators,
            keep_cycles=keep_cycles,
            duration_s=duration_s,
            needs_damage=estimators or design is not None or design_life_years is not None,
        )
        named = [one.detail for one in (default, *rows.values()) if one.detail]
        if detail is not None and design is None:
            raise InputError("detail names a detail of a design run. Give --design / design too.")
        designed = None if design is None else Design(design, named)
        design_life_years = design_life_years or (designed.life_years if designed else None)
        settings, folder, checkpoints = _settings(request, design_life_years), None, None
        if out is not None:
            inputs = [one for one in (*sources, as_source(gauges)) if isinstance(one, Path)]
            folder = OwnedFolder(Path(out), "count", COUNT_FILES, inputs, force)
            stack.enter_context(folder.open(COUNT_FILES))
            if not keep_cycles and all(isinstance(source, Path) for source in sources):
                checkpoints = Checkpoints(folder.own("state"), folder.path, request, force)
        outcome = _outcome(sources, Counting(request, checkpoints, progress), settings)
        if design_life_years:
            project(outcome, request, design_life_years, designed)
        content = {"format": FORMAT, "version": __version__, "settings": settings}
        # One gauge's keys stand at the top as well.
        content |= next(iter(outcome.channels.values())) if len(outcome.channels) == 1 else {}
        content |= {"channels": outcome.channels, **outcome.shared, "warnings": warnings}
        results = Results(plain(content), outcome.cycles)
        if folder:
            folder.publish(count_files_content(results))
    return results


def _names(channel: object) -> tuple[str, ...]:
    """A DataFrame's columns may be labelled with numbers."""
    if channel is None or isinstance(channel, str | int):
        return () if channel is None else (str(channel),)
    require_type("channel", channel, Iterable, "a name, or a list of names")
    assert isinstance(channel, Iterable)
    return tuple(map(str, channel))


def _settings(request: Request, design_life_years: float | None) -> Content:
    """The settings that the user has given, for the results."""
    reading = request.reading
    settings = {
        **{key: getattr(reading, key) for key in ("start_s", "end_s", "time_step_s", "sheet")},
        "froude_scale": reading.froude_scale,
        "density_ratio": reading.froude_scale and reading.density_ratio,
        "missing_values": list(reading.declared.missing) or None,
        "real_values": list(reading.declared.real) or None,
        "youngs_modulus_gpa": request.default.youngs_modulus_gpa,
        "date_order": reading.date_order,
        "low_pass_hz": request.low_pass_hz,
        "gate": request.gate or None,
        "period_s": request.period_s,
        "clean": request.cleans or None,
        "bridge_s": request.bridge_s,
        "skip_broken": request.skip_broken or None,
        "duration_s": request.duration_s,
        "design_life_years": design_life_years,
    }
    return {key: value for key, value in settings.items() if value is not None}


def _outcome(sources: list[Source], counting: Counting, settings: Content) -> Outcome:
    """Count the files as series, or if the first is none, as cycles that are already counted."""
    request = counting.request
    try:
        history = counting.history(sources)
    except AlreadyCounted:
        flags = {"pieces": request.pieces, "estimators": request.estimators}
        flags["residue"] = request.residue != "half"
        of_series = [key for key in settings if key not in (*_OF_CYCLES, "bridge_s")]
        counted = read_scaled(sources, request)
        refuse_options_of_series(sources[0].name, of_series + [key for key in flags if flags[key]])
        return of_histograms(counted, request)
    outcome = of_history(history)
    if counting.checkpoints:
        outcome.shared["files"] = counting.checkpoints.listed(cast(list[Path], sources))
        outcome.shared["resumed_file_count"] = counting.resumed_files
    return outcome
