from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.assess.every_sea_state import EverySeaState
from tdfatigue.assess.screening import screen_all
from tdfatigue.errors import collect_warnings
from tdfatigue.sea.components import stream_key
from tdfatigue.simulation import counted as counted_module
from tdfatigue.simulation.allotment import expected_damage
from tdfatigue.simulation.counted import Counted
from tdfatigue.simulation.interval import _variance, relative_half_widths
from tdfatigue.simulation.runner import open_runner
from tests.builders import WHIPPING_SHIP, detail, load_model, scenario

SHORT = {"duration_s": 400, "time_step_s": 0.2, "components": 400}
GOODMAN = {"method": "goodman", "strength_mpa": 900}


def whipping(folder, target=0.15, **keys):
    defaults = {"condition": WHIPPING_SHIP, "detail": detail(stress={"vbm": 2e-8})}
    simulation = SHORT | {"target_precision": target}
    return scenario(folder, assessment="time-domain", simulation=simulation, **defaults | keys)


@pytest.fixture
def runner():
    with collect_warnings(), open_runner(1) as opened:
        yield opened


class Pool:
    """Stands in for the runner, and deals out records whose long-run mean is known."""

    def __init__(self, seed):
        self._random, self._luck = np.random.default_rng(seed), {}

    @staticmethod
    def rate(hs_m, period_s):
        return hs_m**4 * period_s**8

    def map(self, work, job, records, label):
        for record in records:
            # The heights of a record, and the conditions, share its luck. Its mean is one.
            key = stream_key(record.sea), record.realisation
            luck = self._luck.setdefault(key, self._random.gamma(50, 1 / 50))
            bands = 1 if record.bands is None else record.bands.max() + 1
            yield {
                "damage": np.tile(luck * self.rate(record.scales, record.sea.period_s), (1, 4, 1)),
                "uncut_damage": record.scales[None],
                "histogram": np.zeros((1, 4, bands, 1)),
                "mean_sums": np.zeros((1, 4, 0, bands, 1)),
                "duration_s": np.ones(4),
                "time_step_s": 0.2,
                "roughness": np.zeros(1),
                "components": np.zeros(1, int),
            }


def test_allotted_records_give_an_unbiased_damage_whose_interval_holds_the_mean(tmp_path, runner):
    ships = [WHIPPING_SHIP | {"name": name, "time_fraction": 0.5} for name in ("laden", "light")]
    model = load_model(whipping(tmp_path, 0.05, condition=ships))
    details, screenings, climate = (
        model.details,
        screen_all(model),
        model.service.climate,
    )
    mean = sum(one.exposure_s @ Pool.rate(climate.hs_m, climate.period_s) for one in screenings)
    for one in screenings:
        # The closed form guides every round of every seed, and never changes.
        known = cache(partial(one.damage, details))
        one.damage = lambda _, estimator, known=known: known(estimator)
    found = []
    for seed in range(100):
        counts = EverySeaState(model, screenings, Pool(seed))
        damage = sum(one.counted.damage(details) for one in counts.conditions)
        found.append([*damage, *counts.interval(details, damage)[0]])
    damage, lowest, highest = np.array(found).T
    assert (highest <= 1.05 * damage).all()
    assert 0.90 <= np.mean((lowest <= mean) & (mean <= highest)) <= 0.99
    assert abs(damage.mean() - mean) < 3 * damage.std() / np.sqrt(len(damage))


def test_the_guide_of_a_stream_owes_nothing_to_its_own_count(tmp_path, runner):
    climate = load_model(whipping(tmp_path)).service.climate
    spectral, counted = np.random.default_rng(0).uniform(1, 2, (2, 1, 12))
    own = (climate.period_s == 9) & (climate.heading_deg == 180)
    before, after = (expected_damage(climate, spectral, counted * (1 + k * own)) for k in (0, 5))
    assert after[0, own] == pytest.approx(before[0, own], rel=1e-12)
    assert after[0, ~own].sum() > 1.5 * before[0, ~own].sum()
    assert (expected_damage(climate, 0 * spectral, 0 * counted) > 0).all()


def test_the_variance_of_bands_with_unequal_records_is_unbiased():
    luck = np.random.default_rng(0).normal(size=(9, 50_000))
    stream = {2: luck[:2], 4: 3 * luck[:4], 9: -2 * luck}
    mean = sum(values.mean(axis=0) for values in stream.values())
    assert _variance(stream, np.ones(50_000))[0].mean() == pytest.approx(mean.var(), rel=0.03)


def test_each_sea_state_weighs_the_same_whatever_its_number_of_records(tmp_path, runner):
    corrected = detail(stress={"vbm": 2e-8}, mean_stress_mpa=50, mean_stress_correction=GOODMAN)
    model = load_model(whipping(tmp_path, detail=corrected))
    (laden,), details, chosen = (
        model.service.conditions,
        model.details,
        np.ones(12, bool),
    )
    counted = Counted(model, laden, chosen, unequal_records=True).count(runner, 2)
    wanted = np.array([2, 3, 5, 5, 2, 3] * 2)
    counted.count(runner, np.minimum(wanted, 3)).count(runner, wanted)
    by_sea_state = np.zeros(12, int)
    by_sea_state[[band.sea_states.item() for band in counted.bands]] = wanted
    parts = [Counted(model, laden, by_sea_state == n).count(runner, n) for n in (2, 3, 5)]
    assert counted.record_count == wanted.sum()
    for variant in counted.job.variants:
        expected = sum(part.by_sea_state(details, variant) for part in parts)
        assert counted.by_sea_state(details, variant) == pytest.approx(expected, rel=1e-12)
    for name, rates in counted._rates.items():
        expected = sum(part._rates[name] for part in parts)
        assert rates == pytest.approx(expected, rel=1e-5, abs=1e-6 * abs(expected).max())


def test_allotted_records_are_the_same_for_any_workers_and_after_a_resume(tmp_path, plain_page):
    path, out = whipping(tmp_path), tmp_path / "out"
    results = dict(tf.run(path, workers=1, out=out))
    for stored in sorted(out.glob(".tdfatigue/records/*.npz"))[::2]:
        stored.unlink()
    assert dict(tf.run(path, workers=3, out=out)) == results


@pytest.mark.parametrize(("most_bytes", "band_count"), [(1e9, 12), (45e3, 8), (1e3, 4)])
def test_the_target_is_met_with_any_room_for_histograms(
    tmp_path, runner, monkeypatch, most_bytes, band_count
):
    monkeypatch.setattr(counted_module, "_MOST_HISTOGRAM_BYTES", most_bytes)
    model = load_model(whipping(tmp_path))
    counts = EverySeaState(model, screen_all(model), Pool(0))
    realisations = counts.conditions[0].counted.realisations
    assert len(realisations) == band_count
    assert realisations.min() >= 2 and realisations.max() == counts.realisations
    assert (realisations.min() < realisations.max()) == (band_count > 4)
    assert counts.interval(model.details, np.ones(1))[0, 1] <= 1.15


def test_a_target_is_not_met_by_the_luck_of_a_few_records(tmp_path, runner):
    model = load_model(whipping(tmp_path, 0.9))
    counts = EverySeaState(model, screen_all(model), Pool(0))
    counted = [counts.conditions[0].counted]
    assert relative_half_widths(counted, model.details)[1] >= 30
    untargeted = replace(model, simulation=replace(model.simulation, target_precision=None))
    assert EverySeaState(untargeted, screen_all(model), Pool(0)).realisations == 2
