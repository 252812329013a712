"""Reads a condition's files of RAOs. The condition supplies what their own keys leave open."""

from dataclasses import replace

from tdfatigue.errors import InputError, Problems, warn
from tdfatigue.formats.catalogue import TABLE, TRANSFER, recognise
from tdfatigue.formats.sources import InMemory, Source
from tdfatigue.formats.transfer.conventions import NEEDING_DEPTH
from tdfatigue.formats.transfer.reading import Keywords, converted, read_points
from tdfatigue.formats.transfer.tabulated import Tabulated
from tdfatigue.scenario import keys
from tdfatigue.scenario.detail import Detail
from tdfatigue.scenario.inputs import identity
from tdfatigue.scenario.keys.transfer import Transfer
from tdfatigue.scenario.response import Channels
from tdfatigue.scenario.setting import Setting


def read_runs(entry: keys.Condition, speed: keys.Speed, setting: Setting) -> dict[str, Channels]:
    """The channels under `transfer` and under `rigid_transfer`, at one of a condition's speeds."""
    problems = Problems()
    runs: dict[str, Channels] = {"transfer": {}, "rigid_transfer": {}}
    solvers: dict[str, str] = {}
    for key, channels in runs.items():
        for name, options in getattr(speed, key).items():
            with problems.gather(f"{key}.{name}"):
                source, keywords, table = _points(options, speed, setting)
                if table.unfit:
                    raise InputError(f"{source}: {table.unfit}")
                if keywords.frequency in NEEDING_DEPTH:
                    keywords = replace(keywords, water_depth_m=entry.water_depth_m)
                if table.pa_per_m_of_head and not keywords.unit:
                    keywords = replace(keywords, unit=_unit_of_head(name, setting))
                channels[name] = converted(source, table, keywords)
                is_summed = name in setting.summed_channels and channels[name].wave_reference_m
                if is_summed and (solver := _solver(source)):
                    solvers[solver] = name
    problems.raise_any()
    if len(solvers) > 1:
        listed = " and ".join(f"'{name}' ({solver})" for solver, name in solvers.items())
        warn(
            f"Condition '{entry.name}': {listed} come from different solvers, but the points at "
            "which they take the wave's phase are measured from one origin. Check that their "
            "models share it."
        )
    return runs


def stated_symmetry(options: Transfer, speed: keys.Speed, setting: Setting) -> str | None:
    """Whether a solver's file says that its response is "even" or "odd"."""
    if not _solver(setting.inputs.find(options.file)):
        return None
    table = _points(options, speed, setting)[2]
    return None if table.asymmetry else table.stated.get("symmetry")


def _points(
    options: Transfer, speed: keys.Speed, setting: Setting
) -> tuple[Source, Keywords, Tabulated]:
    source = setting.inputs.find(options.file)
    keywords = Keywords(**options.model_dump(exclude={"file"}))
    # The condition's speed only chooses here. It is compared with those of all its files later.
    chosen = replace(keywords, speed_m_s=speed.speed_m_s)
    key = identity(source), identity(options), speed.speed_m_s
    return source, keywords, setting.inputs.read_once(key, lambda _: read_points(source, chosen))


def _solver(source: Source) -> str:
    """The name of a solver's format, or "" for a table or an object."""
    if isinstance(source, InMemory) or (found := recognise(source, TRANSFER)).holds == TABLE:
        return ""
    return found.name


def _unit_of_head(name: str, setting: Setting) -> str | None:
    """A head of water becomes a pressure if it loads stiffeners. Other weights are per metre."""
    users = [kind for kind in setting.details.kinds if name in kind.channels]
    if not any(name in kind.stiffener_channels for kind in users):
        return None
    if any(_has_own_weight(kind, name) for kind in users):
        raise InputError(
            "it is a head of water, which a stiffener takes in MPa, but a detail also has its own "
            'weight on it. Add unit = "MPa", and give that weight per MPa of pressure.'
        )
    return "MPa"


def _has_own_weight(kind: Detail, name: str) -> bool:
    stress = kind.as_written.get("stress")
    in_columns = ("stress", name) in kind.weight_columns
    is_stress = in_columns or (isinstance(stress, dict) and name in stress)
    return (
        is_stress
        or name not in kind.stiffener_channels
        or any(name in one for one in kind.read_outs)
    )
