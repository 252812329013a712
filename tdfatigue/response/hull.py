"""The screening hull: closed forms for concept work, never a substitute for a solver.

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
    length_m: float
    breadth_m: float
    draught_m: float
    block_coefficient: float
    speed_m_s: float
    water_density_kg_m3: float = SEA_WATER_DENSITY_KG_M3

    @property
    def froude_number(self) -> float:
        return self.speed_m_s / (GRAVITY_M_S2 * self.length_m) ** 0.5

    def bending_moment(self, omega_rad_s: Array, heading_deg: Array) -> Array:
        """The rigid midship moment in N m per metre of wave amplitude, hogging positive."""
        number, cosine, s = self._wave(omega_rad_s, heading_deg)
        taper = 2.5 * (1 - max(0.6, self.block_coefficient))
        block_factor = (1 - taper) ** 2 + 0.6 * taper * (2 - taper)
        depth = number * self.draught_m
        # 1 - cos s, written so that it does not cancel in long waves
        shape = (2 * np.sin(s / 2) ** 2 - s / 2 * np.sin(s)) / (2 * s) ** 2
        scale = self.water_density_kg_m3 * GRAVITY_M_S2 * self.breadth_m * self.length_m**2
        scale *= (1 + 3 * self.froude_number**2) * block_factor
        return scale * np.exp(-depth) * (1 - depth) * shape * np.cbrt(abs(cosine))

    def motions(self, omega_rad_s: Array, heading_deg: Array) -> tuple[Array, Array]:
        """Heave (m, up) and pitch (rad, bow down) per metre of wave amplitude."""
        number, cosine, s = self._wave(omega_rad_s, heading_deg)
        width, depth = number * self.breadth_m * self.block_coefficient, number * self.draught_m
        a = 1 - self.froude_number * np.sqrt(number * self.length_m) * cosine
        # A / (k B' a^2), which stays finite where the encounter frequency passes zero
        radiated = np.sinc(width * a**2 / (2 * np.pi)) * np.exp(-depth * a**2)
        damping = radiated**2 * width * a
        gain = (
            np.exp(-depth) * (1 - depth + 1j * damping) / (1 - 2 * depth * a**2 + 1j * damping * a)
        )
        lever = np.sign(cosine) * 6 * (np.sin(s) - s * np.cos(s)) / (self.length_m * s**2)
        return gain * np.sin(s) / s, 1j * gain * lever

    def channels(self) -> dict[str, TransferFunction]:
        """The transfer functions `vbm`, `heave` and `pitch`."""
        omega, heading = np.linspace(0.05, 2.0, 391), np.arange(0.0, 360.0, 15.0)
        heave, pitch = self.motions(omega, heading[:, None])
        moment = self.bending_moment(omega, heading[:, None]).astype(complex)
        return {
            name: TransferFunction(omega, heading, values, self.speed_m_s, np.inf, unit)
            for name, values, unit in (
                ("vbm", moment, "N m"),
                ("heave", heave, "m"),
                ("pitch", pitch, "rad"),
            )
        }

    def side_pressure(self, x_m: float, depth_m: float) -> TransferFunction:
        """Dynamic pressure in MPa: the undisturbed wave's, less the head lost by rising.

        It knows no roll, diffraction or radiation, and so no weather side.
        """
        channels = self.channels()
        heave, pitch = channels["heave"], channels["pitch"]
        number, cosine, _ = self._wave(heave.omega_rad_s, heave.heading_deg[:, None])
        wave = np.exp(-number * max(depth_m, 0.0) - 1j * number * x_m * cosine)
        head_m = wave - (heave.values - x_m * pitch.values)
        return replace(
            heave, values=self.water_density_kg_m3 * GRAVITY_M_S2 * 1e-6 * head_m, unit="MPa"
        )

    def _wave(self, omega_rad_s: Array, heading_deg: Array) -> tuple[Array, Array, Array]:
        """The wave number, the heading's cosine, and half the hull's length in wave phase."""
        number = wave_number(omega_rad_s, None)
        cosine = np.round(np.cos(np.radians(heading_deg)), 15)
        return number, cosine, np.maximum(abs(number * cosine) * self.length_m / 2, 1e-9)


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
        """These wave frequencies, with enough between them to resolve the mode's peak."""
        longest_rad_s = min(0.005, self.damping_ratio * self.natural_frequency_hz / 6)
        return subdivide(omega_rad_s, longest_rad_s)

    def amplify(self, rigid: TransferFunction) -> TransferFunction:
        omega, headings = self.resolving(rigid.omega_rad_s), rigid.heading_deg
        return rigid.on_grid(omega, headings).times(self.amplification(omega, headings))
