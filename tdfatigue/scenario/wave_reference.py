"""Channels add up only if their phases refer to the same wave, and motions to the same point."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from tdfatigue.errors import InputError, warn
from tdfatigue.response.local_loads import ROTATIONS, TRANSLATIONS
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.scenario import keys
from tdfatigue.scenario.setting import Setting

_SAME_ORIGIN_M = 0.1


def common_wave_reference(
    entry: keys.Condition, files: Sequence[tuple[str, TransferFunction]], setting: Setting
) -> tuple[float, float] | None:
    """The point (x, y) to which the phases of a condition's files are brought, if they state any.

    It is the point that most of the channels in use state. The whipping model takes the waves at
    the origin of the motions, and so needs that point instead.
    """
    # A channel's phase matters if a detail or a load model adds it to another.
    used, summed = setting.used_channels, setting.summed_channels
    if entry.whipping or entry.cargo_channels:
        slammed = [entry.whipping.channel] if entry.whipping else []
        summed = [*summed, *TRANSLATIONS, *ROTATIONS, *slammed]
    in_use = [(name, one) for name, one in files if name in (*used, *summed) and one.has_phase]
    points = Counter(one.wave_reference_m for _, one in in_use if one.wave_reference_m)
    if not points:
        return None
    point_m = max(sorted(points), key=points.__getitem__)
    heave = dict(reversed(in_use)).get("heave")
    if entry.whipping and heave and heave.wave_reference_m and heave.point_m:
        point_m = heave.point_m[0], heave.point_m[1]
    if unstated := [name for name, one in in_use if name in summed and not one.wave_reference_m]:
        if any(math.dist(other, point_m) > _SAME_ORIGIN_M for other in points):
            raise InputError(
                f"the files take the wave's phase at different points, and that of '{unstated[0]}' "
                "states none. Give it wave_reference_m = [x, y]."
            )
        warn(
            f"Condition '{entry.name}': the channel '{unstated[0]}' does not state where the "
            f"wave's phase is taken, so it is taken at ({point_m[0]:g}, {point_m[1]:g}) m as for "
            "the others. If it is elsewhere, give its wave_reference_m."
        )
    return point_m


def require_one_origin(motions: Mapping[str, TransferFunction]) -> None:
    """Refuse translations of different points. A rotation is the same at every point of a hull."""
    points = {name: motions[name].point_m for name in TRANSLATIONS if name in motions}
    stated = [(name, point_m) for name, point_m in points.items() if point_m]
    for name, point_m in stated[1:]:
        if math.dist(point_m, stated[0][1]) > _SAME_ORIGIN_M:
            raise InputError(
                f"{stated[0][0]} is given at the point {stated[0][1]} m, but {name} at {point_m} "
                "m. Export all the motions for one point, such as the centre of gravity."
            )
