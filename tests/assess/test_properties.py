"""What must hold for any ship, tried on seeded made-up ones in every assessment."""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import tdfatigue as tf
from tests.builders import one_sea, scenario, text_file, transfer_file

ASSESSMENTS = ["spectral", "linear-springing", "nonlinear-springing", "time-domain", "fpso"]
OMEGA = np.linspace(0.1, 2.5, 25)
HALF_CIRCLE = range(0, 181, 30)

every_assessment = pytest.mark.parametrize("assessment", ASSESSMENTS)


@dataclass
class Ship:
    """An even channel `a` and an odd one `b`, in MPa per metre, with random humps and phases."""

    folder: Path
    assessment: str
    seed: int

    def __post_init__(self):
        self.random = np.random.default_rng([self.seed, ASSESSMENTS.index(self.assessment)])
        self.humps = {name: self.random.uniform([0.5, 0.25, -3], [0.9, 0.4, 3]) for name in "ab"}
        self.rules = str(self.random.choice(["abs", "irs", "kr", "bki"]))
        self.curve = str(self.random.choice(["abs:D", "irs:F", "dnv-2011:E", "abs:C"]))

    def shape(self, name):
        peak, width, turn = self.humps[name]

        def values(omega, heading):
            angle = np.radians(heading)
            side = np.sin(angle) if name == "b" else 0.5 + 0.5 * np.cos(angle) ** 2
            return 12 * side * np.exp(-(((omega - peak) / width) ** 2) + 1j * turn * omega)

        return values

    def files(self, omega=OMEGA):
        return {
            name: transfer_file(
                self.folder, name, self.shape(name), omega, symmetry=kind, unit="MPa"
            )
            for name, kind in (("a", "even"), ("b", "odd"))
        }

    def condition(self, name, share, transfer=None, static=0):
        keys = {"name": name, "time_fraction": share, "transfer": transfer or self.files()}
        if self.assessment == "fpso":
            return keys | {"speed_m_s": 0, "static": {"a": static, "b": 0}}
        return keys | {"speed_m_s": 4, "low_pass_hz": 0.22}

    def detail(self, name="deck", factor=1, **keys):
        stress = {"a": factor, "b": 0.6 * factor}
        more = {"steel": "mild", "thickness_mm": 30, "thickness_exponent": 0.25}
        return {"name": name, "curve": self.curve, "stress": stress, **more} | keys

    def run(self, transfer=None, **keys):
        scatter = text_file(self.folder, "scatter.csv", "Hs\\Tz,7,9", "2,40,20", "5,15,15")
        given = {
            "assessment": self.assessment,
            "rules": self.rules,
            "climate": {"scatter": {"file": scatter}, "headings_deg": [120, 210]},
            "simulation": {"duration_s": 900, "time_step_s": 0.25, "components": 400},
            "detail": self.detail(),
        }
        if "condition" not in keys:
            given["condition"] = [
                self.condition("full", 0.6, transfer, static=200),
                self.condition("light", 0.4, transfer, static=-150),
            ]
        if self.assessment == "fpso":
            given["offloading"] = {"cycles": 1200, "between": ["full", "light"]}
        return tf.run(scenario(self.folder, **given | keys), workers=1)

    def deck(self, **keys):
        return self.run(**keys)["details"]["deck"]

    def damage(self, **keys):
        return self.deck(**keys)["damage"]


@pytest.fixture
def ship(request, tmp_path, assessment):
    """Each property is tried on ships of its own."""
    return Ship(tmp_path, assessment, zlib.crc32(request.node.originalname.encode()))


