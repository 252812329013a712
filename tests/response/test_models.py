import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.response import local_loads
from tdfatigue.response.hull import HullMode, ScreeningHull
from tdfatigue.response.transfer import combine
from tdfatigue.response.whipping import Whipping, ring

HULL = ScreeningHull(350, 48, 14.5, 0.68, 8.2)
HEAD = np.array(180.0)


def test_midship_moment_in_a_wave_as_long_as_the_ship():
    """Then s = pi, and the shape term is 2 / (2 pi)^2."""
    k, taper = 2 * np.pi / 350, 2.5 * 0.32
    expected = 1025 * 9.81 * 48 * 350**2 * np.exp(-k * 14.5) * (1 - k * 14.5) / (2 * np.pi**2)
    expected *= (1 + 3 * 8.2**2 / (9.81 * 350)) * (0.2**2 + 0.6 * taper * 1.2)
    assert HULL.bending_moment(np.sqrt(9.81 * k), HEAD) == pytest.approx(expected)


@pytest.mark.parametrize("heading", [180, 120, 30])
def test_relative_motion_is_as_documented(heading):
    k, x, cosine = 0.5**2 / 9.81, 157.5, np.cos(np.radians(heading))
    s, width, depth = abs(k * cosine) * 175, k * 48 * 0.68, k * 14.5
    a = 1 - 8.2 / (9.81 * 350) ** 0.5 * (k * 350) ** 0.5 * cosine
    big_a = 2 * np.sin(width * a**2 / 2) * np.exp(-depth * a**2)
    g = np.exp(-depth) * (1 - depth + 1j * big_a**2 / (width * a**3))
    g /= 1 - 2 * depth * a**2 + 1j * big_a**2 / (width * a**2)
    rise = np.sin(s) / s - 1j * np.sign(cosine) * 6 * x * (np.sin(s) - s * np.cos(s)) / (350 * s**2)
    heave, pitch = HULL.motions(np.array(0.5), np.array(heading))
    assert heave - x * pitch == pytest.approx(g * rise)


def test_in_long_waves_the_hull_rides_the_surface_and_feels_no_pressure():
    pressure = HULL.side_pressure(100, 3)
    assert abs(pressure.values[:, 0]).max() < 0.01 * 1025 * 9.81e-6


def test_a_mode_peaks_at_one_over_twice_its_damping():
    rigid = tf.TransferFunction(np.array([0.1, 3]), np.array([180.0]), np.ones((1, 2), complex))
    elastic = HullMode(0.45, 0.01, 8, None).amplify(rigid)
    peak = abs(elastic.values[0]).argmax()
    omega = elastic.omega_rad_s[peak]
    assert abs(elastic.values[0, peak]) == pytest.approx(50, rel=2e-3)
    assert omega + omega**2 * 8 / 9.81 == pytest.approx(2 * np.pi * 0.45, rel=1e-3)


def test_the_oscillator_matches_its_analytic_impulse_response():
    time_s, omega = np.arange(4000) * 0.025, 2 * np.pi * 0.45
    damped = omega * (1 - 0.02**2) ** 0.5
    exact = omega**2 / damped * np.exp(-0.02 * omega * time_s) * np.sin(damped * time_s)
    found = ring((time_s == 0) / 0.025, 0.025, 0.45, 0.02, 1.0)
    assert abs(found - exact).max() < 1e-3 * exact.max()
    assert ring(np.ones(40_000), 0.025, 0.45, 0.02, 3.0)[-1] == pytest.approx(3)


def wedge(onset_m):
    return Whipping("vbm", -1.0, None, 0.0, 350, 157.5, onset_m, 10, 25, 45, 0.45, 0.7)


def test_wedge_force_and_sagging_moment():
    immersion = np.concatenate([np.arange(-2, 14, 0.01), np.arange(14, -2, -0.01)])
    force = wedge(1).force(immersion, 0.1)
    assert force[700] == pytest.approx(1025 * np.pi * 25 * 4 * 0.1**2)
    assert not force[:300].any() and not force[1301:].any()
    assert wedge(1).force(immersion / 4, 0.1, scale=4) == pytest.approx(force)
    # So slow a load acts statically, on a lever of x/2 - L/8.
    assert wedge(1).moment(immersion, 0.1)[1200] == pytest.approx(-35 * force[1200], rel=0.01)


