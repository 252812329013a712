"""Each kind of doubt that can withhold a verdict, and what would settle it."""

CURES = {
    "overflow": "Check the detail's weights, its S-N curve, and the values in its files.",
    "dead-record": "Replace the record, or cut the dead stretch off with start_s and end_s.",
    "clipped-record": "Replace the record with one from a gauge or a file of a wider range.",
    "left-out-cycles": (
        'Lower simulation.gate_mpa, which is in MPa, and count the residue with residue = "half".'
    ),
    "no-damage": (
        "Check the detail's weights, any direction_deg or mean_stress_correction, and the values "
        "and frequencies of its channels."
    ),
    "wrong-unit": (
        "State each channel's unit, and check the detail's keys. Weights"
        " are in MPa per N, N m or MPa, and section moduli in m3."
    ),
    "implausible-curve": "Check that log_a goes with the first slope m, for stress ranges in MPa.",
    "record-level": "Check the record's unit and heading, and that it is the right run.",
    "record-period": "State the unit of the record's time, or its records.time_step_s.",
    "rigid-reference": (
        "Check that the rigid and the elastic runs are not swapped, have the same unit, and met "
        "the same waves, and that natural_frequency_hz is that of the wet hull."
    ),
    "long-crested": (
        "Record this detail's worst headings, which `tdfatigue plan` lists, or use short-crested "
        "records."
    ),
    "missed-springing": (
        "Record more sea states: give closer climate.headings_deg and a higher "
        "simulation.cumulative_contribution, or use the time-domain assessment."
    ),
    "partial-year": "Use whole years of sea states, or a scatter diagram for all seasons.",
    "lowered-waves": "Remove climate.hs_factor, or give the lower seas as a climate of their own.",
    "short-record": "Use longer records. The rules ask for 3 hours in each sea state.",
    "time-step": (
        "Shorten the time step to 0.1 s for a rigid hull, or 0.025 s if it vibrates. In an "
        "imported record, check the unit of time."
    ),
    "unresolved-resonance": (
        "Solve more frequencies round the peak, so that three or more lie above half its power."
    ),
    "frequency-band": (
        "Check the unit of the frequencies, and solve those that are missing, until the response "
        "has died away at both ends."
    ),
    "narrow-spreading": "Solve closer headings, such as every 10 deg, round the main directions.",
    "grid-error": "Solve closer frequencies or headings, whichever has the larger error.",
    "sampling-interval": (
        "Add records: raise simulation.realisations, set simulation.target_precision, or import "
        "more runs."
    ),
    "low-cycle-range": (
        "Give static loads in N, N m or MPa, with their signs. Make the two extreme conditions the "
        "ends of the cycle, and check any wave_range_mpa."
    ),
    "combination": (
        'Agree the combination with the society, and state it as combination = "bki" or "miner".'
    ),
    "counted-life": (
        "Check that the climate, offloading.cycles and the time fractions agree with the hindcast "
        "and the loading log."
    ),
    "screened-only": (
        "Count these details too: raise simulation.counted_details, or give them "
        "always_counted = true."
    ),
    "recount": "Report this as a fault in tdfatigue, with the record.",
}
