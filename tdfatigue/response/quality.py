"""Signs that an RAO is too coarse, too short or faulty. Each is the end of a sentence about it."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.dispersion import encounter_frequency


def shape_faults(
    transfer: TransferFunction, speed_m_s: float, water_depth_m: float | None
) -> Iterator[str]:
    """Describe the worst spike at zero encounter frequency, and the worst unresolved peak."""
    omega, magnitude = transfer.omega_rad_s, abs(transfer.values)
    inner, neighbour = magnitude[:, 1:-1], np.maximum(magnitude[:, :-2], magnitude[:, 2:])
    met = encounter_frequency(omega, transfer.heading_deg[:, None], speed_m_s, water_depth_m)
    at_rest = met[:, :-2] * met[:, 2:] <= 0

    def worst(found: Array) -> str:
        row, column = np.unravel_index(np.argmax(inner * found), inner.shape)
        return f"heading {transfer.heading_deg[row]:g} deg, {omega[column + 1]:.4g} rad/s"

    spikes = at_rest & (inner > 2 * neighbour) & (inner > 0.05 * magnitude.max())
    if spikes.any():
        yield (
            f"has a one-point spike at {worst(spikes)}, where the encounter frequency passes "
            "zero. That is usually a solver artefact; it is used as given, so smooth it if the "
            "damage at that heading stands out."
        )
    # A peak that is resolved has a neighbour above its half-power level.
    peaks = ~at_rest & (inner > 2**0.5 * neighbour) & (inner > 0.3 * magnitude.max())
    if peaks.any():
        yield (
            f"has an unresolved peak at {worst(peaks)}: both neighbours are under half its "
            "power. Add frequencies there."
        )


def range_faults(transfer: TransferFunction, climate: Climate) -> Iterator[str]:
    """Describe each end of the frequency range beyond which the response may still matter."""
    omega, systems = transfer.omega_rad_s, climate.systems
    weights = np.bincount(systems.shape, climate.probability[systems.owner] * systems.hs_m**2)
    power = np.mean(abs(transfer.values) ** 2, axis=0)

    def variance(lowest: float, highest: float) -> float:
        grid = np.linspace(lowest, highest, 200)
        waves = weights @ np.array([sea.density(grid) for sea in systems.unit_seas])
        return float(np.trapezoid(waves * np.interp(grid, omega, power), grid))

    inside = variance(omega[0], omega[-1])
    for side, edge, end in (("below", omega[0], omega[0] / 4), ("above", omega[-1], 3 * omega[-1])):
        lost = abs(variance(edge, end))
        if lost > 0.01 * inside:
            yield (
                f"is taken as zero {side} {edge:.4g} rad/s. Kept at its last value, it would hold "
                f"{lost / (lost + inside):.0%} of its variance there; extend its frequencies."
            )
