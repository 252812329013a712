"""Long-term spectral damage against snoopy-bv."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import tdfatigue as tf
from validation.inputs import BENDING_MOMENT_FILE, reference_path, require_peer, run_keys
from validation.peers import on_snoopy_headings, snoopy_long_term_damage
from validation.table import Row, relative

_MPA_PER_N_M = 2.5e-7
_SCATTER, _CURVE, _YEARS = "iacs-rec34-rev1", "abs:D", 25


def against_snoopy() -> Iterator[Row]:
    peer = require_peer("Snoopy", "snoopy-bv")
    path = reference_path(BENDING_MOMENT_FILE)
    theirs = snoopy_long_term_damage(
        path, _MPA_PER_N_M, _SCATTER, tf.sn_curve(_CURVE), _YEARS, closed_form=True
    )()
    name = "Long-term narrow-band damage, Mys5.rao"
    ours = _damage({"file": str(path)})
    own_grid = f"{ours / theirs - 1:+.1%} on the file's own 15 deg"
    transfer = tf.read_transfer(path)
    with TemporaryDirectory() as folder:
        table = Path(folder) / "moment.csv"
        tf.write_transfer(table, on_snoopy_headings(transfer))
        ours = _damage(
            {"file": str(table), "head_sea_deg": 180, "phase": "lead", "symmetry": "none"}
        )
    # snoopy-bv takes the significant range as 4.004 deviations, which is 0.5 % at m = 5.
    name += f", interpolated to 5 deg as the peer does ({own_grid})"
    yield relative(name, ours, theirs, peer, 0.005)


def _damage(transfer: dict[str, object]) -> float:
    keys = {
        "assessment": "spectral",
        "rules": "kr",
        "estimator": "narrow-band",
        "at_sea_fraction": 1,
        "design_life_years": _YEARS,
        "climate": {"scatter": _SCATTER, "headings_deg": list(range(0, 360, 30))},
        "condition": [{"name": "laden", "transfer": {"vbm": transfer}}],
        "detail": [{"name": "deck", "stress": {"vbm": _MPA_PER_N_M}, "curve": _CURVE}],
    }
    return run_keys(keys)["details"]["deck"]["damage"]