@every_assessment
def test_other_channels_and_details_and_their_order_change_nothing(ship):
    def own(found):
        """KR's dominant sea states are those of all details, so its count does depend on them."""
        return found["conditions"]["full"].get("spectral_damage", found["damage"])

    alone = own(ship.deck())
    other = transfer_file(
        ship.folder,
        "other",
        ship.shape("a"),
        np.linspace(0.05, 4, 37),
        range(0, 181, 15),
        unit="MPa",
    )
    transfer = {"other": other, **dict(reversed(ship.files().items()))}
    turned = ship.detail(stress={"other": 0, "b": 0.6, "a": 1})
    more = ship.detail("more", curve="abs:B", stress={"other": 1, "a": 1})
    if ship.assessment == "fpso":
        static = {"static_stress_mpa": {"full": 200, "light": -150}}
        turned, more = turned | static, more | static
    assert own(ship.deck(transfer=transfer)) == pytest.approx(alone, rel=1e-9)
    assert own(ship.deck(transfer=transfer, detail=[more, turned])) == pytest.approx(
        alone, rel=1e-9
    )


@every_assessment
def test_other_units_and_conventions_change_nothing(ship):
    """`a` comes in kPa by period, as a lag, with head sea at 0; `b` in radians and all round."""
    a, b = ship.shape("a"), ship.shape("b")
    rows = [
        f"{2 * np.pi / w},{heading - 180},{1e3 * abs(value)},{-np.angle(value, deg=True)}"
        for heading in HALF_CIRCLE
        for w, value in zip(OMEGA, a(OMEGA, heading), strict=True)
    ]
    by_period = text_file(
        ship.folder, "c.csv", "period_s,heading_deg,amplitude [kPa],phase_deg", *rows
    )
    rows = [
        f"{w / (2 * np.pi):.17g},{np.radians(heading):.17g},{value.real:.17g},{value.imag:.17g}"
        for heading in range(330, -1, -30)
        for w, value in zip(OMEGA, b(OMEGA, heading), strict=True)
    ]
    all_round = text_file(ship.folder, "d.csv", "frequency_hz,heading_rad,real,imag", *rows)
    transfer = {
        "a": {"file": by_period, "head_sea_deg": 0, "phase": "lag", "symmetry": "even"},
        "b": {"file": all_round, "head_sea_deg": 180, "phase": "lead", "unit": "N/mm2"},
    }
    assert ship.damage(transfer=transfer) == pytest.approx(ship.damage(), rel=1e-5)


@every_assessment
def test_another_reference_point_for_one_channels_wave_changes_nothing(ship):
    x_m, y_m = ship.random.uniform(-20, 20, 2).tolist()

    def moved(omega, heading):
        along_m = x_m * np.cos(np.radians(heading)) + y_m * np.sin(np.radians(heading))
        return ship.shape("b")(omega, heading) * np.exp(1j * omega**2 / 9.81 * along_m)

    files = ship.files()
    files["a"]["wave_reference_m"] = [-30, 0]
    other = transfer_file(ship.folder, "moved", moved, OMEGA, symmetry="odd", unit="MPa")
    files["b"] = other | {"wave_reference_m": [x_m - 30, y_m]}
    found = ship.deck(transfer=files)
    # A record's phases follow the point that is chosen, so that it is another realisation.
    assert found["damage"] == pytest.approx(
        ship.damage(), rel=2 * found.get("sampling_error", 1e-9)
    )


@every_assessment
def test_a_condition_split_in_halves_changes_nothing(ship):
    halves = [ship.condition(name, 0.3, static=200) for name in ("full", "twin")]
    split = [*halves, ship.condition("light", 0.4, static=-150)]
    whole, found = ship.deck(), ship.deck(condition=split)
    for key in {"damage", "stress_factor", "grid_error", "sampling_error"} & set(whole):
        assert found[key] == pytest.approx(whole[key], rel=1e-6), key


@every_assessment
def test_damage_rises_smoothly_with_stress_and_in_proportion_to_the_years(ship):
    """The details are of one scenario, so that they share KR's dominant sea states."""
    factors = np.sort(np.outer(np.geomspace(0.3, 3, 8), [1, 1.002]).ravel())
    details = [ship.detail(str(n), factor) for n, factor in enumerate(factors.tolist())]
    results = ship.run(detail=details)["details"]
    damage = np.array([results[str(n)]["damage"] for n in range(len(factors))])
    powers = np.diff(np.log(damage)) / np.diff(np.log(factors))
    assert powers.min() > 2 and powers.max() < 6
    first, longer = ship.deck(), ship.deck(design_life_years=30)
    key = "high_cycle_damage" if ship.assessment == "fpso" else "damage"
    assert longer[key] == pytest.approx(1.5 * first[key]) and longer["damage"] > first["damage"]


