"""A truncated or garbled file gives a sound result or an InputError, and nothing else."""

import io
from contextlib import suppress
from datetime import datetime

import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from tdfatigue.errors import InputError, collect_warnings
from tdfatigue.formats.climate import read_scatter
from tdfatigue.formats.describe import describe
from tdfatigue.formats.series import read_pieces
from tdfatigue.formats.tables import read_table
from tdfatigue.formats.transfer import read_transfer

TIME, X = 0.5 * np.arange(6), np.array([1.0, -2, 3, 0.5, 7, 2])
SCRAPS = [
    *(bytes([byte]) for byte in b'\0\xff\x80\n\r\t ,;."#-+e09[]()/\\%:<>j'),
    *(b"nan", b"1e999", b"1e308", b"1e-320", b"\xff\xff\xff\x7f", b"time", b"Sum", "²".encode()),
]


def series(path):
    for piece in read_pieces(path):
        assert piece.time_s is None or np.isfinite(piece.time_s).all()
        for name in piece.names:
            assert np.isfinite(piece[name]).sum() == len(piece)


def transfer(path, **options):
    found = read_transfer(path, head_sea_deg=180, phase="lead", symmetry="even", **options)
    assert found.values.shape == (len(found.heading_deg), len(found.omega_rad_s))
    assert np.isfinite(found.values).all() and (np.diff(found.omega_rad_s) > 0).all()
    assert (np.diff(np.r_[-1e-9, found.heading_deg, 360]) > 0).all()


def scatter(path):
    found = read_scatter(path, period="tz")
    assert found.probability.sum() == pytest.approx(1)
    assert (np.diff(np.r_[0, found.hs_m]) > 0).all() and (
        np.diff(np.r_[0, found.period_s]) > 0
    ).all()


def table(path):
    found = read_table(path, ["hs_m", "file"])
    assert len(found.texts("file")) == len(found.numbers("hs_m")) == len(found.times_s("time")[0])


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def save_hdf5(buffer):
    with h5py.File(buffer, "w") as file:
        file.update({"time": TIME, "g/x": X})
        file["g/x"].attrs.update(delta=[0.5], yunit=np.array([b"kN"]))


def save_workbook(buffer):
    book = openpyxl.Workbook()
    book.properties.created = datetime(2024, 1, 1)
    for row in [("time", "x"), *zip(TIME, X, strict=True)]:
        book.active.append(row)
    book.save(buffer)


def save_tdms(buffer):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(buffer) as writer:
        writer.write_segment([nptdms.ChannelObject("g", "x", X, {"wf_increment": 0.5})])


SAMPLES = {
    "series.csv": (series, "# run\ntime,x\n(s),(kN.m)\n0,1.5\n0.1,2\n0.2,-3\n0.3,4\n0.6,1\n"),
    "series.dat": (series, "0,0 1,5\n0,1 2\n0,2 -3\n0,3 4\n"),
    "dated.csv": (series, "date;time;x\n31/01/2024;23:59:59;1\n01/02/2024;00:00:00;2,5\n"),
    "records.csv": (table, 'Hs [m],file,time\n5.5,"a",2024-01-31T10:00Z\n6,b,2024-02-01 10:00\n'),
    "long.csv": (
        transfer,
        "omega_rad_s,heading_deg,amp,phase_deg\n1,0,1,0\n2,0,1,9\n1,90,2,0\n2,90,2,5\n",
    ),
    "matrix.csv": (transfer, "period_s\\heading_rad,0,1.57\n5,(1+1j),2j\n10,3,(4-1j)\n"),
    "a.rao": (
        transfer,
        "# Waterdepth : 30\n# Forward speed : 5 m/s\n#COMPONENT : 5\n#UNIT : N.m/m\n"
        "#NBHEADING 2\n#HEADING 90 180\n0.5 1 2 30 40\n1.0 3 4 50 60\n",
    ),
    "a.4": (transfer, "title\n5 90 3 5 53 3 4\n10 90 3 5 53 3 4\n"),
    "scatter.csv": (
        scatter,
        "Hs/Tz,<6,6-7,7-8,Sum\n0-1,1,2,,3\n1-2,3,4,5,12\n>2,0,1,1,2\nSum,4,7,6,17\n",
    ),
    "states.csv": (scatter, "hs_m,tz_s,count\n1,6,10\n2,6,5\n2,7,1\n"),
    "a.ts": (
        series,
        lambda file: file.write(b"\6" + bytes(23) + np.r_[TIME, X].astype("<f4").tobytes()),
    ),
    "a.npy": (series, lambda file: np.save(file, np.c_[TIME, X])),
    "a.npz": (series, lambda file: np.savez(file, time=TIME, x=X)),
    "a.mat": (series, lambda file: savemat(file, {"time": TIME, "run": {"x": X, "note": "a"}})),
    "packed.mat": (series, lambda file: savemat(file, {"t": TIME, "x": X}, do_compression=True)),
    "a.h5": (series, save_hdf5),
    "a.xlsx": (series, save_workbook),
    "a.tdms": (series, save_tdms),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_result_or_an_input_error(write, name):
    read, content = SAMPLES[name]
    whole = content.encode() if isinstance(content, str) else saved(content)
    write("time\nx\nEND\n", "a.key")
    with collect_warnings():
        read(write(whole, name))
    places = st.integers(0, len(whole))
    edits = st.lists(st.tuples(places, st.sampled_from(SCRAPS), st.integers(0, 8)), max_size=3)

    @settings(
        max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )
    @given(edits, st.none() | places)
    def check(edits, end):
        data = bytearray(whole)
        for at, scrap, length in edits:
            data[at : at + (length if isinstance(content, str) else len(scrap))] = scrap
        path = write(bytes(data[:end]), name)
        with collect_warnings(), suppress(InputError):
            read(path)
        with suppress(InputError):
            assert all(isinstance(text, str) for text in describe(path).values())

    check()
