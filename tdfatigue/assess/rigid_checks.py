"""Signs that the rigid reference is not the rigid twin of the elastic response."""

import math
from collections.abc import Iterator

from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.outcome import Values
from tdfatigue.errors import warn
from tdfatigue.rules import kr
from tdfatigue.scenario.model import Model

# The ratio of elastic to rigid damage, as each assessment calls it
_RATIOS = ("f_spr2", "f_spr1_like_for_like", "vibration_factor")

# Where there is no vibration, a separate rigid run may come out a little above the elastic one.
_PLAUSIBLE_RATIO, _SOUND_RATIO = 0.9, 0.98


def rigid_concerns(model: Model, values: Values) -> Iterator[Concern]:
    """Vibration adds cycles, so the elastic response cannot do the less damage of the two."""
    damage = values["damage"]
    for condition in model.service.conditions:
        own, place = values["conditions"][condition.name], f"in condition '{condition.name}'"
        ratio = next((own[key] for key in _RATIOS if own.get(key)), None)
        if ratio is None or not condition.time_fraction:
            continue
        if ratio < _SOUND_RATIO and condition.rigid_reference == "rigid-run":
            finding = f"{place}, the elastic run does only {ratio:.3g} of the rigid run's damage"
            highest = math.inf if ratio < _PLAUSIBLE_RATIO else damage / ratio**2
            yield Concern("rigid-reference", finding, damage, highest, ratio < 0.95)
        if not (condition.records and own.get("f_spr2")):
            continue
        if any(
            r.rigid_file and r.rigid_file.checksum == r.file.checksum for r in condition.records
        ):
            finding = f"{place}, a row of the records has the same run as elastic and as rigid"
            yield Concern.too_low("rigid-reference", finding, damage, math.inf)
        elif ratio < kr.NO_VIBRATION_F_SPR2:
            warn(
                f"Condition '{condition.name}': f_SPR2 is 1 or less for some detail, so its "
                "records show no vibration. Check that they are the elastic runs, and that "
                "natural_frequency_hz is that of the wet hull."
            )
