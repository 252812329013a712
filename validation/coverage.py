"""How often the 95 % interval of a counted damage holds the long-run mean."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from validation.inputs import SMALL_HULL, run_keys
from validation.table import Row, between

_SEEDS = 200


def interval_coverage() -> Iterator[Row]:
    """Three wave heights share each record, which an interval must allow for."""
    hull = asdict(SMALL_HULL)
    del hull["water_density_kg_m3"]
    found = []
    with TemporaryDirectory() as folder:
        scatter = Path(folder) / "scatter.csv"
        scatter.write_text("Hs\\Tz,7,9\n2,40,20\n4,15,15\n6,3,7\n", encoding="utf-8")
        keys = {
            "assessment": "time-domain",
            "rules": "kr",
            "design_life_years": 20,
            "climate": {"scatter": {"file": str(scatter)}, "headings_deg": [150, 180]},
            "condition": [{"name": "laden", "speed_m_s": hull.pop("speed_m_s"), "hull": hull}],
            "detail": [{"name": "deck", "stress": {"vbm": 2.5e-7}, "curve": "abs:D"}],
        }
        for seed in range(_SEEDS):
            simulation = {"duration_s": 600, "time_step_s": 0.1, "components": 400, "seed": seed}
            deck = run_keys(keys | {"simulation": simulation}, workers=1)["details"]["deck"]
            found.append([deck["damage"], *deck["damage_interval"]])
    damage, lowest, highest = np.array(found).T
    held = np.mean((lowest <= damage.mean()) & (damage.mean() <= highest))
    name = f"95 % intervals that hold the mean of {_SEEDS} seeds, %"
    yield between(name, 100 * held, 95, "nominal level; about 3 binomial standard errors", 90, 99)
