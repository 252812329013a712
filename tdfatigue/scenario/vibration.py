"""A condition's hull vibration: the mode that amplifies its channels, and the whipping model."""

from dataclasses import replace

from tdfatigue.errors import InputError, suggest, warn
from tdfatigue.response.hull import HullMode
from tdfatigue.response.transfer import combine
from tdfatigue.response.whipping import Whipping
from tdfatigue.scenario import keys
from tdfatigue.scenario.motions import MOTIONS, motions_of, require_unit
from tdfatigue.scenario.response import Channels, Response

# Where the damping of an elastic file is not stated. It only serves to judge that file's band.
_LIGHT_DAMPING_RATIO = 0.01


def _mode(given: keys.Condition) -> tuple[float, float]:
    if given.natural_frequency_hz is None or given.damping_ratio is None:
        raise InputError("a modelled hull mode needs natural_frequency_hz and damping_ratio.")
    return given.natural_frequency_hz, given.damping_ratio


def with_hull_mode(given: keys.Condition, response: Response) -> Response:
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
        rigid_by_nature = (*MOTIONS, *given.sea_pressure)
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


def resolve_whipping(
    condition: keys.Condition, given: keys.Whipping, channels: Channels
) -> Whipping:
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
    motions = motions_of(channels)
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
