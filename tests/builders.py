"""Small made-up scenarios, whose answers can be worked out by hand."""

import json
import subprocess
import sys
from functools import lru_cache

import numpy as np

import tdfatigue as tf
from tdfatigue.scenario.keys import Keys

YEAR_S = 365.25 * 86400
CUBIC = {"log_a": 12, "m": 3}
FEW_OMEGA = np.linspace(0.1, 1.9, 19)
CONVENTIONS = {"head_sea_deg": 180, "phase": "lead", "symmetry": "even"}
HULL = {"length_m": 350, "breadth_m": 48, "draught_m": 14.5, "block_coefficient": 0.68}
WEDGE = {"x_m": 157.5, "onset_m": 0, "height_m": 10, "length_m": 25, "deadrise_deg": 35}
WHIPPING_SHIP = {
    "name": "laden",
    "speed_m_s": 8.2,
    "natural_frequency_hz": 0.45,
    "damping_ratio": 0.02,
    "hull": HULL,
    "whipping": WEDGE,
}


def toml(value):
    if isinstance(value, dict):
        pairs = (
            f"{json.dumps(key)} = {toml(item)}" for key, item in value.items() if item is not None
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return repr(float(value)) if isinstance(value, float) else json.dumps(value)


def bump(omega, heading):
    """MPa per metre: largest at 0.6 rad/s and in head and following seas."""
    return (
        20 * np.exp(-(((omega - 0.6) / 0.3) ** 2)) * (0.4 + 0.6 * np.cos(np.radians(heading)) ** 2)
    )


def flat(omega, heading):
    return 10 + 0 * omega


@lru_cache(maxsize=256)
def _transfer_rows(omega, heading, values):
    """Thousands of tests write the same few files. The arrays come as bytes, to be the key."""
    pairs = zip(np.frombuffer(omega).tolist(), np.frombuffer(values, complex).tolist(), strict=True)
    return "\n".join(f"{w!r},{heading},{value.real!r},{value.imag!r}" for w, value in pairs)


def transfer_file(
    folder, name="stress", shape=bump, omega=None, headings=range(0, 181, 30), **keys
):
    omega = np.linspace(0.1, 2.5, 97) if omega is None else omega
    rows = [
        _transfer_rows(
            omega.astype(float).tobytes(),
            f"{heading}",
            shape(omega, heading).astype(complex).tobytes(),
        )
        for heading in headings
    ]
    (folder / f"{name}.csv").write_text(
        "\n".join(["omega_rad_s,heading_deg,real,imag", *rows]), "utf-8"
    )
    return {"file": f"{name}.csv", **CONVENTIONS, **keys}


def small_transfer(folder):
    """The default stress on a fifth of the frequencies, for a test that runs it very often."""
    return {"stress": transfer_file(folder, omega=FEW_OMEGA)}


def text_file(folder, name, *lines):
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def one_sea(folder, hs_m=4, tz_s=8, heading_deg=180, **keys):
    name = text_file(folder, "sea.csv", "hs_m,tz_s,heading_deg", f"{hs_m},{tz_s},{heading_deg}")
    return {"sea_states": name, "spreading": "none", **keys}


def small_climate(folder, **keys):
    name = text_file(folder, "scatter.csv", "Hs\\Tz,7,9", "2,40,20", "4,15,15", "6,3,7")
    return {"scatter": {"file": name}, "headings_deg": [150, 180], **keys}


def condition(folder, **keys):
    if "transfer" not in keys:
        keys["transfer"] = {"stress": transfer_file(folder)}
    return {"name": "laden", "speed_m_s": 5, **keys}


def detail(**keys):
    return {"name": "deck", "stress": {"stress": 1}, "curve": CUBIC, **keys}


def scenario(folder, **keys):
    """Writes scenario.toml. A key that is None is left out; a lone table stands for a list."""
    defaults = {
        "assessment": lambda: "spectral",
        "rules": lambda: "kr",
        "design_life_years": lambda: 20,
        "climate": lambda: small_climate(folder),
        "condition": lambda: condition(folder),
        "detail": detail,
        "simulation": lambda: {"duration_s": 600, "time_step_s": 0.1, "components": 400},
    }
    keys |= {key: make() for key, make in defaults.items() if key not in keys}
    for key in ("condition", "detail"):
        if isinstance(keys[key], dict):
            keys[key] = [keys[key]]
    lines = [f"{key} = {toml(value)}" for key, value in keys.items() if value is not None]
    return folder / text_file(folder, "scenario.toml", *lines)


def load_model(scenario):
    """The model of a scenario file or mapping, with no assessment run."""
    from tdfatigue.assess import scenario_needs
    from tdfatigue.scenario.loading import load_scenario

    return load_scenario(scenario, scenario_needs())


def deck(folder, **keys):
    return tf.run(scenario(folder, **keys), workers=1)["details"]["deck"]


def warned(results, *words):
    return any(all(word in message for word in words) for message in results["warnings"])


def doubts(results):
    """The kinds of doubt that stand, accepted or not."""
    return [doubt["kind"] for doubt in results["doubts"]]


def two_conditions(folder, **keys):
    """What every society asks for, before it gives a notation."""
    return [condition(folder, name=name, time_fraction=0.5, **keys) for name in ("laden", "light")]


def record_file(folder, name, time_step_s=0.1, **channels):
    time_s = np.arange(len(next(iter(channels.values())))) * time_step_s
    tf.write_series(folder / name, time_s, channels)
    return name


def sine(amplitude, period_s=10, duration_s=1000, time_step_s=0.1):
    """From crest to crest, so that it holds whole cycles."""
    time_s = np.arange(round(duration_s / time_step_s) + 1) * time_step_s
    return amplitude * np.cos(2 * np.pi * time_s / period_s)


def command(*arguments):
    return [sys.executable, "-m", "tdfatigue", *map(str, arguments)]


def in_new_process(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, encoding="utf-8", **options)


def cli(*arguments):
    from typer.testing import CliRunner

    from tdfatigue.cli import app

    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def tables_of_keys():
    """The class of every table that a scenario can have."""
    tables = [Keys]
    for table in tables:
        tables += table.__subclasses__()
    return tables
