"""What each result key means: its name for people, its formula and its source."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple


class Term(NamedTuple):
    label: str
    formula: str = ""
    clause: str = ""


# A key is looked up by its whole path, then by its last part, and then by its first.
TERMS = {
    "damage": Term("Damage"),
    "life_years": Term("Life, years", "design life / damage"),
    "design_fatigue_factor": Term("Design fatigue factor", "passes if damage x factor <= 1"),
    "grid_error": Term(
        "Grid error", "frequency and heading errors added as squares, plus the band error"
    ),
    "frequency_error": Term(
        "Grid error: frequency step", "from every second frequency, and the width of each peak"
    ),
    "heading_error": Term(
        "Grid error: heading step", "from splines through all headings, and every second one"
    ),
    "band_error": Term("Grid error: ends of the band", "with the response held beyond them"),
    "sampling_error": Term("Sampling error", "half the 95 % interval of the counted records"),
    "scf": Term(
        "Stress concentration factor", "in the weights; not on mean or static stresses given"
    ),
    "factors.thickness": Term(
        "Thickness factor",
        "max(1, t / t_ref)^n; t_ref is 22 mm, or 25 for DNV curves",
        "ABS App. 2; KR 2/103",
    ),
    "factors.material": Term("Material factor", "k_h, or as given", "ABS App. 2; IRS 7.2"),
    "factors.mean_stress": Term(
        "Mean-stress factor", "0.85 + 0.3 mean / S_R within 0.7 to 1, or as given", "ABS App. 2"
    ),
    "factors.net_scantlings": Term("Net-scantling factor", "0.95", "BKI 7/C"),
    "weights": Term("Weight", "MPa per unit of the channel; 1e-6 scf / Z for a modulus"),
    "curves": Term("Share of the life on curve"),
    "principal_direction_deg": Term(
        "Principal direction, deg",
        "from the weld's normal: as given, or else the most stressed over the life",
        "IRS A.3.4",
    ),
    "reading": Term("Reading of the stress that governs", "the greater damage", "IRS A.3.4; A.3.6"),
    "reading_damages": Term("Damage by reading"),
    "damage_without_improvement": Term("Damage without weld improvement"),
    "improvement_credit": Term("Weld-improvement credit", "factor on life", "ABS 6/3; BKI 8/B"),
    "stress_factor": Term("Factor on all stress that just passes", "damage x design factor = 1"),
    "section_modulus_factor": Term("Factor on every section modulus", "1 / factor on stress"),
    "required_section_modulus_m3": Term("Section modulus that just passes, m3"),
    "required_stiffener_modulus_cm3": Term("Stiffener modulus that just passes, cm3"),
    "notation": Term(
        "Notation that this detail supports",
        "only where every demand is met and no doubt stands",
        "ABS 1/1; IRS 1.1.5; KR 1/102; BKI 1/A",
    ),
    "cycle_count": Term("Cycles"),
    "range_1e4_mpa": Term("S_R, MPa", "range exceeded once in 1e4 cycles", "ABS App. 2"),
    "weibull_shape": Term("Weibull shape", "given, or fitted through S_R"),
    "weibull_damage": Term("Weibull closed-form damage", "cycles x mean of 1/N", "ABS App. 2/5"),
    "spectral_damage": Term("D", "rigid, short-crested spectral damage", "KR 3/102"),
    "rule_damage": Term("D_RGD", "the condition's share of the rule damage given", "KR 3/304"),
    "sea_state_count": Term("Sea states with records", "", "KR 3/102.4"),
    "f_as": Term("f_AS", "D of the recorded sea states / D", "KR 3/104"),
    "f_sc": Term("f_SC", "D / D long-crested; 1 for short-crested records", "KR 3/105"),
    "d_nl_spr": Term("D_NL-SPR", "sum of p_r (T / T_r) sum n/N", "KR 3/103"),
    "d_nl_rgd": Term("D_NL-RGD", "the same, on the rigid reference", "KR 3/202"),
    "f_spr2": Term("f_SPR2", "D_NL-SPR / D_NL-RGD", "KR 3/203"),
    "damage_direct": Term(
        "Direct damage", "f_SC D_NL-SPR / f_AS; linear: D_L-SPR", "KR 3/106; 2/204"
    ),
    "damage_comparative": Term("Comparative damage", "f_SPR x D", "KR 3/203; 2/303"),
    "f_sc_recorded": Term(
        "f_SC of the recorded sea states", "D / D long-crested, over those alone", "not KR's"
    ),
    "damage_direct_recorded": Term(
        "Direct damage with that f_SC", "that f_SC x D_NL-SPR / f_AS", "not KR's"
    ),
    "d_l_spr": Term("D_L-SPR", "elastic, with the wide-band factor", "KR 2/204"),
    "d_l_rgd": Term("D_L-RGD", "rigid, narrow-band", "KR 2/302"),
    "f_spr1": Term("f_SPR1", "D_L-SPR / D_L-RGD", "KR 2/303"),
    "f_spr1_like_for_like": Term("f_SPR1, like for like", "one estimator for both", "not KR's"),
    "wave_damage": Term("Wave part", "damage x rigid count without slams / whole count"),
    "springing_damage": Term(
        "Springing part", "damage x count without slams / whole count - wave part"
    ),
    "whipping_damage": Term(
        "Whipping part (screening model)", "damage - wave part - springing part"
    ),
    "damage_interval": Term("95 % interval", "Student's t over independent realisations"),
    "estimators": Term("Estimator", "closed form of the linear response"),
    "estimator_ratios": Term("Ratio to rainflow"),
    "rigid_damage": Term("Rigid damage", "rainflow of the rigid reference"),
    "vibration_factor": Term("Vibration factor", "damage / rigid damage, over all sea states"),
    "shortcut.sea_state_count": Term("KR's shortcut: sea states", "", "KR 3/102"),
    "shortcut.damage_direct": Term("KR's shortcut: direct damage", "", "KR 3/106"),
    "shortcut.damage_direct_recorded": Term("KR's shortcut: with the recorded f_SC"),
    "shortcut.damage_comparative": Term("KR's shortcut: comparative damage", "", "KR 3/203"),
    "shortcut.error_direct": Term("Error of the direct damage", "shortcut / damage - 1"),
    "shortcut.error_direct_recorded": Term("Error with the recorded f_SC", "shortcut / damage - 1"),
    "shortcut.error_comparative": Term("Error of the comparative damage", "shortcut / damage - 1"),
    "high_cycle_damage": Term("H, high-cycle on site", "sum over the conditions", "BKI Annex 3"),
    "high_cycle_estimates": Term("H by method", "wave and low frequency", "BKI 9/B"),
    "high_cycle_interval": Term("95 % interval of the time-domain H"),
    "past_damage": Term("Damage before the site", "sum over the phases", "BKI 1/C; 2/E"),
    "years": Term("Years"),
    "offloading_cycles": Term("n_LCF", "loading and offloading cycles", "BKI 9/C.3"),
    "waves_per_half_cycle": Term("n", "5e6 x years / (2 n_LCF)", "BKI 9/C.3.1"),
    "nominal_stress_factor": Term(
        "Factor from nominal to hot-spot stress", "(A_E / A_class)^(1/3) below class E", "BKI 7/E"
    ),
    "static_stress_mpa": Term(
        "Static stress, MPa", "given, or weights x static values; x that factor, and 0.95 if net"
    ),
    "wave_range_mpa": Term("S_R, MPa", "range exceeded once in 1e4 cycles", "BKI 9/C.3.1"),
    "median_largest_range_mpa": Term(
        "S_M, MPa", "S_R [-ln(1 - 0.5^(1/n)) / ln 1e4]^(1/shape)", "BKI 9/C.3.1"
    ),
    "static_range_mpa": Term("S_B, MPa", "difference of the static stresses", "BKI 9/C.3.1"),
    "elastic_range_mpa": Term("S_E, MPa", "S_B + (S_M,i + S_M,j) / 2", "BKI 9/C.3.1"),
    "k_m": Term("k_m, 1/MPa", "by steel", "BKI 9/C.3.2"),
    "k_e": Term("k_e", "max(1, 0.5 + k_m S_E), or as given", "BKI 9/C.3.2"),
    "pseudo_range_mpa": Term("S_L, MPa", "k_e S_E", "BKI 9/C.3.2"),
    "low_cycle_curve": Term("Low-cycle curve", "BKI's is N = 3.51e10 / S_L^2.4", "BKI 9/C.3.3"),
    "low_cycle_damage": Term("L, low-cycle", "n_LCF / N at S_L", "BKI 9/C.3.3"),
    "bki_damage": Term(
        "BKI's combination",
        "damage before the site + (L^2 + 0.04 L H + H^2) / sqrt(L^2 + H^2); unconfirmed",
        "BKI 9/D; 1/C",
    ),
    "miner_damage": Term("Miner's sum", "L + H + damage before the site"),
    "remaining_life_years": Term("Remaining life on site, years", "until damage x factor = 1"),
    "lifetime.damage": Term("Whole life counted: Miner's sum", "mean over the seeds"),
    "lifetime.damage_by_seed": Term("Whole life counted: by seed"),
    "lifetime.standard_deviation": Term("Whole life counted: standard deviation"),
    "lifetime.high_cycle_damage": Term("Whole life counted: H", "ranges below the low-cycle curve"),
    "lifetime.low_cycle_damage": Term("Whole life counted: L", "ranges on the low-cycle curve"),
    "lifetime.combined_damage": Term("Whole life counted: combined", "BKI's formula on L and H"),
    "lifetime.spanning_damage": Term("Whole life counted: damage of cycles that span sea states"),
    "lifetime.separate_records_damage": Term("Damage of the same records, each counted alone"),
}

_PERCENTAGES = ("grid_error", "frequency_error", "heading_error", "band_error", "sampling_error")

_FPSO_TERMS = {
    "damage": Term(
        "Combined damage", "BKI's combination, unless the scenario chooses Miner's sum", "BKI 9/D"
    ),
    "life_years": Term("Life on site, years", "until the combined damage is 1"),
}


_SUM = "sum of p T f0 x mean of 1/N x estimator's factor, over sea states"
_DAMAGE_TERMS = {
    "spectral": Term("Damage", _SUM, "ABS App. 2; IRS 7.5; KR 2/202"),
    "time-domain": Term("Damage", "sum of p (T / T_r) sum n/N, over sea states", "ASTM E1049"),
    "fpso": Term("High-cycle damage", f"{_SUM}; or counted", "BKI Annex 3"),
}


def own_terms(results: Mapping[str, Any], of_condition: bool) -> dict[str, Term]:
    """The terms whose meaning depends on the assessment."""
    kind, method = results["assessment"], results["method"]
    if not of_condition:
        return (
            _FPSO_TERMS if kind == "fpso" else {"damage": Term("Damage", "sum over the conditions")}
        )
    method = "direct" if method == "direct" else "comparative"
    return {"damage": _DAMAGE_TERMS.get(kind, Term("Damage", f"the {method} damage, below"))}


def condition_values(detail: Mapping[str, Any], name: str) -> dict[str, Any]:
    """A condition's values, less those that a single condition would only repeat."""
    values, several = detail["conditions"][name], len(detail["conditions"]) > 1
    return {key: values[key] for key in values if several or key == "damage" or key not in detail}


