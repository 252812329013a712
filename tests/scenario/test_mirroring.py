"""One record for both sides of a symmetric ship."""

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import CUBIC, bump, cli, record_file, scenario, text_file, transfer_file

HEADINGS = [150, 180, 210]


def twisting(omega, heading):
    return bump(omega, heading) * np.sin(np.radians(heading)) * np.exp(0.5j)


def channels(folder, **odd_keys):
    odd = transfer_file(folder, "twist", twisting, **{"symmetry": "odd"} | odd_keys)
    return {"bend": transfer_file(folder, "bend"), "twist": odd}


def simulate(folder, heading_deg, name, sign=1, seed=0):
    sea, series = tf.SeaState(hs_m=4, tz_s=8, heading_deg=heading_deg, spreading=None), {}
    for channel, keys in channels(folder).items():
        options = {key: value for key, value in keys.items() if key != "file"}
        rao = tf.read_transfer(folder / keys["file"], speed_m_s=5, **options)
        series[channel] = tf.synthesise(rao, sea, 1800, 0.1, seed, components=400)
    return record_file(folder, name, bend=series["bend"], twist=sign * series["twist"])


def ship(folder, *rows, **keys):
    text_file(folder, "records.csv", "hs_m,tz_s,heading_deg,file", *(f"4,8,{row}" for row in rows))
    condition = {"name": "laden", "speed_m_s": 5, "low_pass_hz": 0.4, "records": "records.csv"}
    return scenario(
        folder,
        assessment="nonlinear-springing",
        climate={
            "sea_states": text_file(folder, "sea.csv", "hs_m,tz_s", "4,8"),
            "headings_deg": HEADINGS,
        },
        condition=condition | {"transfer": keys.pop("transfer", None) or channels(folder)} | keys,
        detail={"name": "corner", "stress": {"bend": 0.3, "twist": 0.4}, "curve": CUBIC},
        simulation={"cumulative_contribution": 1, "components": 200, "realisations": 2},
    )


def test_a_mirrored_record_is_the_record_with_its_odd_channels_negated(tmp_path, no_figures):
    port, starboard = simulate(tmp_path, 150, "a.h5"), simulate(tmp_path, 150, "b.h5", sign=-1)
    head = simulate(tmp_path, 180, "c.h5", seed=1)
    listed = tf.run(ship(tmp_path, f"150,{port}", f"180,{head}", f"210,{starboard}"))
    one_sided = tf.run(ship(tmp_path, f"150,{port}", f"180,{head}"))
    mirrored = tf.run(
        ship(tmp_path, f"150,{port}", f"180,{head}", mirror_records=True), out=tmp_path / "out"
    )
    for name in ("conditions", "sea_states"):
        pd.testing.assert_frame_equal(mirrored.table(name), listed.table(name), rtol=1e-12)
    by_heading = mirrored.table("sea_states").set_index("heading_deg").d_nl_spr
    assert by_heading[150] > 2 * by_heading[210]
    assert one_sided.table("conditions").sea_state_count[0] == 2
    assert mirrored["conditions"]["laden"]["mirrored_count"] == 1
    assert "1 of the records are mirror images" in (tmp_path / "out/report.html").read_text("utf-8")
    # The two sides rise and fall together, so they are no independent samples.
    errors = [one["details"]["corner"]["sampling_error"] for one in (mirrored, listed)]
    assert errors[0] > 1.02 * errors[1]


def test_a_sea_state_with_its_own_record_takes_no_mirror_image(tmp_path):
    rows = (
        f"150,{simulate(tmp_path, 150, 'a.h5')}",
        f"210,{simulate(tmp_path, 210, 'b.h5', seed=2)}",
    )
    plain = tf.run(ship(tmp_path, *rows))
    assert tf.run(ship(tmp_path, *rows, mirror_records=True))["details"] == plain["details"]


def test_a_swell_is_mirrored_with_its_wind_sea():
    from tdfatigue.sea.climate import Climate

    def sea(heading_deg, swell_deg):
        swell = tf.SeaState(hs_m=1, tp_s=14, heading_deg=swell_deg)
        return tf.SeaState(hs_m=4, tz_s=8, heading_deg=heading_deg, swell=swell), 1

    climate = Climate.of([sea(150, 90), sea(210, 90), sea(210, 270), sea(0, 180)])
    assert climate.mirror_images.tolist() == [2, -1, 0, 3]


def test_the_plan_says_what_mirroring_would_save_and_then_saves_it(tmp_path):
    def planned(name, **keys):
        done = cli("plan", ship(tmp_path, **keys), "--out", tmp_path / name)
        return done.stdout, sorted(pd.read_csv(tmp_path / name / "records.csv").heading_deg)

    printed, headings = planned("both")
    assert "6 runs" in printed and "would save those 2 runs" in printed and 210 in headings
    printed, headings = planned("one", mirror_records=True)
    assert "has saved 2 more" in printed and headings == [150, 150, 180, 180]
    whole_circle = channels(tmp_path, symmetry=None, headings=range(0, 360, 30))
    printed, _ = planned("unstated", transfer=whole_circle)
    assert "cannot save them while the channel 'twist' has no stated symmetry" in printed


@pytest.mark.parametrize(
    ("in_file", "in_condition", "message"),
    [
        (None, None, "'twist' has no stated symmetry"),
        (None, "even", "'twist' differs from even by .* % of its peak"),
        ("odd", "even", "'twist' is stated to be even and odd"),
        ("none", None, "'twist' is stated to be none"),
    ],
)
def test_a_channel_with_no_sure_symmetry_is_refused(tmp_path, in_file, in_condition, message):
    row = f"150,{simulate(tmp_path, 150, 'a.h5')}"
    transfer = channels(tmp_path, symmetry=in_file, headings=range(0, 360, 30))
    path = ship(
        tmp_path, row, transfer=transfer, mirror_records=True, symmetry={"twist": in_condition}
    )
    with pytest.raises(tf.InputError, match=message):
        tf.run(path)


def test_a_climate_with_no_mirror_images_is_said_to_be_so(tmp_path):
    path = ship(tmp_path, f"150,{simulate(tmp_path, 150, 'a.h5')}", mirror_records=True)
    assert "cannot serve" not in " ".join(tf.run(path)["warnings"])
    path.write_text(path.read_text().replace("210", "200"))
    assert "cannot serve 2 of the 3 sea states" in " ".join(tf.run(path)["warnings"])
