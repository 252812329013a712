"""A screening model of whipping: a wedge slams, and one hull mode rings."""

import math
from dataclasses import dataclass

from tdfatigue.buffers import buffer
from tdfatigue.constants import SEA_WATER_DENSITY_KG_M3, Array
from tdfatigue.response.transfer import TransferFunction


@dataclass(frozen=True, eq=False)
class Whipping:
    """A bow wedge `x_m` forward of midship, whose foot is `onset_m` above the still water line.

    `motion` is the RAO of the hull's rise there, with the wave's phase taken `origin_x_m` from
    midship. The slams' midship moment in N m is added to `channel`, times `sagging_sign`.
    """

    channel: str
    sagging_sign: float
    motion: TransferFunction
    origin_x_m: float
    ship_length_m: float
    x_m: float
    onset_m: float
    height_m: float
    length_m: float
    deadrise_deg: float
    natural_frequency_hz: float
    damping_ratio: float

    def force(self, relative_motion_m: Array, time_step_s: float, scale: float = 1.0) -> Array:
        """The slam force in N, which is rho pi l h v^2 / tan^2(deadrise) while the wedge enters.

        The relative motion is positive into the water, and is multiplied by `scale`.
        """
        from tdfatigue.response.kernels import wedge_load

        flare = math.tan(math.radians(self.deadrise_deg)) ** -2
        size = SEA_WATER_DENSITY_KG_M3 * math.pi * self.length_m * flare * scale**3
        load, onset, height = buffer(len(relative_motion_m)), self.onset_m, self.height_m
        wedge_load(relative_motion_m, time_step_s, onset / scale, height / scale, size, load)
        return load

    def moment(self, relative_motion_m: Array, time_step_s: float, scale: float = 1.0) -> Array:
        """The vibrating midship moment in N m that the slams add to the channel."""
        # The lever is that of a force on a free, uniform beam, with the inertia that balances it.
        lever_m = self.sagging_sign * (self.x_m / 2 - self.ship_length_m / 8)
        force = self.force(relative_motion_m, time_step_s, scale)
        return ring(force, time_step_s, self.natural_frequency_hz, self.damping_ratio, lever_m)


def ring(
    load: Array, time_step_s: float, frequency_hz: float, damping_ratio: float, static_gain: float
) -> Array:
    """Replace `load` with one mode's response to it. The impulse response is exact at each step."""
    from tdfatigue.response.kernels import resonate

    turn = 2 * math.pi * frequency_hz * time_step_s
    decay = math.exp(-damping_ratio * turn)
    first, second = 2 * decay * math.cos(turn * math.sqrt(1 - damping_ratio**2)), -(decay**2)
    resonate(load, static_gain * (1 - first - second), first, second)
    return load
