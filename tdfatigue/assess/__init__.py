"""The assessments, each with its result type, and the verdict on them."""

from typing import Any

from tdfatigue.assess.assessment import Assessment
from tdfatigue.assess.fpso import FpsoAssessment
from tdfatigue.assess.linear_springing import LinearSpringingAssessment
from tdfatigue.assess.nonlinear_springing import NonlinearSpringingAssessment
from tdfatigue.assess.spectral import SpectralAssessment
from tdfatigue.assess.time_domain import TimeDomainAssessment
from tdfatigue.scenario.model import Needs

# By the name that the scenario's key `assessment` gives
ASSESSMENTS: dict[str, type[Assessment[Any]]] = {
    "nonlinear-springing": NonlinearSpringingAssessment,
    "linear-springing": LinearSpringingAssessment,
    "spectral": SpectralAssessment,
    "time-domain": TimeDomainAssessment,
    "fpso": FpsoAssessment,
}


def scenario_needs() -> dict[str, Needs]:
    """What each assessment reads of a scenario, against which the scenario is checked."""
    return {name: assessment.needs for name, assessment in ASSESSMENTS.items()}
