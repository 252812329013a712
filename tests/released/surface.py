"""Lists all that a program can rely on, with one fact on each line.

To record a release, run this file with that release installed, and save what it prints beside it.
"""

import inspect
import re
import sys
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import numpy as np
import pydantic
import typer

import tdfatigue as tf
from tdfatigue.cli import app
from tdfatigue.scenario import keys


def python_names():
    """An attribute is public if the manual names it."""
    manual = (Path(tf.__file__).parent.parent / "docs/python.md").read_text("utf-8")
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    for name in tf.__all__:
        value = getattr(tf, name)
        yield f"python {name}"
        if isinstance(value, type) and issubclass(value, Exception):
            yield from (f"python {name} is a {base.__name__}" for base in value.__mro__[1:-3])
            continue
        # The release had no way for a user to build these two, but only to be given them.
        if name not in ("Series", "Results"):
            yield from arguments(name, value)
        if isinstance(value, type):
            for attribute in named & {*dir(value), *inspect.get_annotations(value)}:
                yield f"python {name}.{attribute}"
                if inspect.isroutine(method := getattr(value, attribute, None)):
                    yield from arguments(f"{name}.{attribute}", method)


def arguments(name, function):
    found = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    required = [one.name for one in found if one.default is one.empty]
    yield f"python {name} requires ({', '.join(required)})"
    for position, one in enumerate(found, 1):
        plain = isinstance(one.default, str | int | float | None)
        yield f"python {name} takes {one.name}" + (f" = {one.default!r}" if plain else "")
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"python {name} takes {one.name} in position {position}"


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name} requires {[one.name for one in command.params if one.required]}"
        for one in command.params:
            yield from (f"command {name} {flag}" for flag in one.opts if flag.startswith("-"))


def scenario_keys(table=keys.Scenario, path=""):
    for name, field in table.model_fields.items():
        yield f"scenario {path}{name}"
        if not field.is_required():
            yield f"scenario {path}{name} is optional"
        for kind in types_in(field.annotation):
            if get_origin(kind) is Literal:
                yield from (f"scenario {path}{name} = {choice}" for choice in get_args(kind))
            elif isinstance(kind, type) and issubclass(kind, pydantic.BaseModel):
                yield from scenario_keys(kind, f"{path}{name}.")


def types_in(annotation):
    yield annotation
    for argument in get_args(annotation):
        yield from types_in(argument)


def result_keys(value, path):
    """The keys at every depth. The data for the figures is not public."""
    if isinstance(value, list):
        for item in value:
            yield from result_keys(item, path)
    elif hasattr(value, "keys"):
        for key in set(value) - {"plots"}:
            yield f"{path}.{key}"
            yield from result_keys(value[key], f"{path}.{key}")


def count_keys(folder):
    time_s = np.arange(6000) * 0.1
    stress = 50 * np.sin(0.6 * time_s) + 5 * np.sin(3 * time_s)
    stress[1000], stress[3000:3100] = 900, 1
    tf.write_series(folder / "gauge.csv", time_s, {"deck": stress}, {"deck": "MPa"})
    for options in ({}, {"low_pass_hz": 0.3, "period_s": 200, "estimators": True}):
        counted = tf.count_files(folder / "gauge.csv", curve="abs:D", **options)
        yield from result_keys(counted, "result count")


def surface(folder):
    return {*python_names(), *commands(), *scenario_keys(), *count_keys(folder)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.stdout.writelines(f"{line}\n" for line in sorted(surface(Path(scratch))))