def flatten(
    values: Mapping[str, Any], path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flatten(value, (*path, key))
        else:
            yield (*path, key), value


def explained(values: Mapping[str, Any], own: Mapping[str, Term]) -> Iterator[tuple[Term, Any]]:
    """Each value with its term. `own` terms take precedence for plain keys."""
    for path, value in flatten(values):
        whole = ".".join(path)
        if path[0] in ("conditions", "verdict", "passes", "rank", "given"):
            continue
        if whole in _PERCENTAGES:
            yield TERMS[whole], percentage(value)
        elif whole in TERMS:
            yield own.get(whole, TERMS[whole]), value
        elif len(path) == 3:
            term = TERMS[path[2]]
            yield term._replace(label=f"{term.label} ({path[1]})"), value
        else:
            yield TERMS[path[0]]._replace(label=f"{TERMS[path[0]].label}: {path[1]}"), value


def shown(value: Any) -> str:
    """A value as people read it: four significant digits."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e6 else f"{value:.4g}"
    return printable(str(value))


def percentage(share: float | None) -> str:
    """An estimated error, to no more digits than it is worth."""
    if share is None:
        return "-"
    if share > 1:
        return "over 100 %"
    return "under 0.1 %" if 0 < share < 0.001 else f"{100 * share:.{int(0 < share < 0.1)}f} %"


def printable(text: str) -> str:
    """Control characters in a user's text could drive a terminal or break a figure."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def heading(results: Mapping[str, Any]) -> str:
    method = f", {results['method']} method" if results["method"] else ""
    kind = "FPSO" if results["assessment"] == "fpso" else results["assessment"].capitalize()
    model = " (screening model)" if results["screening_model"] else ""
    return f"{kind} assessment{method}, {results['rules'].upper()} rules{model}"


def stress_unit(results: Mapping[str, Any]) -> str:
    """MPa, but for a counted channel that has no curve."""
    if "details" in results or results["curve"]:
        return "MPa"
    return printable(results["unit"]) if results["unit"] and results["scale"] == 1 else "as counted"
