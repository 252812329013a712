"""A condition's channels at one speed: read from files, modelled, or derived from the motions."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, Problems, located, suggest, warn
from tdfatigue.formats.transfer import read_transfer
from tdfatigue.response import local_loads
from tdfatigue.response.hull import ScreeningHull, through_mode
from tdfatigue.response.transfer import TransferFunction, combine
from tdfatigue.response.whipping import Whipping
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.model import Response

Channels = dict[str, TransferFunction]

_AXES = ("longitudinal", "transverse", "vertical")


def resolve_response(given: keys.Condition, band: keys.Speed, inputs: Inputs) -> Response:
    """`band` is the condition itself, or one of its heavy-weather speeds."""
    problems = Problems()
    read: dict[str, Channels] = {"transfer": {}, "rigid_transfer": {}}
    for key, channels in read.items():
        for name, entry in getattr(band, key).items():
            with problems.gather(f"{key}.{name}"):
                options = entry.model_dump(exclude={"file"})
                channels[name] = read_transfer(inputs.find(entry.file), **options)
    problems.raise_any()
    stated = [*read["transfer"].items(), *read["rigid_transfer"].items()]
    speed_m_s = _agreed("speed_m_s", band.speed_m_s, stated)
    if speed_m_s is None:
        raise InputError("speed_m_s is missing, and no file states a speed. Add it.")
    bare = Response(
        getattr(band, "above_hs_m", 0.0),
        speed_m_s,
        _agreed("water_depth_m", given.water_depth_m, stated),
        channels={},
    )
    response = _with_derived(given, replace(bare, channels=read["transfer"]))
    rigid = None
    if read["rigid_transfer"]:
        rigid = _with_derived(given, replace(bare, channels=read["rigid_transfer"]))
    with located("whipping"):
        whipping = _whipping(given, given.whipping, response.channels) if given.whipping else None
    channels = response.channels | _amplified(given, response)
    return replace(response, channels=channels, whipping=whipping, rigid=rigid)


def _agreed(
    key: str, given: float | None, stated: list[tuple[str, TransferFunction]]
) -> float | None:
    values = [(f"the file of {name}", getattr(transfer, key)) for name, transfer in stated]
    values = [entry for entry in (*values, ("the scenario", given)) if entry[1] is not None]
    for source, value in values[1:]:
        if not math.isclose(value, values[0][1], rel_tol=5e-3):
            raise InputError(
                f"{key} is {values[0][1]:g} in {values[0][0]}, but {value:g} in {source}. A "
                "transfer function holds for its own speed and depth only; make them agree."
            )
    return values[0][1] if values else None


def _with_derived(given: keys.Condition, response: Response) -> Response:
    channels, wetted, hull = dict(response.channels), {}, None
    if given.hull:
        if response.water_depth_m not in (None, math.inf):
            raise InputError("the screening hull is for deep water; leave out water_depth_m.")
        hull = ScreeningHull(**given.hull.model_dump(), speed_m_s=response.speed_m_s)
        channels = hull.channels() | channels
    for name, side in given.sea_pressure.items():
        if name not in channels:
            if hull is None or side.x_m is None:
                raise InputError(f"sea_pressure.{name} needs transfer.{name}, or a hull and x_m.")
            channels[name] = hull.side_pressure(side.x_m, side.depth_m)
        if side.wetting == "time-domain":
            require_unit(channels, name, "MPa")
            wetted[name] = (channels[name], side.depth_m)
        if side.wetting != "none":
            channels[name] = channels[name].times(local_loads.wetting_factor(side.depth_m))
    for name, centre_m, weights, unit in _cargo_loads(given):
        if name in channels:
            raise InputError(f"there are two channels named '{name}'; rename one.")
        channels[name] = local_loads.inertial_load(
            _motions(channels), centre_m, weights, unit, response.speed_m_s, response.water_depth_m
        )
        absent = [m for m in local_loads.TRANSLATIONS + local_loads.ROTATIONS if m not in channels]
        if absent:
            warn(f"Condition '{given.name}': cargo loads take {', '.join(absent)} as zero.")
    return replace(response, channels=channels, wetted=wetted)


def _cargo_loads(given: keys.Condition) -> Iterator[tuple[str, list[float], Array, str]]:
    for key in ("tank_pressure", "bulk_pressure"):
        for name, load in getattr(given, key).items():
            with located(f"{key}.{name}"):
                weights = local_loads.tank_weights(load.density_kg_m3, load.point_m, load.top_m)
                if isinstance(load, keys.Bulk):
                    weights = local_loads.bulk_weights(
                        weights, load.normal, load.repose_deg, load.component
                    )
            yield name, load.centre_m, weights, "MPa"
    for name, box in given.container_force.items():
        yield name, box.centre_m, box.mass_kg * np.eye(3)[_AXES.index(box.direction)], "N"


def _motions(channels: Channels) -> Channels:
    """The channels that are named as motions, in metres and radians."""
    motions = {}
    for name in local_loads.TRANSLATIONS + local_loads.ROTATIONS:
        if name not in channels:
            continue
        motions[name] = motion = channels[name]
        if not motion.has_phase:
            raise InputError(f"the motion '{name}' has amplitudes alone; give its phases.")
        if name in local_loads.ROTATIONS and motion.unit == "deg":
            motions[name] = motion.times(math.pi / 180)
        else:
            require_unit(channels, name, "rad" if name in local_loads.ROTATIONS else "m")
    if not motions:
        raise InputError("this needs motions: channels named surge, sway, heave, roll, pitch, yaw.")
    return motions


def require_unit(channels: Channels, name: str, unit: str) -> None:
    if name not in channels:
        raise InputError(f"there is no channel '{name}'. {suggest(name, channels)}")
    if channels[name].unit != unit:
        raise InputError(
            f"the channel '{name}' must be in {unit}, or a unit of that kind, but its unit is "
            f"'{channels[name].unit}'. Check that it is the right file, or state its unit."
        )


def _mode(given: keys.Condition) -> tuple[float, float]:
    if given.natural_frequency_hz is None or given.damping_ratio is None:
        raise InputError("a modelled hull mode needs natural_frequency_hz and damping_ratio.")
    return given.natural_frequency_hz, given.damping_ratio


def _amplified(given: keys.Condition, response: Response) -> Channels:
    names = given.amplify
    if names is None:
        modelled = given.hull and given.natural_frequency_hz and "vbm" not in given.transfer
        names = ["vbm"] if modelled else []
    for name in names:
        if name not in response.channels:
            raise InputError(f"amplify: no channel '{name}'. {suggest(name, response.channels)}")
    return {
        name: through_mode(
            response.channels[name], *_mode(given), response.speed_m_s, response.water_depth_m
        )
        for name in names
    }


def _whipping(condition: keys.Condition, given: keys.Whipping, channels: Channels) -> Whipping:
    hull, own = condition.hull, condition.transfer
    length_m = given.ship_length_m or (hull and hull.length_m)
    hogging = given.hogging or (None if given.channel in own else "positive")
    origin_m = given.origin_x_m if "pitch" in own or given.origin_x_m else 0.0
    if not length_m or hogging is None or origin_m is None:
        raise InputError(
            "with transfer functions of your own, give ship_length_m, hogging (positive or "
            "negative in the channel) and origin_x_m (of the waves and motions, from midship)."
        )
    if not length_m / 4 < given.x_m <= 0.6 * length_m:
        raise InputError(
            f"x_m = {given.x_m:g} is not near the bow of a {length_m:g} m ship. It is measured "
            "forward from midship, and is typically 0.45 of the length."
        )
    if abs(origin_m) > length_m / 4:
        warn(f"whipping.origin_x_m is {origin_m:g} m. It is measured from midship, not the stern.")
    require_unit(channels, given.channel, "N m")
    motions = _motions(channels)
    for name in ("heave", "pitch", given.channel):
        if name not in channels or not channels[name].has_phase:
            raise InputError(f"this needs transfer.{name}, with phases.")
    natural_frequency_hz, damping_ratio = _mode(condition)
    return Whipping(
        channel=given.channel,
        sagging_sign=-1.0 if hogging == "positive" else 1.0,
        motion=combine([(motions["heave"], 1.0), (motions["pitch"], origin_m - given.x_m)]),
        origin_x_m=origin_m,
        ship_length_m=length_m,
        natural_frequency_hz=natural_frequency_hz,
        damping_ratio=damping_ratio,
        **given.model_dump(include={"x_m", "onset_m", "height_m", "length_m", "deadrise_deg"}),
    )
