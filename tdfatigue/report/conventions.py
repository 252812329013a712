"""The conventions and assumptions behind a set of results, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.results.detail_columns import leading_details
from tdfatigue.scenario.model import Needs

_RESIDUE = {
    "half": "counted as half cycles",
    "repeat": "closed by repeating the record",
    "discard": "discarded",
}

_CAVEATS = {
    "lifetime": (
        "Whole life counted",
        "It stands beside the closed form, which gives the damage; a count that contradicts a "
        "pass withholds it. Large ranges go on the low-cycle curve (BKI's is valid from 533.6 MPa) "
        "and smaller ones on the detail's own, with no credit for weld improvement. A larger cycle "
        "never does less damage than one at the change of curves.",
    ),
    "screening": (
        "Screening model",
        "The single mode, the wedge and the closed-form hull are for concept work only. Where that "
        "hull is used, its formulas are second-hand and its block factor is unconfirmed.",
    ),
}


def assumptions(results: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each topic, with what was assumed about it."""
    simulation, climate = results["simulation"], results["climate"]
    kind, conditions = ASSESSMENTS[results["assessment"]], results["conditions"].values()
    yield (
        "Units",
        (
            "Stresses are ranges in MPa. Heading 180 deg is head sea, and 90 deg has the waves "
            "from starboard. A year is 365.25 days."
        ),
    )
    yield (
        "Exposure",
        (
            f"Every damage is over {results['design_life_years']:g} years, and includes the at-sea "
            f"fraction of {results['at_sea_fraction']:g} and the conditions' time fractions."
        ),
    )
    spreading = ", ".join("none" if n is None else f"cos^{n:g}" for n in climate["spreading"])
    factor = climate.get("hs_factor")
    scaled = f" Every wave height is multiplied by {factor:g}." if factor else ""
    yield (
        "Waves",
        (
            f"{climate['sea_state_count']} sea states, each heading counted apart. "
            f"Spectrum: {'; '.join(climate['spectra'])}. "
            f"Spreading: {spreading}.{scaled}"
        ),
    )
    if any("high_cycle_estimates" in detail for detail in leading_details(results).values()):
        method = results["method"].replace("spectral", "dual-narrow-band")
        yield "Low frequency", f"Where there is a low-frequency part, H is the {method} value."
    if any("mean_stress_mpa" in detail["given"] for detail in leading_details(results).values()):
        yield "Mean stress", "mean_stress_mpa is taken at the hot spot: scf does not multiply it."
    if kind.uses_estimator:
        yield (
            "Closed form",
            (
                f"Estimator: {results['estimator']}. The rules' factors multiply the stress before "
                "the curve is entered."
            ),
        )
    sources = {condition["records"] for condition in conditions} - {None}
    if sources or "lifetime" in results["plots"]:
        gate = simulation["gate_mpa"]
        yield (
            "Counting",
            (
                f"ASTM E1049 rainflow on the exact samples; the residue is "
                f"{_RESIDUE[simulation['residue']]}. "
                + (f"Ranges under {gate:g} MPa are left out." if gate else "There is no gate.")
            ),
        )
    if "synthesised" in sources:
        long_crested = kind.needs.counts_dominant_sea_states
        crests = "long-crested" if long_crested else "spread as the climate is"
        most = max(condition.get("most_components") or 0 for condition in conditions)
        most_of = "For each sea state, up to " if simulation["target_precision"] else ""
        raised = f" (up to {most} at a resonance)" if most > simulation["components"] else ""
        yield (
            "Synthesis",
            (
                f"{most_of}{simulation['realisations']} realisation(s) of "
                f"{simulation['duration_s']:g} s at {simulation['time_step_s']:g} s, {crests}, "
                f"from {simulation['components']} or more components{raised}; "
                f"seed {simulation['seed']}."
            ),
        )
    for name, condition in results["conditions"].items():
        if text := " ".join(_rigid_reference(condition, kind.needs)):
            yield f"Rigid reference, {name}", text
        if count := condition.get("mirrored_count"):
            text = f"{count} of the records are mirror images of others, with odd channels negated."
            yield f"Mirrored records, {name}", text
    if "mesh" in results:
        yield "Mesh", results["mesh"]["matching"]
    if "lifetime" in results["plots"]:
        yield _CAVEATS["lifetime"]
    if caveat := kind.caveat(results["method"]):
        yield caveat
    if results["screening_model"]:
        yield _CAVEATS["screening"]


def _rigid_reference(condition: Mapping[str, Any], needs: Needs) -> Iterator[str]:
    cutoff_hz, counted = condition["low_pass_hz"], condition["records"] and not needs.offloading
    if counted and condition["rigid_reference"] == "rigid-run":
        yield "Records: a separate rigid run."
    elif counted and condition["rigid_reference"] == "unamplified":
        yield "Records: the same waves with no amplification by the hull mode, and no slams."
    elif counted and cutoff_hz:
        yield (
            f"Records: a zero-phase low-pass filter at {cutoff_hz:.4g} Hz (gain within 0.3 % of "
            "one up to 0.9 of that, and under 0.3 % from 1.1), which keeps the mode's "
            "amplification below the cut-off."
        )
    if needs.rigid_reference:
        yield {
            "rigid-transfer": "Spectral: separate rigid transfer functions.",
            "unamplified": (
                "Spectral: the transfer functions before the hull mode amplifies them. For a "
                f"detail that uses none such, waves met above {cutoff_hz or 0:.4g} Hz are cut."
            ),
            "frequency-cut": f"Spectral: components met above {cutoff_hz or 0:.4g} Hz are cut.",
            None: "Spectral: the transfer functions are taken to be rigid.",
        }[condition["spectral_rigid_reference"]]
