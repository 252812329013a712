"""Rerun every comparison and print the table. The exit status is 1 if any row fails."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from validation import (
    assessments,
    box_girder,
    cleaning,
    convergence,
    counting,
    coverage,
    elastic_barge,
    estimators,
    hull_vibration,
    long_term,
    response,
    thinning,
)
from validation.inputs import Unavailable
from validation.table import FAIL, OK, SKIPPED, Row, markdown, skipped

# Each title stands in for its rows where they are skipped.
COMPARISONS: dict[str, Callable[[], Iterator[Row]]] = {
    "Rainflow example": counting.astm_example,
    "Rainflow of a measured record": counting.measured_record,
    "Cleaning keeps slams": cleaning.slams_are_kept,
    "Cleaning keeps the slams of public records": cleaning.public_slams_are_kept,
    "Cleaning removes spikes": cleaning.spikes_are_removed,
    "Hull modes of known frequency and damping": hull_vibration.known_modes,
    "Hull mode of a synthesised ship": hull_vibration.synthesised_ship,
    "Hull mode as the draught changes": hull_vibration.changing_draught,
    "No mode in rigid hulls": hull_vibration.rigid_hulls,
    "No mode in regular waves": hull_vibration.regular_waves_in_a_tank,
    "Rainflow as the band narrows": convergence.narrowing_band,
    "Time step": convergence.time_step,
    "Bias with duration": convergence.duration_bias,
    "Scatter with duration": convergence.duration_scatter,
    "Interval coverage": coverage.interval_coverage,
    "Estimators against FLife": estimators.against_flife,
    "Long-term damage against snoopy-bv": long_term.against_snoopy,
    "Synthesis against a sum of cosines": response.synthesis_against_cosines,
    "Synthesis against snoopy-bv": response.synthesis_against_snoopy,
    "Transfer function from a record": response.recovered_transfer,
    "Screening hull against ISSC run 179": response.screening_hull,
    "Thinned ships": thinning.at_the_rules_step,
    "Reference cases": assessments.reference_cases,
    "Bias of KR's direct method": assessments.direct_method_bias,
    "Scenario container-ship": assessments.container_ship,
    "FPSO life counted as one history": assessments.lifetime_count,
    "Box girder against beam theory": box_girder.against_beam_theory,
    "Box girder solved again": box_girder.solved_again,
    "Elastic barge against WAMIT": elastic_barge.against_wamit,
    "Motions against Capytaine's rao": elastic_barge.against_capytaine,
    "Modal stress against the section's forces": elastic_barge.against_section_forces,
    "Modal stress in long waves": elastic_barge.in_long_waves,
    "Counted against linear springing": elastic_barge.counted_against_linear,
}


def main() -> int:
    rows: list[Row] = []
    for title, compare in COMPARISONS.items():
        try:
            rows.extend(compare())
        except Unavailable as reason:
            rows.append(skipped(title, str(reason)))
    results = Counter(row.result for row in rows)
    print(markdown(rows))
    print(f"\n{results[OK]} ok, {results[FAIL]} failed, {results[SKIPPED]} skipped.")
    with suppress(Unavailable):
        print(f"\n{thinning.calibration_table()}")
    return 1 if results[FAIL] else 0


if __name__ == "__main__":
    sys.exit(main())
