"""The commands that work on single files."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from tdfatigue.cli.messages import reporting
from tdfatigue.errors import InputError, Problems

app = typer.Typer()

Out = Annotated[Path, Option(metavar="FILE", help="The file to write.")]
Start = Annotated[
    float | None, Option(metavar="S", help="Start of the window, in the file's time.")
]
End = Annotated[float | None, Option(metavar="S", help="End of the window, in the file's time.")]
Heading = Annotated[float, Option(help="180 is head sea.")]
Reading = Annotated[
    str,
    Option(
        metavar="KEYS",
        help="What the file leaves open, in the scenario's keys: "
        '"head_sea_deg=180,phase=lead,symmetry=even,speed_m_s=5".',
    ),
]


def _pairs(text: str) -> dict[str, Any]:
    """key=value pairs with commas between. A value is a number, a [list] of them, or a word."""
    pairs = {}
    for part in filter(str.strip, re.split(r",(?![^\[]*\])", text.strip("{} "))):
        key, equals, value = (
            piece.strip(" '\"") for piece in part.replace(":", "=").partition("=")
        )
        if not equals:
            raise InputError(f"'{part}' is not key=value; write pairs with commas between.")
        try:
            pairs[key] = json.loads(value)
        except ValueError:
            pairs[key] = value
    return pairs


def _checked(table: str, given: dict[str, Any]) -> Any:
    from tdfatigue.scenario import keys, parsing

    problems = Problems()
    checked = parsing.check_keys(getattr(keys, table), given, problems)
    problems.raise_any()
    return checked


def _transfer(file: Path, reading: str) -> Any:
    from tdfatigue.formats.transfer import read_transfer

    given = _checked("LoneTransfer", _pairs(reading) | {"file": str(file)})
    return read_transfer(file, **given.model_dump(exclude={"file"}))


def _require_new(out: Path | None, *inputs: Path) -> None:
    if out and out.resolve() in [file.resolve() for file in inputs]:
        raise InputError(f"{out} is an input; write to another file.")


@app.command()
def count(
    files: Annotated[list[Path], Argument(help="One record, or several in order of time.")],
    channel: Annotated[str | None, Option(metavar="NAME", help="If there are several.")] = None,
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
    pieces: Annotated[bool, Option("--pieces", help="Count between gaps separately.")] = False,
    estimators: Annotated[bool, Option("--estimators", help="Add the closed forms.")] = False,
    unit: Annotated[str | None, Option(help="The channel's, if the file states none.")] = None,
    time_step_s: Annotated[float | None, Option(help="If the file has no time.")] = None,
    froude_scale: Annotated[float | None, Option(help="Ship length over model length.")] = None,
    density_ratio: Annotated[float, Option(help="Sea water's density over the basin's.")] = 1.0,
    sheet: Annotated[str | None, Option(help="Of a workbook with several.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw to .png, .svg or .pdf.")] = None,
    cycles: Annotated[Path | None, Option(metavar="FILE", help="Write the cycles as HDF5.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Rainflow count one record, or many files as one history."""
    with reporting() as warnings:
        from tdfatigue.assess.monitoring import count_files

        _require_new(plot, *files)
        _require_new(cycles, *files)
        results = count_files(
            files,
            channel=channel,
            curve=_pairs(curve) if curve and "log_a" in curve else curve,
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
        )
        warnings += results["warnings"]
        if plot:
            from tdfatigue.report.figures import save_sheet

            save_sheet(results, plot)
        if cycles and results.cycles is not None:
            from tdfatigue.formats.cycles import write_cycles

            write_cycles(cycles, results.cycles, "MPa" if curve else results["unit"])
        if as_json:
            print(json.dumps({key: results[key] for key in results if key != "plots"}, indent=1))
        else:
            from tdfatigue.report.summary import print_count

            print_count(results)


