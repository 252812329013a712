import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

import tdfatigue as tf
from tdfatigue.fatigue.cycles import FIELDS
from tdfatigue.fatigue.recount import fatpack_count

# Few different values make ties and plateaus common.
series = st.lists(st.integers(-4, 4), max_size=60) | st.lists(st.floats(-1e6, 1e6), max_size=60)
rules = st.sampled_from(["half", "repeat", "discard"])


def totals(keys, counts):
    found = Counter()
    for key, count in zip(keys, counts, strict=True):
        found[key] += count
    return dict(found)


def by_range(cycles):
    return totals(cycles.range.round(9).tolist(), cycles.count)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([], {}),
        ([7], {}),
        ([4, 4, 4], {}),
        ([2, 9], {7: 0.5}),
        ([1, 3, 8], {7: 0.5}),
        ([0, 5, 5, 1, 1, 3, 3, 6], {4: 1, 6: 0.5}),
        ([3, -3, 3, -3, 3], {6: 2}),
        ([0, 100, 50, 50.4, 0], {100: 1, 0.4: 1}),
        ([-2, 1, -3, 5, -1, 3, -4, 4, -2], {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
        (np.array([0, 9, 0], np.int8), {9: 1}),
        (np.array([-100, 100, -100], np.int8), {200: 1}),
        (np.array([0, 9, 0], np.float32), {9: 1}),
        (np.array([0.0, 5, 9, 5, 0])[::2], {9: 1}),
        (pd.Series([0, 9, 0], index=[0.5, 0.1, 2.0]), {9: 1}),
    ],
)
def test_small_cases(values, expected):
    assert by_range(tf.count_cycles(values)) == expected


@pytest.mark.parametrize(("residue", "expected"), [("half", 788), ("repeat", 1064), ("discard", 0)])
def test_residue_rules(residue, expected):
    cycles = tf.count_cycles([0, 10, 2, 6], residue)
    assert np.sum(cycles.count * cycles.range**3) == expected


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("place", [0, 2, 3, 2049, 4999])
def test_a_sample_that_is_not_finite_is_named(bad, place):
    values = np.arange(5000.0)
    values[place] = bad
    with pytest.raises(tf.InputError, match=f"sample {place} "):
        tf.count_cycles(values)


def test_a_refused_chunk_leaves_the_counter_as_it_was():
    counter = tf.RainflowCounter()
    counter.feed([0, 8, 3])
    with pytest.raises(tf.InputError, match="sample 6"):
        counter.feed([50, -50, 90, np.nan])
    counter.feed([6, 1, 10])
    assert by_range(counter.cycles()) == {3: 1, 7: 1, 10: 0.5}


@pytest.mark.parametrize(
    "values", [[[1, 2], [3, 4]], ["a", "b"], [1j, 2], 5, np.ma.masked_equal([1, 2, 3], 2)]
)
def test_what_is_no_series_is_refused(values):
    with pytest.raises(tf.InputError):
        tf.count_cycles(values)


@given(series, st.lists(st.integers(0, 60), max_size=5), rules)
def test_any_split_gives_the_one_pass_result(values, cuts, residue):
    counter = tf.RainflowCounter(residue)
    for chunk in np.split(np.array(values, float), sorted(cuts)):
        counter.feed(chunk)
        counter.cycles()
    whole = tf.count_cycles(values, residue)
    for field in FIELDS:
        assert getattr(counter.cycles(), field).tolist() == getattr(whole, field).tolist()


@given(st.lists(st.integers(-4, 4), min_size=3, max_size=80))
def test_agrees_with_the_rainflow_package(values):
    theirs = [cycle for cycle in rainflow.extract_cycles(values) if cycle[0]]
    ours = tf.count_cycles(values)
    expected = totals([cycle[:2] for cycle in theirs], [cycle[2] for cycle in theirs])
    assert totals(list(zip(ours.range, ours.mean, strict=True)), ours.count) == expected


@given(series, rules)
def test_indices_point_at_the_reversals(values, residue):
    cycles, values = tf.count_cycles(values, residue), np.array(values, float)
    assert cycles.range.tolist() == abs(values[cycles.start] - values[cycles.end]).tolist()


