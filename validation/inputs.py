"""What the comparisons draw on: peers, the reference folder, and scenarios written on the spot."""

import json
import os
import tomllib
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tdfatigue as tf
from tdfatigue.response.hull import ScreeningHull

# A made-up ship, for the comparisons that need no file.
SMALL_HULL = ScreeningHull(
    length_m=135, breadth_m=22, draught_m=7, block_coefficient=0.7, speed_m_s=5
)
BENDING_MOMENT_FILE = "data/transfer/Mys5.rao"


class Unavailable(Exception):
    """A comparison cannot run here. The message says why."""


def require_peer(module: str, distribution: str) -> str:
    """The peer's name and version, if it can be imported."""
    try:
        import_module(module)
    except ImportError as error:
        raise Unavailable(f"needs {distribution}: {' '.join(str(error).split())}") from None
    return f"{distribution} {version(distribution)}"


def reference_path(name: str) -> Path:
    """A path in the reference folder. A file that is missing from it is an error, not a skip."""
    folder = os.environ.get("TDFATIGUE_REFERENCE")
    if not folder:
        raise Unavailable("needs the folder of cases and public data, named by TDFATIGUE_REFERENCE")
    return (Path(folder) / name).resolve(strict=True)


def case_keys(name: str) -> dict[str, Any]:
    """The keys of a reference case, with its transfer files named so that it runs anywhere."""
    folder = reference_path(f"cases/{name}")
    keys = tomllib.loads((folder / "scenario.toml").read_text(encoding="utf-8"))
    for condition in keys["condition"]:
        for channel, given in condition["transfer"].items():
            entry = {"file": given} if isinstance(given, str) else given
            condition["transfer"][channel] = entry | {"file": str(folder / entry["file"])}
    return keys


def run_keys(keys: dict[str, Any], workers: int | None = None) -> tf.Results:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.toml"
        lines = (f"{key} = {_toml(value)}" for key, value in keys.items())
        path.write_text("\n".join(lines), encoding="utf-8")
        return tf.run(path, workers=workers)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(key)} = {_toml(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
