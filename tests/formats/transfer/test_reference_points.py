"""Where a file takes its wave's phase, and the point that its motion or load refers to."""

import numpy as np
import pytest

import tdfatigue as tf
from tests.builders import WEDGE, bump, deck, detail, one_sea, scenario, text_file, warned

OMEGA = np.linspace(0.1, 2.5, 97)
HALF, WHOLE = range(0, 181, 30), range(0, 360, 30)


def hydrostar(
    folder,
    name,
    kind="MOTION",
    component=3,
    unit="m/m",
    shape=bump,
    headings=HALF,
    wave=(60, 0),
    point=(60, 0, 5),
):
    """`shape` is the response to a wave whose phase is taken at x = 60 m on the centreline."""
    angle = np.radians(headings)
    along_m = (wave[0] - 60) * np.cos(angle) + wave[1] * np.sin(angle)
    values = shape(OMEGA[:, None], np.array(headings)) * np.exp(
        1j * OMEGA[:, None] ** 2 / 9.81 * along_m
    )
    rows = np.column_stack([OMEGA, abs(values), np.angle(values, deg=True)])
    return text_file(
        folder,
        f"{name}.rao",
        "#     Waterdepth           :  Inf.",
        "#     Ref.pt incident wave : ({:10.4f}{:9.4f})".format(*wave),
        "#            Forward speed :   5.0000  m/s",
        "# Reference point of body 1: ({:9.3f}{:9.3f}{:9.3f})".format(*point),
        f"#RAOTYPE    :  {kind}",
        f"#COMPONENT  :  {component}",
        f"#UNIT       :  {unit}",
        f"#NBHEADING  {len(headings)}",
        "#HEADING " + " ".join(map(str, headings)),
        *(" ".join(f"{number:.12g}" for number in row) for row in rows),
    )


@pytest.mark.parametrize("symmetry", [None, "even", "odd"])
@pytest.mark.parametrize(
    ("kind", "component"),
    [("MOTION", 1), ("MOTION", 3), ("ACCELERATION", 3), ("INTERNALLOAD", 4), ("INTERNALLOAD", 6)],
)
def test_what_has_no_symmetry_off_the_centreline_is_not_mirrored(
    tmp_path, kind, component, symmetry
):
    path = tmp_path / hydrostar(tmp_path, "side", kind, component, point=(60, -12, 5))
    with pytest.raises(tf.InputError, match="12 m off the centreline.*Export all headings"):
        tf.read_transfer(path, symmetry=symmetry)
    assert len(tf.read_transfer(path, symmetry="none").heading_deg) == 7
    hydrostar(tmp_path, "side", kind, component, point=(60, -12, 5), headings=WHOLE)
    assert len(tf.read_transfer(path).heading_deg) == 12


@pytest.mark.parametrize(
    ("kind", "component", "to_port_m"),
    [("MOTION", 3, 0.004), ("MOTION", 2, 12), ("MOTION", 5, 12), ("INTERNALLOAD", 3, 12)],
)
def test_what_keeps_its_symmetry_is_mirrored(tmp_path, kind, component, to_port_m):
    path = tmp_path / hydrostar(tmp_path, "side", kind, component, point=(60, to_port_m, 5))
    assert len(tf.read_transfer(path).heading_deg) == 12


def test_a_wave_taken_off_the_centreline_is_mirrored_about_the_centreline(tmp_path):
    half, whole = (
        tf.read_transfer(tmp_path / hydrostar(tmp_path, "heave", headings=headings, wave=(10, 8)))
        for headings in (HALF, WHOLE)
    )
    assert half.values == pytest.approx(whole.values, abs=1e-8)


def test_an_exported_table_keeps_its_reference(tmp_path):
    moved = tf.read_transfer(tmp_path / hydrostar(tmp_path, "moved", wave=(0, 0)))
    tf.write_transfer(tmp_path / "moved.csv", moved)
    table = {"file": "moved.csv", "head_sea_deg": 180, "phase": "lead"}
    laden = {"name": "laden", "transfer": {"a": hydrostar(tmp_path, "a"), "b": table}}
    found = [
        deck(tmp_path, condition=laden, detail=detail(stress=s))
        for s in ({"a": 1, "b": 1}, {"a": 2})
    ]
    assert found[0]["damage"] == pytest.approx(found[1]["damage"])
    with pytest.raises(tf.InputError, match=r"has wave_reference_m = \[0.0, 0.0\]"):
        tf.read_transfer(tmp_path / "moved.rao", wave_reference_m=[60, 0])


