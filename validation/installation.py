"""`python -m validation.installation`: install as a user would, and assess the shipped ship.

A wheel and the repository's git URL are each tried on the oldest and newest supported Python.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).resolve().parent.parent
VERSIONS = ("3.11", "3.13")


def find_python(version: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [sys.executable, shutil.which(f"python{version}")]
    candidates += map(str, pyenv.glob(f"versions/{version}.*/bin/python"))
    for candidate in filter(None, candidates):
        answer = subprocess.run([candidate, "--version"], capture_output=True, encoding="ascii")
        if answer.stdout.startswith(f"Python {version}."):
            return candidate
    return None


def call(*arguments: str | Path, folder: Path) -> None:
    done = subprocess.run(arguments, cwd=folder, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"{arguments} failed:\n{done.stdout}{done.stderr}")


def assessed_damage(python: str, source: str, folder: Path) -> float:
    folder.mkdir()
    scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    call(python, "-m", "venv", "environment", folder=folder)
    call(scripts / "python", "-m", "pip", "install", source, folder=folder)
    call(scripts / "tdfatigue", "new", "container-ship", "ship", folder=folder)
    call(scripts / "tdfatigue", "run", "ship/scenario.toml", "--out", "out", folder=folder)
    results = json.loads((folder / "out/results.json").read_text("utf-8"))
    return results["details"][results["governing_detail"]]["damage"]


def main() -> None:
    damages = []
    with TemporaryDirectory() as name:
        scratch = Path(name)
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", CHECKOUT, folder=scratch)
        sources = {"wheel": str(next(scratch.glob("*.whl"))), "git": f"git+{CHECKOUT.as_uri()}"}
        for version in VERSIONS:
            python = find_python(version)
            if python is None:
                print(f"Python {version}: skipped, as it is not installed")
                continue
            for kind, source in sources.items():
                damages.append(assessed_damage(python, source, scratch / f"{kind}-{version}"))
                print(f"Python {version}, {kind}: damage {damages[-1]:.6f}", flush=True)
    if not damages or max(damages) > min(damages) * 1.001:
        sys.exit("No installation was tried, or they disagree.")


if __name__ == "__main__":
    main()
