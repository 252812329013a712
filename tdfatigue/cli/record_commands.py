"""The commands that read records."""

import json
from pathlib import Path
from typing import Annotated, cast

import typer
from typer import Argument, Option

from tdfatigue.cli.messages import progress_display, reporting
from tdfatigue.cli.options import End, Force, Start

app = typer.Typer()


@app.command()
def count(
    files: Annotated[list[Path], Argument(help='Records, or a pattern such as "logs/*.csv".')],
    channel: Annotated[
        list[str] | None, Option(metavar="NAME", help='Or a pattern such as "SG*". Repeatable.')
    ] = None,
    gauges: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of each gauge's curve, scale and modulus."),
    ] = None,
    curve: Annotated[
        str | None, Option(help='Built in, as abs:D, or "log_a=12.164,m=3,knee_cycles=1e7,m2=5".')
    ] = None,
    scale: Annotated[float, Option(help="MPa per N, N m or MPa of the channel.")] = 1.0,
    low_pass_hz: Annotated[float | None, Option(help="Also count the low-passed record.")] = None,
    start: Start = None,
    end: End = None,
    residue: Annotated[str, Option(metavar="RULE", help="half, repeat or discard.")] = "half",
    gate: Annotated[float, Option(help="Leave out smaller ranges (after scaling).")] = 0.0,
    period_s: Annotated[float | None, Option(help="Give damage per period, not per file.")] = None,
    pieces: Annotated[
        bool, Option("--pieces", help="Count between gaps and missing samples separately.")
    ] = False,
    clean: Annotated[
        bool, Option("--clean", help="Remove spikes and flat lines, and bridge short dropouts.")
    ] = False,
    bridge_s: Annotated[
        float | None, Option(help="The longest dropout that --clean bridges. Default: 1.")
    ] = None,
    skip_broken: Annotated[
        bool, Option("--skip-broken", help="List the files that cannot be read, and go on.")
    ] = False,
    design_life_years: Annotated[
        float | None, Option(help="Add the projected damage and life.")
    ] = None,
    design: Annotated[
        Path | None, Option(metavar="DIR", help="A run's results, to compare the rate with.")
    ] = None,
    detail: Annotated[
        str | None, Option(metavar="NAME", help="The design's detail. Default: the gauge's name.")
    ] = None,
    duration_s: Annotated[
        float | None, Option(help="The time covered by cycles that are already counted.")
    ] = None,
    missing_value: Annotated[
        list[float] | None, Option(help="A mark for missing data, such as -9999. Repeatable.")
    ] = None,
    real_value: Annotated[
        list[float] | None, Option(help="A value that only looks like such a mark. Repeatable.")
    ] = None,
    youngs_modulus_gpa: Annotated[
        float | None, Option(help="Turns a channel in strain into stress: 206 for steel.")
    ] = None,
    estimators: Annotated[bool, Option("--estimators", help="Add the closed forms.")] = False,
    unit: Annotated[str | None, Option(help="The channel's, if the file states none.")] = None,
    time_step_s: Annotated[float | None, Option(help="If the file has no time.")] = None,
    date_order: Annotated[
        str | None, Option(metavar="ORDER", help="day-first or month-first, as in 01/02/2025.")
    ] = None,
    froude_scale: Annotated[float | None, Option(help="Ship length over model length.")] = None,
    density_ratio: Annotated[float, Option(help="Sea water's density over the basin's.")] = 1.0,
    sheet: Annotated[str | None, Option(help="Of a workbook with several.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw to .png, .svg or .pdf.")] = None,
    cycles: Annotated[Path | None, Option(metavar="FILE", help="Write the cycles as HDF5.")] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="Write tables and a report. A later count reads only new files."
        ),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    force: Force = False,
) -> None:
    """Count a record or many files as one history, or sum cycles that are already counted."""
    with reporting() as warnings:
        from tdfatigue.cli.count_outputs import CountOutputs
        from tdfatigue.monitor.files import listed_sources
        from tdfatigue.monitoring import count_files

        files = cast(list[Path], listed_sources(files))
        outputs = CountOutputs(plot, cycles, files, gauges, force)
        with progress_display(logs_end=False) as progress:
            results = count_files(
                files,
                channel=channel,
                curve=curve,
                scale=scale,
                low_pass_hz=low_pass_hz,
                residue=residue,
                gate=gate,
                period_s=period_s,
                pieces=pieces,
                estimators=estimators,
                keep_cycles=bool(plot or cycles),
                unit=unit,
                start_s=start,
                end_s=end,
                time_step_s=time_step_s,
                froude_scale=froude_scale,
                density_ratio=density_ratio,
                sheet=sheet,
                missing_values=missing_value or (),
                real_values=real_value or (),
                youngs_modulus_gpa=youngs_modulus_gpa,
                date_order=date_order,
                gauges=gauges,
                clean=clean,
                bridge_s=bridge_s,
                skip_broken=skip_broken,
                design_life_years=design_life_years,
                design=design,
                detail=detail,
                duration_s=duration_s,
                out=out,
                force=force,
                progress=progress,
            )
        warnings += results["warnings"]
        outputs.write(results)
        if as_json:
            print(json.dumps({key: results[key] for key in results if key != "plots"}, indent=1))
        else:
            from tdfatigue.results.summary import as_text, summary

            print(as_text(summary(results)))
            if resumed := results.get("resumed_file_count"):
                new = results["file_count"] - resumed
                print(f"Went on from the earlier count of {resumed:,} file(s), with {new:,} new.")
            if out:
                print(f"Report: {out / 'report.html'}")


@app.command()
def inspect(files: list[Path]) -> None:
    """Show how a file is read."""
    with reporting():
        from tdfatigue.formats.describe import describe
        from tdfatigue.wording import printable

        for file in files:
            for label, text in describe(file).items():
                lines = "\n  ".join(map(printable, text.splitlines()))
                print(f"{printable(label)}: {lines}")
            print()