def test_a_channel_that_states_no_reference_is_warned_of(tmp_path):
    tf.write_transfer(tmp_path / "b.csv", tf.TransferFunction(OMEGA, WHOLE, np.ones((12, 97))))
    table = {"file": "b.csv", "head_sea_deg": 180, "phase": "lead"}
    laden = {"name": "laden", "transfer": {"a": hydrostar(tmp_path, "a"), "b": table}}
    results = tf.run(scenario(tmp_path, condition=laden, detail=detail(stress={"a": 1, "b": 1})))
    assert warned(results, "'b' does not state", "(60, 0) m")


def test_slams_meet_the_wave_at_the_right_place_wherever_its_phase_was_taken(tmp_path):
    def whipping_damage(wave):
        files = {
            "vbm": hydrostar(
                tmp_path,
                "vbm",
                "INTERNALLOAD",
                5,
                "MN.m/m",
                lambda w, h: 30 * bump(w, h),
                wave=wave,
            ),
            "heave": hydrostar(tmp_path, "heave", shape=lambda w, h: bump(w, h) / 20, wave=wave),
            "pitch": hydrostar(
                tmp_path, "pitch", "MOTION", 5, "deg/m", lambda w, h: 0.03j * bump(w, h), wave=wave
            ),
        }
        wedge = WEDGE | {"ship_length_m": 350, "hogging": "positive", "origin_x_m": 0}
        mode = {"natural_frequency_hz": 0.45, "damping_ratio": 0.02}
        laden = {"name": "laden", "transfer": files, "whipping": wedge, **mode}
        keys = {"climate": one_sea(tmp_path, 7, 9), "detail": detail(stress={"vbm": 2e-8})}
        return deck(tmp_path, assessment="nonlinear-springing", condition=laden, **keys)[
            "whipping_damage"
        ]

    assert whipping_damage((-100, 0)) == pytest.approx(whipping_damage((60, 0)), rel=1e-4)


def test_motions_of_different_points_are_refused_for_a_cargo_load(tmp_path):
    files = {
        "heave": hydrostar(tmp_path, "heave"),
        "surge": hydrostar(tmp_path, "surge", component=1, point=(60, 0, 25)),
    }
    box = {"box": {"mass_kg": 3e4, "centre_m": [0, 0, 30], "direction": "longitudinal"}}
    laden = {"name": "laden", "transfer": files, "container_force": box}
    with pytest.raises(tf.InputError, match="all the motions for one point"):
        deck(tmp_path, condition=laden, detail=detail(stress={"box": 1e-3}))


def test_unused_files_do_not_move_the_wave_and_an_open_choice_is_refused(tmp_path):
    tf.write_transfer(tmp_path / "b.csv", tf.read_transfer(tmp_path / hydrostar(tmp_path, "a")))
    rows = (tmp_path / "b.csv").read_text("utf-8").splitlines()
    text_file(tmp_path, "b.csv", *(row.rsplit(",", 2)[0] for row in rows))
    files = {"a": "a.rao", "b": {"file": "b.csv", "head_sea_deg": 180, "phase": "lead"}}
    files |= {name: hydrostar(tmp_path, name, wave=(0, 0)) for name in ("heave", "pitch")}
    laden = {"name": "laden", "transfer": files}
    found = [
        deck(tmp_path, condition=laden, detail=detail(stress=s))
        for s in ({"a": 1, "b": 1}, {"a": 2})
    ]
    assert found[0]["damage"] == pytest.approx(found[1]["damage"])
    with pytest.raises(tf.InputError, match="Give it wave_reference_m"):
        deck(tmp_path, condition=laden, detail=detail(stress={"a": 1, "b": 1, "heave": 1}))