def test_a_series_longer_than_one_pass():
    values = np.random.default_rng(0).normal(size=1_100_000).cumsum()
    ours = tf.count_cycles(values)
    theirs = sorted((c[3], c[4], c[2]) for c in rainflow.extract_cycles(values.tolist()))
    assert sorted(zip(ours.start, ours.end, ours.count, strict=True)) == theirs


def test_results_outlive_later_counts():
    random = np.random.default_rng(1)
    first = tf.count_cycles(random.normal(size=200_000))
    view, kept = first.range[10:], first.range[10:].copy()
    del first
    for _ in range(3):
        tf.count_cycles(random.normal(size=200_000))
    assert np.array_equal(view, kept)


@pytest.mark.parametrize("residue", ["half", "repeat", "discard"])
@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(2).normal(size=3000),
        np.arange(5.0),
        np.array([0.0, 5, 1]),
        np.array([1.0, 2]),
    ],
)
def test_fatpack_recount_agrees(residue, values):
    ranges, _, counts = fatpack_count(values, residue)
    ours = tf.count_cycles(values, residue)
    assert counts @ ranges**3 == pytest.approx(ours.count @ ours.range**3, rel=1e-5)


def test_gate_equivalent_range_and_matrix():
    assert by_range(tf.count_cycles([0, 100, 50, 50.4, 0], gate=1)) == {100: 1}
    cycles = tf.count_cycles([0, 10, 2, 6])
    assert cycles.equivalent_range(3) == pytest.approx((788 / 1.5) ** (1 / 3))
    assert cycles.equivalent_range(3, cycles=1) == pytest.approx(788 ** (1 / 3))
    counts, _, _ = cycles.matrix([0, 5, 10], [0, 5.5, 10])
    assert counts.tolist() == [[0.5, 0], [0.5, 0.5]]
    with pytest.raises(tf.InputError, match="outside"):
        cycles.matrix([0, 5])


def public_cases(reference, name):
    return json.loads((reference / "data/rainflow" / name).read_text("utf-8"))


def test_cases_of_iamlikeme(reference):
    for case in public_cases(reference, "iamlikeme_cases.json"):
        ours = tf.count_cycles(case["series"])
        found = sorted(zip(*(getattr(ours, f) for f in FIELDS), strict=True), key=lambda c: c[3])
        expected = sorted(case["cycles_range_mean_count_istart_iend"], key=lambda c: c[3])
        assert np.array(found) == pytest.approx(np.array(expected), abs=1e-12), case["name"]


def test_case_of_fatpack(reference):
    case = public_cases(reference, "fatpack_case.json")
    values = np.array(case["reversals"])
    for residue, key in (("discard", "cycles"), ("repeat", "cycles_total")):
        ours = tf.count_cycles(values, residue)
        assert np.column_stack([values[ours.start], values[ours.end]]).tolist() == case[key]


def test_cases_of_rfcnt(reference):
    small, long = (
        public_cases(reference, "rfcnt_expected.json")[k] for k in ("small", "long_series")
    )
    values, counter = np.array(small["series"]), tf.RainflowCounter("discard")
    counter.feed(values)
    ours = counter.cycles()
    pairs = list(zip(values[ours.start], values[ours.end], strict=True))
    assert totals(pairs, ours.count) == {(a, b): count for a, b, count in small["from_to_count"]}
    assert counter.open_reversals.tolist() == small["residue"]

    values = tf.read_series(reference / "data/rainflow" / long["file"])
    values = values[values.names[0]]
    gated = tf.count_cycles(values, gate=long["hysteresis"] + 0.5)
    reversals = values[np.union1d(gated.start, gated.end)]
    ours = tf.count_cycles((reversals - long["class_offset"]) // long["class_width"], "discard")
    amplitude = ours.range * long["class_width"] / 2
    assert len(ours) == long["closed_cycles"]
    assert np.sum((amplitude / 1000) ** 5) / 1e7 == pytest.approx(
        long["damage_closed_cycles"], 1e-4
    )