@app.command()
def inspect(file: Path) -> None:
    """Show how a file is read: channels, units, step and conventions."""
    with reporting():
        from tdfatigue.formats.describe import describe
        from tdfatigue.report.terms import printable

        for label, text in describe(file).items():
            lines = "\n  ".join(map(printable, text.splitlines()))
            print(f"{printable(label)}: {lines}")


@app.command()
def synthesise(
    transfer: Annotated[Path, Argument(help="A transfer function.")],
    out: Out,
    sea: Annotated[
        str,
        Option(metavar="KEYS", help='As "hs_m=5.5,tz_s=8.5,heading_deg=180,spreading=none".'),
    ],
    reading: Reading = "",
    duration_s: float = 10800.0,
    time_step_s: float = 0.025,
    seed: int = 0,
) -> None:
    """Write a response and its waves in one sea state, as .csv or .h5."""
    with reporting():
        from dataclasses import replace

        import numpy as np

        from tdfatigue.formats.writers import write_series
        from tdfatigue.response import synthesis
        from tdfatigue.sea.spectra import WaveSpectrum
        from tdfatigue.sea.state import SeaState

        _require_new(out, transfer)
        given = _checked("LoneSea", _pairs(sea))
        spectrum = WaveSpectrum("jonswap", given.gamma) if given.gamma else WaveSpectrum()
        state = SeaState(**given.model_dump(exclude={"gamma"}), spectrum=spectrum)
        response = _transfer(transfer, reading)
        wave = replace(response, values=np.ones_like(response.values))
        channels = {
            name: synthesis.synthesise(entry, state, duration_s, time_step_s, seed)
            for name, entry in (("wave", wave), ("response", response))
        }
        time_s = np.arange(len(channels["wave"])) * time_step_s
        write_series(out, time_s, channels, {"wave": "m", "response": response.unit})
        print(f"Wrote {out}")


@app.command()
def export_transfer(transfer: Path, out: Out, reading: Reading = "") -> None:
    """Write a transfer function as the plain table (head sea 180, phase lead)."""
    with reporting():
        from tdfatigue.formats.writers import write_transfer

        _require_new(out, transfer)
        write_transfer(out, _transfer(transfer, reading))
        print(f"Wrote {out}")


@app.command()
def estimate_transfer(
    file: Annotated[Path, Argument(help="A record in long-crested, irregular waves.")],
    out: Out,
    wave: Annotated[str, Option(metavar="NAME", help="The elevation at the moving origin, in m.")],
    channel: Annotated[str, Option(metavar="NAME", help="The response.")],
    heading_deg: Heading,
    speed_m_s: Annotated[float, Option(help="The ship's speed.")],
    water_depth_m: Annotated[float | None, Option(help="Default: deep water.")] = None,
    lines: Annotated[int, Option(help="Fourier lines per point; more for noisy records.")] = 24,
    start: Start = None,
    end: End = None,
) -> None:
    """Estimate a transfer function and its coherence from a record."""
    with reporting():
        from dataclasses import replace

        from tdfatigue.assess.imported import evenly_sampled, mean_step_s
        from tdfatigue.formats.series import read_series
        from tdfatigue.formats.writers import write_transfer
        from tdfatigue.response import estimation

        _require_new(out, file)
        series = read_series(file, channels=[wave, channel], start_s=start, end_s=end)
        if series.time_s is None or len(series) < 2 or series.unit(wave) not in ("", "m"):
            raise InputError(f"{file.name} needs a time column, and the wave in metres.")
        transfer, coherence = estimation.estimate_transfer(
            evenly_sampled(series, series[wave]),
            evenly_sampled(series, series[channel]),
            mean_step_s(series),
            heading_deg=heading_deg,
            speed_m_s=speed_m_s,
            water_depth_m=water_depth_m,
            lines=lines,
        )
        write_transfer(out, replace(transfer, unit=series.unit(channel)), {"coherence": coherence})
        omega = transfer.omega_rad_s
        print(f"Wrote {out}: {len(omega)} frequencies, {omega[0]:.3g} to {omega[-1]:.3g} rad/s")
