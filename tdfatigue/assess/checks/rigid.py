"""Signs that the rigid reference is not the rigid twin of the elastic response."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.assess.assessment import Damage
from tdfatigue.assess.checks.concerns import Concerns, concerns, too_low
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.rules import kr
from tdfatigue.scenario.model import Condition, Model

# Where there is no vibration, a separate rigid run may come out a little above the elastic one.
_PLAUSIBLE_RATIO, _SOUND_RATIO = 0.9, 0.98


def rigid_run_concerns(model: Model, found: Damage) -> Iterator[Concerns]:
    """Vibration adds cycles, so the elastic response cannot do the less damage of the two."""
    for condition in model.service.conditions:
        ratio = found.conditions[condition.name].elastic_over_rigid()
        if (
            ratio is not None
            and condition.time_fraction
            and condition.rigid_reference == "rigid-run"
        ):
            yield concerns(
                "rigid-reference",
                (ratio > 0) & (ratio < _SOUND_RATIO),
                "in condition '{name}', the elastic run does only {ratio:.3g} of the rigid run's "
                "damage",
                found.damage,
                np.where(ratio < _PLAUSIBLE_RATIO, np.inf, found.damage / ratio**2),
                serious=ratio < 0.95,
                name=condition.name,
                ratio=ratio,
            )


def elastic_run_concerns(condition: Condition, f_spr2: Array, damage: Array) -> Iterator[Concerns]:
    """Signs that the records which are listed as elastic runs are rigid ones."""
    if not (condition.records and condition.time_fraction):
        return
    if any(r.rigid_file and r.rigid_file.checksum == r.file.checksum for r in condition.records):
        finding = (
            "in condition '{name}', a row of the records has the same run as elastic and as rigid"
        )
        yield too_low("rigid-reference", f_spr2 > 0, finding, damage, name=condition.name)
    elif ((f_spr2 > 0) & (f_spr2 < kr.NO_VIBRATION_F_SPR2)).any():
        warn(
            f"Condition '{condition.name}': f_SPR2 is 1 or less for some detail, so its records "
            "show no vibration. Check that they are the elastic runs, and that "
            "natural_frequency_hz is that of the wet hull."
        )