@pytest.mark.parametrize("assessment", ["fpso"])
def test_more_past_service_adds_all_of_its_damage(ship):
    voyage = {"name": "trading", "speed_m_s": 6, "transfer": ship.files()}
    phase = {"name": "tanker", "at_sea_fraction": 0.85, "climate": one_sea(ship.folder, 3)}
    found = [ship.deck(phase=[phase | {"years": y, "condition": [voyage]}]) for y in (1, 2, 4)]
    added = np.array([entry["damage"] for entry in found]) - ship.damage()
    assert added == pytest.approx(found[0]["past_damage"] * np.array([1, 2, 4]))
    lives = [entry["remaining_life_years"] for entry in found]
    assert lives == sorted(lives, reverse=True)


def principal(factor):
    stresses = {"normal": {"a": factor}, "parallel": {"a": -0.4 * factor}, "shear": {"b": factor}}
    return {"stress": None, "principal": stresses}


def goodman(factor):
    correction = {"method": "goodman", "strength_mpa": 490}
    return {"mean_stress_mpa": 110 * factor, "mean_stress_correction": correction}


KINDS_OF_DETAIL = {
    "plain": lambda factor: {},
    "principal": principal,
    "mean stress": lambda factor: {"mean_stress_mpa": -20 * factor},
    "goodman": goodman,
    "walker": lambda factor: goodman(factor) | {"mean_stress_correction": "swt"},
}


@every_assessment
@pytest.mark.parametrize(
    ("kind", "gated"),
    [*((kind, False) for kind in KINDS_OF_DETAIL), ("plain", True), ("walker", True)],
)
def test_the_stress_factor_gives_the_limit(tmp_path, assessment, kind, gated):
    ship = Ship(tmp_path, assessment, seed=len(kind))
    keys = {"design_fatigue_factor": 2, "rules": "abs" if kind == "mean stress" else ship.rules}
    # The dominant sea states are held in the design step, so all are taken here. A gate makes the
    # damage jump with each cycle that passes it, and needs full records to be smooth within 1 %.
    keys["simulation"] = {"time_step_s": 0.25, "cumulative_contribution": 1}
    keys["simulation"] |= {"gate_mpa": 8} if gated else {"duration_s": 900, "components": 400}
    if assessment == "fpso" and kind in ("goodman", "walker"):
        keys["method"] = "time-domain"

    def at(factor):
        return ship.deck(detail=ship.detail(factor=factor, **KINDS_OF_DETAIL[kind](factor)), **keys)

    for start in (0.4, 1.6):
        assert at(start * at(start)["stress_factor"])["damage"] == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize("assessment", ["spectral", "linear-springing", "fpso"])
def test_refining_the_frequencies_converges_within_the_estimate(ship):
    found = [ship.deck(transfer=ship.files(np.linspace(0.1, 2.5, n))) for n in (19, 37, 73, 577)]
    *coarse, finest = found
    errors = [abs(entry["damage"] / finest["damage"] - 1) for entry in coarse]
    assert errors[0] > 2 * errors[1] > 4 * errors[2]
    assert all(error < entry["grid_error"] for error, entry in zip(errors, coarse, strict=True))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_count_of_a_narrow_band_agrees_with_the_closed_form(tmp_path, seed):
    """The interval is one of 95 %, so about one seed in twenty would lie outside it."""
    ship = Ship(tmp_path, "time-domain", seed)
    swell = {"name": "gaussian", "relative_width": 0.05}
    # Samples 0.25 s apart would miss enough of each peak to lose over 1 % of the damage.
    simulation = {"time_step_s": 0.1, "realisations": 60, "seed": ship.seed}
    found = ship.deck(climate=one_sea(ship.folder, spectrum=swell), simulation=simulation)
    assert found["sampling_error"] < 0.05
    ratio = found["estimator_ratios"]["narrow-band"]
    assert ratio == pytest.approx(1, abs=0.01 + found["sampling_error"])
