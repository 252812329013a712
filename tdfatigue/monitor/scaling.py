"""Whether a channel, in its unit and with its scale, can be the stress that an S-N curve takes."""

import re
from dataclasses import dataclass

from tdfatigue.errors import InputError, warn
from tdfatigue.formats.units import (
    MODULI_GPA,
    convert_unit,
    implied_modulus_gpa,
    is_no_load,
    may_be_label,
    strain_factor,
)

_GIVE_MODULUS = "give --youngs-modulus-gpa / youngs_modulus_gpa, which is 206 for steel"
_LARGEST_SCF = 10


@dataclass(frozen=True)
class Scaling:
    """The user's `scale` and modulus, and whether what they give is to enter an S-N curve."""

    scale: float
    youngs_modulus_gpa: float | None
    needs_stress: bool

    def check(self, file: str, name: str, stated: str, unit: str) -> None:
        """Judge a channel that was converted from the `stated` unit to `unit`."""
        channel, scale = f"{file}: '{name}'", self.scale
        if self.youngs_modulus_gpa and not strain_factor(stated):
            if unit != "MPa":
                raise InputError(
                    f"{channel} {f'is in {unit}' if unit else 'has no unit'}, but Young's modulus "
                    "is for a strain. State the unit, as in --unit microstrain, or leave it out."
                )
            warn(f"'{name}' is a stress already, so Young's modulus is not applied to it.")
        if strain_factor(unit):
            self._check_strain(f"{channel} is a strain, in {unit}", name, unit)
        elif self.needs_stress and abs(scale) == 1 and unit != "MPa":
            _check_unscaled(channel, name, "" if may_be_label(unit) else unit)
        # On a strain that has become a stress, a scale like an SCF leaves nothing in doubt.
        was_strain = strain_factor(stated) and unit == "MPa" and not 1 <= abs(scale) <= _LARGEST_SCF
        if scale != 1 and (convert_unit(stated)[0] != 1 or was_strain):
            warn(
                f"'{name}' is converted from {stated} to {unit} first, so the scale is per {unit}."
            )

    def _check_strain(self, finding: str, name: str, unit: str) -> None:
        if not self.needs_stress:
            if self.scale == 1:
                warn(
                    f"'{name}' is a strain, and its ranges are in {unit}. For MPa, {_GIVE_MODULUS}."
                )
        elif abs(self.scale) == 1:
            raise InputError(
                f"{finding}, but the S-N curve takes a stress. To convert it, {_GIVE_MODULUS}."
            )
        elif (implied_gpa := implied_modulus_gpa(self.scale, unit)) < MODULI_GPA[0]:
            raise InputError(
                f"{finding}, and a scale of {self.scale:g} MPa per {unit} is no Young's modulus. "
                f"To convert it, {_GIVE_MODULUS}. The scale then multiplies the stress."
            )
        elif implied_gpa >= MODULI_GPA[1]:
            warn(
                f"'{name}' is a strain, and the scale amounts to a Young's modulus of "
                f"{implied_gpa:.4g} GPa. If the scale is meant for a stress, {_GIVE_MODULUS}."
            )


def _check_unscaled(channel: str, name: str, unit: str) -> None:
    """A force or moment only gets a warning: it may have a curve of its own, and else errs high."""
    if is_no_load(unit):
        raise InputError(
            f"{channel} is in {unit}, which is no stress, but the S-N curve takes MPa. Give the "
            f"MPa per {unit} with --scale / scale."
        )
    ending = "" if unit else re.split(r"[\s_]+", name.rstrip("0123456789 _()"))[-1].lstrip("(")
    ends = {ending, ending.rpartition("/")[2], ending.rpartition(".")[2]} - {"str", "def"}
    if ending.lower() in ("mv", "mv/v", "volt", "volts"):
        raise InputError(
            f"{channel} has no unit, and its name says that it is a voltage. Give the MPa per "
            f"{ending} with --scale / scale. If it is a stress, give --unit MPa."
        )
    if any(map(strain_factor, ends)):
        raise InputError(
            f"{channel} has no unit, and its name says that it is a strain. State the unit, as in "
            f"--unit microstrain, and {_GIVE_MODULUS}. If it is a stress, give --unit MPa."
        )
    warn(
        f"'{name}' {f'is in {unit}' if unit else 'has no unit'}, and is taken as MPa. If it is "
        "no stress, give --scale: for a moment in N m, 1e-6 over the section modulus in m3."
    )
