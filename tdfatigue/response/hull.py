"""Closed-form RAOs of a simple hull, for concept work. They are no substitute for a solver.

Loads and motions follow Jensen and Mansour (second-hand; the block factor is unconfirmed). The
origin is amidships, and the water is deep.
"""

from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.constants import GRAVITY_M_S2, SEA_WATER_DENSITY_KG_M3, Array
from tdfatigue.response.transfer import TransferFunction, subdivide
from tdfatigue.sea.dispersion import encounter_frequency, wave_number


@dataclass(frozen=True)
class ScreeningHull:
    """A ship that is known only by its main dimensions and its speed."""

    length_m: float
    breadth_m: float
    draught_m: float
    block_coefficient: float
    speed_m_s: float
    water_density_kg_m3: float = SEA_WATER_DENSITY_KG_M3

    @property
    def froude_number(self) -> float:
        return float(self.speed_m_s / (GRAVITY_M_S2 * self.length_m) ** 0.5)

    def bending_moment(self, omega_rad_s: Array, heading_deg: Array) -> Array:
        """The rigid midship moment in N m per metre of wave amplitude, hogging positive."""
        number_rad_m, cosine, s = self._wave_terms(omega_rad_s, heading_deg)
        taper = 2.5 * (1 - max(0.6, self.block_coefficient))
        block_factor = (1 - taper) ** 2 + 0.6 * taper * (2 - taper)
        depth = number_rad_m * self.draught_m
        # 1 - cos s, written so that it does not cancel in long waves
        shape = (2 * np.sin(s / 2) ** 2 - s / 2 * np.sin(s)) / (2 * s) ** 2
        scale = self.water_density_kg_m3 * GRAVITY_M_S2 * self.breadth_m * self.length_m**2
        scale *= (1 + 3 * self.froude_number**2) * block_factor
        return np.asarray(scale * np.exp(-depth) * (1 - depth) * shape * np.cbrt(abs(cosine)))

    def motions(self, omega_rad_s: Array, heading_deg: Array) -> tuple[Array, Array]:
        """Heave (m, up) and pitch (rad, bow down) per metre of wave amplitude."""
        number_rad_m, cosine, s = self._wave_terms(omega_rad_s, heading_deg)
        width, depth = (
            number_rad_m * self.breadth_m * self.block_coefficient,
            number_rad_m * self.draught_m,
        )
        a = 1 - self.froude_number * np.sqrt(number_rad_m * self.length_m) * cosine
        # A / (k B' a^2), which stays finite where the encounter frequency passes zero
        radiated = np.sinc(width * a**2 / (2 * np.pi)) * np.exp(-depth * a**2)
        damping = radiated**2 * width * a
        gain = (
            np.exp(-depth) * (1 - depth + 1j * damping) / (1 - 2 * depth * a**2 + 1j * damping * a)
        )
        lever = np.sign(cosine) * 6 * (np.sin(s) - s * np.cos(s)) / (self.length_m * s**2)
        return gain * np.sin(s) / s, 1j * gain * lever

    def channels(self) -> dict[str, TransferFunction]:
        """The RAOs of the midship bending moment `vbm` (N m), `heave` (m) and `pitch` (rad)."""
        omega, heading = np.linspace(0.05, 2.0, 391), np.arange(0.0, 360.0, 15.0)
        heave, pitch = self.motions(omega, heading[:, None])
        moment = self.bending_moment(omega, heading[:, None])
        tables = {"vbm": (moment, "N m"), "heave": (heave, "m"), "pitch": (pitch, "rad")}
        return {
            name: TransferFunction(omega, heading, values, self.speed_m_s, np.inf, unit)
            for name, (values, unit) in tables.items()
        }

    def side_pressure(self, x_m: float, depth_m: float) -> TransferFunction:
        """The RAO of side pressure in MPa: the undisturbed wave's, less the hull's own rise.

        It leaves out roll, diffraction and radiation, so the weather and lee sides are alike.
        """
        channels = self.channels()
        heave, pitch = channels["heave"], channels["pitch"]
        number_rad_m, cosine, _ = self._wave_terms(heave.omega_rad_s, heave.heading_deg[:, None])
        wave = np.exp(-number_rad_m * max(depth_m, 0.0) - 1j * number_rad_m * x_m * cosine)
        head_m = wave - (heave.values - x_m * pitch.values)
        return replace(
            heave, values=self.water_density_kg_m3 * GRAVITY_M_S2 * 1e-6 * head_m, unit="MPa"
        )

    def _wave_terms(self, omega_rad_s: Array, heading_deg: Array) -> tuple[Array, Array, Array]:
        """The wave number, the heading's cosine, and half the hull's length in wave phase."""
        number_rad_m = wave_number(omega_rad_s, None)
        cosine = np.round(np.cos(np.radians(heading_deg)), 15)
        return (
            number_rad_m,
            cosine,
            np.maximum(abs(number_rad_m * cosine) * self.length_m / 2, 1e-9),
        )


@dataclass(frozen=True)
class HullMode:
    """One vibration mode of the hull, as a ship at this speed and water depth meets the waves."""

    natural_frequency_hz: float
    damping_ratio: float
    speed_m_s: float
    water_depth_m: float | None

    def amplification(self, omega_rad_s: Array, heading_deg: Array) -> Array:
        """The complex dynamic amplification, with a row for each heading."""
        met = encounter_frequency(
            omega_rad_s, heading_deg[:, None], self.speed_m_s, self.water_depth_m
        )
        tuning = met / (2 * np.pi * self.natural_frequency_hz)
        return 1 / (1 - tuning**2 + 2j * self.damping_ratio * tuning)

    def resolving(self, omega_rad_s: Array) -> Array:
        """Add wave frequencies between these until they resolve the mode's peak."""
        longest_rad_s = min(0.005, self.damping_ratio * self.natural_frequency_hz / 6)
        return subdivide(omega_rad_s, longest_rad_s)

    def amplify(self, rigid: TransferFunction) -> TransferFunction:
        """Turn the RAO of a rigid hull into that of a hull which springs in this mode."""
        omega, headings = self.resolving(rigid.omega_rad_s), rigid.heading_deg
        return rigid.on_grid(omega, headings).times(self.amplification(omega, headings))
