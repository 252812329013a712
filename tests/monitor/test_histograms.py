import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.formats.counted.reading import describe_histogram
from tdfatigue.formats.cycles import write_cycles
from tests.builders import CUBIC, cli

# 1000 cycles of 10 MPa, 200 of 20 and 50 of 30
DAMAGE = (1000 * 10**3 + 200 * 20**3 + 50 * 30**3) / 1e12
ROWS = "10,1000\n20,200\n30,50\n"
PLAIN = "range [MPa],cycles\n" + ROWS


@pytest.fixture
def write(tmp_path):
    def write(text, name="cycles.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


SAME_CYCLES = [
    PLAIN,
    "Deck gauge\nDate,31 Jan 2024\nTime at sea,all\n\nStress range (N/mm2),No. of cycles\n" + ROWS,
    "Date,Time\n2024-01-31,10:00\nrange,n\nMPa,-\n"
    + ROWS.replace(",", ".0,")
    + "Total,1250\nEnd\n",
    "# range_mpa count\n" + ROWS.replace(",", " "),
    "Stress range [MPa]   Number of cycles\n" + ROWS.replace(",", "   "),
    "응력 범위 [MPa],횟수\n" + ROWS,
    "Δσ [MPa],N\n" + ROWS,
    "count;StressRange [kPa]\n50;30000,0\n1000;10000,0\n0;90000,0\n200;20000,0\n",
    "amplitude [MPa],cycles\n5,1000\n10,200\n15,50\n",
    "amplitude_mpa,n\n15,50\n10,200\n5,1000\n",
    "double amplitude [MPa],cycles\n" + ROWS,
    "range [MPa],half cycles\n10,2000\n20,400\n30,100\n",
    "range [MPa],count [half cycles]\n10,2000\n20,400\n30,100\n",
    "range [MPa],full cycles,half cycles\n10,999,2\n20,200,0\n30,0,100\n",
    "no,range [MPa],mean,cycles,cumulative cycles,damage,gauge\n"
    "1,10,-5,1000,1000,1e-6,A\n2,20,0,200,1200,2e-6,A\n3,30,7,50,1250,1e-6,A\n",
    "range [MPa],cycles\n<10,1000\n10-20,200\n20.0 to 30.0,50\n>30,0\n",
    'range [MPa],cycles\n"(0, 10]",1000\n"(10, 20]",200\n"(20, 30]",50\n',
    "range from [MPa],range to [MPa],cycles\n0,10,1000\n10,20,200\n20,30,50\n",
    "from,to,range [MPa],cycles\n0,10,5,1000\n10,20,15,200\n20,30,25,50\n",
    "amplitude_min,amplitude_max [MPa],cycles\n0,5,1000\n5,10,200\n10,15,50\n",
    "range_mpa.1,range_mpa.2,mean_mpa.1,mean_mpa.2,cycles,screening_model,format\n"
    "0,10,-1,1,1000,True,1\n10,20,-1,1,200,True,1\n20,30,1,3,50,True,1\n",
    "from [MPa],to [MPa],cycles\n-5,5,1000\n20,0,200\n10,40,50\n",
    "valley [MPa],peak [MPa],cycles\n0,10,1000\n10,30,200\n30,60,50\n",
    "range [MPa] \\ mean [MPa],-10,0,10,Sum\n10,400,600,,1000\n"
    "20,0,200,0,200\n30,-,0,50,50\nSum,400,800,50,1250\n",
    "Rainflow matrix in MPa\nmean/amplitude,0-5,5-10,10-15\n-20--10,1000,0,25\n-10-0,0,200,25\n",
    ",Mean [MPa],\nRange [MPa],0,10\n10,1000,0\n20,100,100\n30,0,50\n",
    "half cycles\nfrom\\to [MPa],-10,0,20\n-10,7,1000,50\n0,1000,0,400\n20,50,0,0\n",
    "range\\mean[MPa] 0 10\n10 1000 0\n20 100 100\n30 0 50\n",
]


@pytest.mark.parametrize("text", SAME_CYCLES)
def test_one_histogram_however_written(write, text):
    found = tf.count_files(write(text), curve=CUBIC)
    assert (found["damage"], found["max_range"]) == (pytest.approx(DAMAGE, rel=1e-12), 30)
    assert found["unit"] == "MPa"
    with pytest.raises(tf.InputError, match="already counted"):
        tf.read_series(write(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stress [MPa],cycles\n" + ROWS, "whether 'stress' is a range or an amplitude"),
        ("S,N\n40,1\n30,50\n20,200\n10,1000\n", "whether 'S' is a range"),
        ("range/2,cycles\n" + ROWS, "worked out from"),
        ("range,cycles,unit\n10,5,kPa\n", "'unit' may change"),
        ("deck [MPa],count\n" + ROWS, "whether 'deck' is a range or an amplitude"),
        ("from,to,cycles\n0,10,1000\n10,20,200\n", "could bound classes"),
        ("range from,cycles\n" + ROWS, "lower bound"),
        ("range,cycles\n0-10,5\n>10,1\n", "line 3: a class with cycles in it is open"),
        ("range,cumulative cycles\n" + ROWS, "not a running total"),
        ("range,cycles per year\n" + ROWS, "a rate"),
        ("range,cycles to failure\n" + ROWS, "plainly their number"),
        ("range,cycles [%]\n" + ROWS, "is in %"),
        ("range,mean\n10,0\n30,5\n20,1\n", "plainly their number"),
        ("n,range\n1,10\n2,30\n3,20\n", "plainly their number"),
        ("range,port,starboard\n10,5,6\n20,3,2\n", "plainly their number"),
        ("range,cycles,half cycles\n10,5,10\n", "several of"),
        ("range,cycles,scf\n10,5,1.3\n", "'scf' may change"),
        ("range,cycles,side\n10,5,A\n10,7,B\n", "'side' may change"),
        ("range,amplitude,cycles\n10,10,5\n", "not twice"),
        ("range [MPa],mean [kN],cycles\n10,10,5\n", "both 'MPa' and 'kN'"),
        ("range,cycles\n10,5\n20,\n30,1\n", "line 3: the cell is empty"),
        ("range,cycles\n10,5\nsecond part\n30,1\n", "line 3"),
        ("range,cycles\n10,5\n20,-9999\n", "line 3: a number of cycles is negative"),
        ("range,cycles\n-10,5\n20,1\n", "line 2: a range or amplitude is negative"),
        ("range [µε],cycles\n" + ROWS, "youngs-modulus"),
        ("time,range,cycles\n0,10,5\n1,20,3\n2,10,4\n", "remove the time"),
        ("Rainflow matrix\n,0,10\n10,5,0\n20,1,1\n", "the corner does not say"),
        ("range,10,20,30\ncycles,1000,200,50\n", "a row for each class"),
        ("Damage matrix\nrange\\mean,0,10\n10,5,0\n20,1,1\n", "no plain numbers"),
        ("range\\mean,0,10\n10,5,0\n20,1\n", "line 3 does not have one class and 2 counts"),
    ],
)
def test_what_is_left_open_is_refused(write, text, message):
    channel = "range" if text.startswith("time") else None
    with pytest.raises(tf.InputError, match=message):
        tf.count_files(write(text), curve=CUBIC, channel=channel)


@pytest.mark.parametrize(
    "text",
    [
        "n,x,amplitude\n0,0,1\n1,9,2\n2,0,1\n3,9,4\n",
        "cycle,x [MPa]\n1,0\n1,9\n2,0\n2,9\n",
        "Range,10,20\nMean,1,2\ntime,x,y\n0,0,1\n1,9,1\n2,0,1\n3,9,1\n",
        "Rainflow input\ntime,x,range,count\n0,0,1,5\n1,9,1,5\n2,0,1,5\n3,9,1,5\n",
        "x,amplitude,counts\n0,-1,-5\n9,1,5\n0,-1,-5\n9,1,5\n",
        "x [kPa],N [kN]\n0,7\n9000,3\n0,5\n9000,1\n",
        "Range,auto\nRate,10\nat,x\n0,0\n1,9\n2,0\n3,9\n",
        "Full range\nx\n0\n9\n0\n9\n",
        "x,range\n0,7\n9,3\n0,5\n9,1\n",
    ],
)
def test_series_with_such_words_are_still_series(write, text):
    found = tf.count_files(write(text), channel="x")
    assert (found["cycle_count"], found["max_range"]) == (1.5, 9)


def test_whole_numbers_above_a_footer_are_never_a_series_with_decimal_commas(write):
    with pytest.raises(tf.InputError, match="already counted"):
        tf.read_series(write(PLAIN + "End of file\n"))


def test_a_frame_with_named_axes_is_a_matrix():
    frame = pd.DataFrame([[1000, 0], [0, 200], [20, 30]], index=[10, 20, 30], columns=[-5, 5])
    found = tf.count_files(frame.rename_axis(index="range [MPa]", columns="mean"), curve=CUBIC)
    assert found["damage"] == pytest.approx(DAMAGE)


def test_classes_are_taken_at_their_top_and_the_other_bounds_are_given(write):
    found = tf.count_files(write("range [MPa],cycles\n50.0-100,1e6\n"), curve=CUBIC)
    assert found["damage"] == pytest.approx(1)
    assert "0.4219 at their middles, and 0.125 at their least" in found["warnings"][0]
    found = tf.count_files(write("from\\to [MPa],0-10,10-20\n0-10,1,2\n10-20,0,0\n"), curve=CUBIC)
    assert found["damage"] == pytest.approx((10**3 + 2 * 20**3) / 1e12)
    assert "twice too high" in found["warnings"][0]


def test_our_own_cycles_give_the_damage_of_their_series(tmp_path):
    samples = np.random.default_rng(0).normal(0, 30, 500)
    cycles = tf.count_cycles(samples)
    write_cycles(tmp_path / "a.h5", cycles, "kPa")
    np.savez(tmp_path / "a.npz", range=cycles.range, count=cycles.count)
    expected = tf.sn_curve("abs:D").damage(cycles)
    for source, scale in (
        (tmp_path / "a.h5", 1e3),
        (tmp_path / "a.npz", 1),
        (cycles.to_frame(), 1),
    ):
        found = tf.count_files(source, curve="abs:D", scale=scale, channel="range")
        assert found["damage"] == pytest.approx(expected, rel=1e-12)


def test_several_files_and_the_options_that_apply(write, tmp_path):
    first, second = write(PLAIN), write("range [µε],mean,cycles\n100,50,1e6\n", "b.csv")
    options = ["--youngs-modulus-gpa", 200, "--scale", 2, "--gate", 30, "--json"]
    found = json.loads(cli("count", first, second, "--curve", "log_a=12,m=3", *options).stdout)
    assert [one["damage"] for one in found["periods"]] == pytest.approx(
        [8 * (DAMAGE - 1e-6), 0.064]
    )
    assert (found["cycle_count"], found["duration_s"]) == (1_000_250, None)
    frame = pd.DataFrame({"range": [10, 20, 30], "cycles": [1000, 200, 50]})
    found = tf.count_files(frame, curve=CUBIC, unit="MPa", keep_cycles=True)
    assert (found["damage"], found.cycles.count.sum()) == (pytest.approx(DAMAGE), 1250)
    assert list(found["plots"]) == ["exceedance"] and "already_counted" in repr(found)
    assert describe_histogram(first)["cycles"] == "1250"
    series = write("time,range\n0,1\n1,2\n", "c.csv")
    assert describe_histogram(series) is None
    for files in ([first, series], [series, first]):
        with pytest.raises(tf.InputError, match="separate runs"):
            tf.count_files(files)


def test_options_that_need_samples_are_refused(write):
    numbers = ("low_pass_hz", "period_s", "start_s", "end_s", "time_step_s", "froude_scale")
    options = dict.fromkeys(numbers, 2) | {"pieces": True, "estimators": True, "channel": "cycles"}
    for name, value in (options | {"residue": "repeat", "missing_values": [-9]}).items():
        with pytest.raises(tf.InputError, match=f"already counted.* / {name}"):
            tf.count_files(write(PLAIN), curve=CUBIC, **{name: value})


def test_a_damaged_histogram_gives_a_result_or_an_input_error(write):
    random, scraps, results = (
        np.random.default_rng(0),
        [*'\n\t ,;."#-<>e09[\\', "nan", "1e999", ""],
        0,
    )
    for text in SAME_CYCLES * 4:
        at = random.integers(len(text))
        text = text[:at] + random.choice(scraps) + text[at + random.integers(4) :]
        with suppress(tf.InputError):
            found = tf.count_files(write(text[: random.integers(2 * len(text))]), curve=CUBIC)
            assert 0 <= found["damage"] < np.inf
            results += 1
    assert results > 10


MATRIX = "range [MPa] \\ mean [MPa],0,10\n10,1000,0\n20,100,100\n30,0,50\n"


def test_a_qualifier_of_the_cycles_is_refused(write):
    headers = ["range,cycles %", "range >=,cycles", "range,cycles >", "±stress range,n"]
    headers += ["amplitude (p-p) [MPa],cycles", "amplitude [p-p],cycles", "rms range,cycles"]
    texts = [f"{header}\n{ROWS}" for header in headers]
    texts += [MATRIX.replace("range", "amplitude (p-p)"), "Half cycles\n" + PLAIN]
    texts += ["Amplitudes\n" + PLAIN]
    for remark in ("Counts in thousands", "Cumulative", "Cycles per year", "# scale = 2"):
        texts += [f"{remark}\n{PLAIN}", f"{PLAIN}{remark}\n", f"{remark}\n{MATRIX}"]
    for text in texts:
        with pytest.raises(tf.InputError, match=r"word or sign|no plain|a remark|scale = 2"):
            describe_histogram(write(text))


def test_counts_that_may_have_thousands_marks_are_refused(write):
    for text in ("range\tn\n10\t100.000\n20\t20.000\n", "range;n\n10;100,000\n20;20,000\n"):
        with pytest.raises(tf.InputError, match=r"could be 100(000)? or 100(000)? cycles"):
            describe_histogram(write(text))
    assert describe_histogram(write("range\tn\n10\t100.000\n20\t0.500\n"))["cycles"] == "100.5"


def test_remarks_that_leave_the_cycles_as_they_are(write):
    for text in (
        "Cumulative damage of a plate 10 x 1000 mm, as per class rules\n" + PLAIN,
        "Residue counted as half cycles\n" + PLAIN,
        "Residue counted as half cycles\n" + MATRIX,
        "Hot spot stress range (p-p) [MPa],# cycles\n" + ROWS,
        "±amplitude [MPa],cycles\n5,1000\n10,200\n15,50\n",
        "# unit: kPa\nrange,cycles\n" + ROWS.replace(",", "000,"),
    ):
        assert tf.count_files(write(text), curve=CUBIC)["damage"] == pytest.approx(DAMAGE), text


@pytest.mark.parametrize(
    "text",
    [
        "range [MPa],SG1,SG2,other\n100,1000,10,7\n200,0,0.5,1",
        "range [MPa],SG1 cycles,SG2 cycles\n100,1000,10\n200,0,0.5",
        "gauge,range [MPa],cycles\nSG1,100,1000\nSG2,100,10\nother,50,1\nSG2,200,0.5",
    ],
)
def test_a_table_of_several_gauges(tmp_path, text):
    (path := tmp_path / "month.csv").write_text(text)
    table = pd.DataFrame({"channel": ["SG*", "sg2"], "scale": [1, 2]})
    found = tf.count_files([path, path], gauges=table, curve={"log_a": 12, "m": 3})["channels"]
    damages = {name: one["damage"] for name, one in found.items()}
    assert damages == pytest.approx({"SG1": 2 * 1000e-6, "SG2": 2 * 8 * (10e-6 + 0.5 * 8e-6)})
    with pytest.raises(tf.InputError, match="'SG3'"):
        tf.count_files(path, channel=["SG1", "SG3"])


def test_the_cycles_of_different_gauges_are_never_added_and_a_share_is_no_count():
    def of(gauge):
        return pd.DataFrame({"gauge": [gauge] * 2, "range [MPa]": [10, 20], "cycles": [9, 3]})

    with pytest.raises(tf.InputError, match="do not have the same gauges"):
        tf.count_files([of("port"), of("starboard")])
    shares = pd.DataFrame({"range [MPa]": [10, 20], "SG1": [0.9, 0.1]})
    with pytest.raises(tf.InputError, match="not a rate or a share"):
        tf.count_files(shares, channel="SG1")
    with pytest.raises(tf.InputError, match="x1000"):
        tf.count_files(pd.DataFrame({"range [MPa]": [10, 20], "SG1 x1000": [9, 1]}), channel="SG*")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("range [MPa],SG1,SG2\nn/a,1000,9\n20,200,5\n30,1,1\n", "line 2: 'n/a'"),
        ("range [MPa],SG1,ship\n10,1000,Anna\n30,200,Berta\n20,1,Anna\n", "'ship' may change"),
        ("range [MPa],SG1,scf\n10,1000,2\n20,200,2\n", "'scf' may change"),
    ],
)
def test_a_faulty_table_of_gauges_is_not_counted_as_a_series(write, text, message):
    with pytest.raises(tf.InputError, match=message):
        tf.count_files(write(text), channel="SG1", curve=CUBIC)
