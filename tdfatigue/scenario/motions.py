"""The channels that the load models need: the ship's motions, and others in a known unit."""

import math

from tdfatigue.errors import InputError, suggest
from tdfatigue.response import local_loads
from tdfatigue.scenario.response import Channels

MOTIONS = local_loads.TRANSLATIONS + local_loads.ROTATIONS


def motions_of(channels: Channels) -> Channels:
    """The channels that are named as motions, in metres and radians."""
    motions = {}
    for name in MOTIONS:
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
    """Refuse a channel that is missing, or is not known to be in this unit."""
    if name not in channels:
        raise InputError(f"there is no channel '{name}'. {suggest(name, channels)}")
    if channels[name].unit != unit:
        raise InputError(
            f"the channel '{name}' must be in {unit}, or a unit of that kind, but its unit is "
            f"'{channels[name].unit}'. Check that it is the right file, or state its unit."
        )
