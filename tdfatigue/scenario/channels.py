"""A condition's channels at one speed: read from files, modelled, or derived from the motions."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, Problems, located, suggest, warn
from tdfatigue.formats.transfer import read_transfer
from tdfatigue.response import local_loads, weathervaning
from tdfatigue.response.hull import HullMode, ScreeningHull
from tdfatigue.response.transfer import TransferFunction, combine
from tdfatigue.response.whipping import Whipping
from tdfatigue.rules import Society
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.response import Response
from tdfatigue.scenario.wave_reference import common_wave_reference, require_one_origin
from tdfatigue.sea.climate import Climate

Channels = dict[str, TransferFunction]

_AXES = ("longitudinal", "transverse", "vertical")
_MOTIONS = local_loads.TRANSLATIONS + local_loads.ROTATIONS

# Where the damping of an elastic file is not stated. It only serves to judge that file's band.
_LIGHT_DAMPING_RATIO = 0.01


@dataclass(frozen=True)
class Setting:
    """What a condition is resolved against. `climate` is None if that has faults of its own."""

    inputs: Inputs
    society: Society
    climate: Climate | None
    used_channels: Collection[str]


def resolve_response(given: keys.Condition, band: keys.Speed, setting: Setting) -> Response:
    """`band` is the condition itself, or one of its heavy-weather speeds."""
    problems = Problems()
    read: dict[str, Channels] = {"transfer": {}, "rigid_transfer": {}}
    for key, channels in read.items():
        for name, entry in getattr(band, key).items():
            with problems.gather(f"{key}.{name}"):
                options = entry.model_dump(exclude={"file"})
                channels[name] = read_transfer(setting.inputs.find(entry.file), **options)
    problems.raise_any()
    stated = [*read["transfer"].items(), *read["rigid_transfer"].items()]
    speed_m_s = _agreed("speed_m_s", band.speed_m_s, stated)
    if speed_m_s is None:
        raise InputError("speed_m_s is missing, and no file states a speed. Add it.")
    depth_m = _agreed("water_depth_m", given.water_depth_m, stated)
    reference_m = common_wave_reference(given, stated, setting.used_channels)

    def response_of(files: Channels) -> Response:
        if reference_m:
            files = {name: one.referred_to(reference_m, depth_m) for name, one in files.items()}
        bare = Response(getattr(band, "above_hs_m", 0.0), speed_m_s, depth_m, files)
        return _with_derived(given, _filled_for_weathervaning(given, bare, setting))

    response = response_of(read["transfer"])
    with located("whipping"):
        whipping = _whipping(given, given.whipping, response.channels) if given.whipping else None
    response = replace(_with_hull_mode(given, response), whipping=whipping)
    if read["rigid_transfer"]:
        response = replace(response, rigid=response_of(read["rigid_transfer"]), has_rigid_run=True)
    return response


def _filled_for_weathervaning(
    given: keys.Condition, response: Response, setting: Setting
) -> Response:
    """Let the spreading reach beyond the five headings to which BKI 6/B limits such a hull."""
    if not (setting.climate and setting.society.allows_weathervaning and response.speed_m_s == 0):
        return response
    main_deg = np.array([heading for heading, _ in setting.climate.systems.spreads])
    channels, solved_deg = dict(response.channels), {}
    for name, transfer in response.channels.items():
        sector = weathervaning.solved_sector(transfer.heading_deg)
        if sector and weathervaning.within_sector(main_deg, sector).all():
            channels[name] = weathervaning.filled_all_round(transfer, sector)
            solved_deg[name] = sector
            warn(
                f"Condition '{given.name}' is taken to weathervane (BKI 6/B), as it has headings "
                f"from {sector[0]:g} to {sector[1]:g} deg only. Waves that spread beyond those "
                "take the response at the nearer one, and the grid error allows for that."
            )
    return replace(response, channels=channels, solved_deg=solved_deg)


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
    channels, hull = dict(response.channels), None
    nonlinear: dict[str, local_loads.NonlinearLoad] = {}
    if given.hull:
        if response.water_depth_m not in (None, math.inf):
            raise InputError("the screening hull is for deep water; leave out water_depth_m.")
        if not given.hull.draught_m < given.hull.length_m > given.hull.breadth_m:
            raise InputError("the hull is wider or deeper than it is long; give all three in m.")
        hull = ScreeningHull(**given.hull.model_dump(), speed_m_s=response.speed_m_s)
        channels = hull.channels() | channels
    for name, side in given.sea_pressure.items():
        if name not in channels:
            if hull is None or side.x_m is None:
                raise InputError(f"sea_pressure.{name} needs transfer.{name}, or a hull and x_m.")
            channels[name] = hull.side_pressure(side.x_m, side.depth_m)
        if side.wetting == "time-domain":
            require_unit(channels, name, "MPa")
            nonlinear[name] = local_loads.WettedPressure((channels[name],), side.depth_m)
        if side.wetting != "none":
            channels[name] = channels[name].times(local_loads.wetting_factor(side.depth_m))
    solved_deg = dict(response.solved_deg)
    for name, centre_m, weights, unit in _cargo_loads(given):
        if name in channels:
            raise InputError(f"there are two channels named '{name}'; rename one.")
        motions = _motions(channels)
        require_one_origin(motions)
        parts = tuple(
            local_loads.inertial_load(
                motions, centre_m, row, unit, response.speed_m_s, response.water_depth_m
            )
            for row in np.array(weights)
        )
        channels[name] = parts[0]
        if len(parts) > 1:
            nonlinear[name] = full_tank = local_loads.FullTankPressure(parts)
            channels[name] = full_tank.linearised()
        if sectors := [solved_deg[motion] for motion in motions if motion in solved_deg]:
            solved_deg[name] = sectors[0]
        if absent := [motion for motion in _MOTIONS if motion not in channels]:
            warn(f"Condition '{given.name}': cargo loads take {', '.join(absent)} as zero.")
    return replace(response, channels=channels, nonlinear=nonlinear, solved_deg=solved_deg)


def _cargo_loads(given: keys.Condition) -> Iterator[tuple[str, list[float], list[Array], str]]:
    """Each load's name, centre, weights on the three accelerations, and unit.

    A full tank has three sets of weights, for the parts of `FullTankPressure`.
    """
    for name, tank in given.tank_pressure.items():
        with located(f"tank_pressure.{name}"):
            rows = [local_loads.tank_weights(tank.density_kg_m3, tank.point_m, tank.top_m)]
            if roof := tank.full:
                rows += local_loads.roof_weights(rows[0], tank.density_kg_m3, **roof.model_dump())
        yield name, tank.centre_m, rows, "MPa"
    for name, bulk in given.bulk_pressure.items():
        with located(f"bulk_pressure.{name}"):
            liquid = local_loads.tank_weights(bulk.density_kg_m3, bulk.point_m, bulk.top_m)
            weights = local_loads.bulk_weights(liquid, bulk.normal, bulk.repose_deg, bulk.component)
        yield name, bulk.centre_m, [weights], "MPa"
    for name, box in given.container_force.items():
        yield name, box.centre_m, [box.mass_kg * np.eye(3)[_AXES.index(box.direction)]], "N"


def _motions(channels: Channels) -> Channels:
    """The channels that are named as motions, in metres and radians."""
    motions = {}
    for name in _MOTIONS:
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


def _with_hull_mode(given: keys.Condition, response: Response) -> Response:
    """Pass the channels of `amplify` through the hull's mode, and keep them as they were too."""
    names = given.amplify
    if names is None:
        modelled = given.hull and given.natural_frequency_hz and "vbm" not in given.transfer
        names = ["vbm"] if modelled else []
    for name in names:
        if name not in response.channels:
            raise InputError(f"amplify: no channel '{name}'. {suggest(name, response.channels)}")
    speed_and_depth = response.speed_m_s, response.water_depth_m
    if not names:
        if not given.natural_frequency_hz or given.records or given.whipping:
            return response
        damping_ratio = given.damping_ratio or _LIGHT_DAMPING_RATIO
        rigid_by_nature = (*_MOTIONS, *given.sea_pressure)
        return replace(
            response,
            mode=HullMode(given.natural_frequency_hz, damping_ratio, *speed_and_depth),
            elastic=tuple(name for name in given.transfer if name not in rigid_by_nature),
        )
    mode = HullMode(*_mode(given), *speed_and_depth)
    unamplified = {name: response.channels[name] for name in names}
    # Imported records are low-passed, and the spectral damage that they scale has to match that.
    low_passed = given.records or given.rigid_reference == "low-pass"
    return replace(
        response,
        channels=response.channels | {name: mode.amplify(one) for name, one in unamplified.items()},
        rigid=None if low_passed else response,
        mode=mode,
        unamplified=unamplified,
    )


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
