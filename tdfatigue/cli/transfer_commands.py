"""The commands that go from a transfer function to a series, and back."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from tdfatigue import limits
from tdfatigue.cli.messages import reporting
from tdfatigue.cli.options import End, Force, Start
from tdfatigue.errors import InputError, Problems
from tdfatigue.formats.pairs import pairs

app = typer.Typer()

Out = Annotated[Path, Option(metavar="FILE", help="The file to write.")]
Heading = Annotated[float, Option(help="180 is head sea.")]
Reading = Annotated[
    str,
    Option(
        metavar="KEYS",
        help="What the file leaves open, in the scenario's keys: "
        '"head_sea_deg=180,phase=lead,symmetry=even,speed_m_s=5".',
    ),
]


def _checked(table: str, written: dict[str, Any]) -> Any:
    """The pairs of an option, checked as that table of a scenario's keys would be."""
    from tdfatigue.scenario import keys, parsing

    problems = Problems()
    checked = parsing.check_keys(getattr(keys, table), written, problems)
    problems.raise_any()
    return checked


def _transfer(file: Path, reading: str) -> Any:
    from tdfatigue.formats.transfer import read_transfer

    options = _checked("LoneTransfer", pairs(reading) | {"file": str(file)})
    return read_transfer(file, **options.model_dump(exclude={"file"}))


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
    force: Force = False,
) -> None:
    """Write a response and its waves as .csv or .h5."""
    with reporting():
        from dataclasses import replace

        import numpy as np

        from tdfatigue.formats.outputs.recognition import is_synthesised_series
        from tdfatigue.formats.outputs.rule import Output, require_replaceable
        from tdfatigue.formats.series import write_series
        from tdfatigue.response import synthesis
        from tdfatigue.sea.spectra import WaveSpectrum
        from tdfatigue.sea.state import SeaState

        output = Output(out, "an unedited series from synthesise", is_synthesised_series)
        require_replaceable([output], [transfer], force)
        if out.suffix.lower() not in (".csv", ".h5", ".hdf5"):
            raise InputError(f"{out}: a series is written as .csv or .h5. Change the extension.")
        samples = synthesis.sample_count(duration_s, time_step_s)
        sea_keys = _checked("LoneSea", pairs(sea))
        spectrum = WaveSpectrum("jonswap", sea_keys.gamma) if sea_keys.gamma else WaveSpectrum()
        state = SeaState(**sea_keys.model_dump(exclude={"gamma"}), spectrum=spectrum)
        response = _transfer(transfer, reading)
        wave = replace(response, values=np.ones_like(response.values))
        channels = {
            name: synthesis.synthesise(entry, state, duration_s, time_step_s, seed)
            for name, entry in (("wave", wave), ("response", response))
        }
        require_replaceable([output], [transfer], force)
        with limits.SAMPLES.within_memory(samples):
            time_s = np.arange(samples) * time_step_s
            write_series(out, time_s, channels, {"wave": "m", "response": response.unit})
        print(f"Wrote {out}")


@app.command()
def export_transfer(transfer: Path, out: Out, reading: Reading = "", force: Force = False) -> None:
    """Write a transfer function as the plain table."""
    with reporting():
        from tdfatigue.formats.outputs.recognition import is_exported_transfer
        from tdfatigue.formats.outputs.rule import Output, require_replaceable
        from tdfatigue.formats.transfer import write_transfer

        output = Output(out, "an unedited table from export-transfer", is_exported_transfer)
        require_replaceable([output], [transfer], force)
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
    force: Force = False,
) -> None:
    """Estimate a transfer function from a record."""
    with reporting():
        from dataclasses import replace

        from tdfatigue.formats.outputs.recognition import is_estimated_transfer
        from tdfatigue.formats.outputs.rule import Output, require_replaceable
        from tdfatigue.formats.series import evenly_sampled, mean_step_s, read_series
        from tdfatigue.formats.transfer import write_transfer
        from tdfatigue.response import estimation

        output = Output(out, "an unedited table from estimate-transfer", is_estimated_transfer)
        require_replaceable([output], [file], force)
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