def test_the_slam_rate_is_the_up_crossing_rate_of_the_relative_motion():
    channels = HULL.channels()
    omega, headings = channels["heave"].omega_rad_s, channels["heave"].heading_deg
    wave = np.exp(-1j * omega**2 / 9.81 * 157.5 * np.cos(np.radians(headings))[:, None])
    rise = combine([(channels["heave"], 1), (channels["pitch"], -157.5)])
    relative = tf.TransferFunction(omega, headings, wave - rise.values, 8.2)
    sea = tf.SeaState(hs_m=4, tz_s=9, heading_deg=180, spreading=None)
    density = abs(relative.values[12]) ** 2 * sea.density(omega)
    m0, m2 = (np.trapezoid(density * (omega + omega**2 * 8.2 / 9.81) ** n, omega) for n in (0, 2))
    slams = 0
    for seed in range(10):
        motion = tf.synthesise(relative, sea, 10800, 0.05, seed)
        # A slam begins when the wedge's foot goes in, not when it pauses and goes on.
        starts = np.diff((wedge(2).force(motion, 0.05) > 0).astype(int)) == 1
        slams += np.sum(starts & (motion[:-1] <= 2))
    rice = (m2 / m0) ** 0.5 / (2 * np.pi) * np.exp(-(2**2) / (2 * m0))
    assert slams / 108_000 == pytest.approx(rice, rel=0.03)


def test_intermittent_wetting():
    assert local_loads.wetting_factor(0) == 0.5
    assert local_loads.wetting_factor(2) == pytest.approx(0.80218, abs=1e-5)
    head = 1025 * 9.81e-6
    wave = head * np.array([-3.0, 0.5, 3])
    assert local_loads.wetted_pressure(wave, 1) / head == pytest.approx([-1, 0.5, 3])
    assert local_loads.wetted_pressure(wave, -1) / head == pytest.approx([0, 0, 2])


def test_accelerations_and_gravity_at_a_point():
    def motion(value):
        return tf.TransferFunction(np.array([0.5]), np.array([90.0]), np.array([[value + 0j]]))

    motions = {"heave": motion(2), "roll": motion(0.1), "pitch": motion(0.02), "yaw": motion(0.01)}
    felt = [
        local_loads.inertial_load(motions, (50, 10, 20), axis, "", 0, None).values.item()
        for axis in np.eye(3)
    ]
    along = -0.25 * (0.02 * 20 - 0.01 * 10) - 9.81 * 0.02
    across = -0.25 * (0.01 * 50 - 0.1 * 20) + 9.81 * 0.1
    assert felt == pytest.approx([along, across, -0.25 * (2 + 0.1 * 10 - 0.02 * 50)])


@pytest.mark.parametrize("component", ["normal", "tangential"])
def test_cargo_pressures_are_the_slopes_of_the_abs_formulas(component):
    normal, head = np.array([0.0, -0.6, 0.8]), np.array([3.0, -8, 12])

    def printed(felt):
        size = np.linalg.norm(felt)
        column = 2000 * (head @ felt / size) * size * 1e-6
        angle, friction = np.arccos(felt @ normal / size), np.sin(np.radians(35))
        if component == "normal":
            return column * (np.cos(angle) ** 2 + (1 - friction) * np.sin(angle) ** 2)
        return column * friction * np.sin(angle) * np.cos(angle)

    gravity = np.array([0, 0, 9.81])
    slopes = [
        (printed(gravity + step) - printed(gravity - step)) / 2e-4 for step in 1e-4 * np.eye(3)
    ]
    liquid = local_loads.tank_weights(2000, (0, 8, 0), (3, 0, 12))
    assert liquid == pytest.approx([0.006, -0.016, 0.024])
    assert local_loads.bulk_weights(liquid, normal, 35, component) == pytest.approx(
        slopes, rel=1e-6
    )
