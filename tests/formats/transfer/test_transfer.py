import numpy as np
import pytest

from tdfatigue.errors import InputError, InputWarning
from tdfatigue.formats.transfer import read_transfer

PLAIN = {"head_sea_deg": 180, "phase": "lead", "symmetry": "even"}
VALUES = np.array([[1 + 1j, 2], [3j, -4 + 1j], [5, 6 - 2j]])
POINTS = [
    (w, h, complex(VALUES[i, j]))
    for i, h in enumerate((0, 90, 180))
    for j, w in enumerate((0.5, 1))
]
RAO = """# File : a.rao
#     Waterdepth           :   Inf.
#            Forward speed :   5.0000  m/s
#RAOTYPE    :  INTERNALLOAD
#COMPONENT  :  6
#UNIT       :  kN.m/m
#NBHEADING  2
#HEADING   90.00  180.00
#---w(r/s)-----
  0.5  2.0E+00  0.0  90.0  0.0
  1.0  3.0E+00  0.0  180.0  0.0
#ENDFILE a.rao
"""
WAMIT = " WAMIT Numeric Output -- Filename  a.4   15-Mar-2017  19:33:35\n" + "".join(
    f"{period} 90.0 {mode} 5.0 53.13 3.0 4.0\n" for period in (5, 10) for mode in (2, 5, 7)
)


def long(header="omega_rad_s,heading_deg,real,imag", row=lambda w, h, v: (w, h, v.real, v.imag)):
    return "\n".join([header, *(",".join(map(str, row(*point))) for point in POINTS[::-1])]) + "\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (long(), {}),
        ("RAO, deck\n" + long().replace(",", ";").replace(".", ","), {}),
        (
            long(
                "Period [s],Beta [rad],Re,Im",
                lambda w, h, v: (2 * np.pi / w, round(np.radians(h), 2), v.real, v.imag),
            ),
            {},
        ),
        (
            long(
                "f,heading,amplitude,phase_deg",
                lambda w, h, v: (w / 2 / np.pi, h - 180, abs(v), -np.angle(v, True)),
            ),
            {"frequency": "Hz", "heading_unit": "deg", "head_sea_deg": 0, "phase": "lag"},
        ),
        (
            long(
                "omega,heading,amp,phase\nrad/s,deg,-,rad",
                lambda w, h, v: (w, h, abs(v), np.angle(v)),
            ),
            {},
        ),
        (long() + "0.5,360,1,1\n", {}),
        (
            ",0,90,180\n0.5,(1+1j),3j,5\n1,2,(-4+1j),(6-2j)\n",
            {"frequency": "rad/s", "heading_unit": "deg"},
        ),
        ("omega [rad/s];0°;90°;180°\n0,5;1+1i;3i;5\n1;2;-4+1i;6,0-2i\n", {}),
        ("Laden, 12 kn\nheading_deg\\omega_rad_s,0.5,1\n0,1+1j,2\n90,3j,-4+1j\n180,5,6-2j\n", {}),
        (
            "0 90 180\n0.5 1+1j 3j 5\n1 2 -4+1j 6-2j\n",
            {"frequency": "rad/s", "heading_unit": "deg"},
        ),
    ],
)
def test_one_function_however_tabulated(write, text, options):
    transfer = read_transfer(write(text), **PLAIN | options)
    np.testing.assert_allclose(transfer.omega_rad_s, [0.5, 1], rtol=1e-14)
    assert transfer.heading_deg.tolist() == [0, 90, 180, 270]
    np.testing.assert_allclose(transfer.values, VALUES[[0, 1, 2, 1]], atol=1e-14)
    assert transfer.has_phase and transfer.speed_m_s is None


def test_amplitudes_alone_need_no_phase(write, workbook):
    sheet = workbook(
        A=[["Moment [kNm/m]"], ["Period [s] / Heading [deg]", 0, 180], [10, 1, 2], [5, 3, 4]]
    )
    transfer = read_transfer(sheet, head_sea_deg=180)
    assert transfer.values.tolist() == [[1e3, 3e3], [2e3, 4e3]]
    assert (transfer.has_phase, transfer.unit) == (False, "N m")
    path = write(long("omega_rad_s,heading_deg,amplitude", lambda w, h, v: (w, h, h % 180)))
    assert read_transfer(path, head_sea_deg=180, symmetry="odd").values[3, 0] == 90


def test_symmetry_and_unit(write):
    path = write(long())
    assert len(read_transfer(path, **PLAIN | {"symmetry": "none"}).heading_deg) == 3
    with pytest.warns(InputWarning, match="zero in head and following seas"):
        odd = read_transfer(path, **PLAIN | {"symmetry": "odd"}, unit="kN/m")
    assert (odd.values[3].tolist(), odd.unit) == ((-1e3 * VALUES[1]).tolist(), "N")


def test_each_missing_convention_is_named(write):
    with pytest.raises(InputError) as caught:
        read_transfer(write(long("freq,heading,real,imag")))
    added = [problem.split("Add ")[1].split()[0] for problem in caught.value.problems]
    assert added == ["head_sea_deg", "phase", "symmetry", "frequency", "heading_unit"]


def test_one_of_several_speeds(write):
    rows = [f"{w},180,{speed},{speed + w}\n" for speed in (0, 5) for w in (1, 2)]
    path = write("omega_rad_s,heading_deg,speed_m_s,amplitude\n" + "".join(rows))
    assert read_transfer(path, head_sea_deg=180, speed_m_s=5).values.tolist() == [[6, 7]]
    with pytest.raises(InputError, match="speeds 0, 5"):
        read_transfer(path, head_sea_deg=180)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (long(), {"frequency": "hz"}, "the file has frequency = 'rad/s'"),
        (long(), {"head_sea_deg": 90}, "cannot be 90"),
        (long(), {"mode": 3}, "only a WAMIT"),
        (long(), {"unit": "deg/deg"}, "not per metre"),
        (long("omega [Hz],heading_deg,real,imag"), {}, "cannot be in 'hz'"),
        (long("frequency [1/s],heading_deg,real,imag"), {}, "Add frequency"),
        (long("omega_e,heading_deg,real,imag"), {}, "no column 'omega_rad_s'"),
        (long("omega_rad_s,heading_rad,real,imag"), {}, "reach 180"),
        (long("omega_rad_s,heading_deg,real,other"), {}, "no column 'imag'"),
        (long("omega_rad_s,heading_deg,real [kN],imag [N]"), {}, "Use one unit"),
        (long("omega_rad_s,heading_deg,amplitude,phase_deg"), {}, "line 4.*negative"),
        (long("omega_rad_s,heading_deg,amp,phase", lambda w, h, v: (w, h, 1, 2)), {}, "phase_deg"),
        (long("omega_rad_s,heading_deg,amp,phi", lambda w, h, v: (w, h, 1, 2)), {}, "phase_deg"),
        (long() + "0.5,90,7,7\n", {}, "lines 5 and 8"),
        (long() + "0.7,90,7,7\n", {}, "heading 0 has no value at frequency or period 0.7"),
        (long("period_s,heading_deg,real,imag") + "0,0,1,1\n", {}, "line 8: 0 cannot be"),
        (long(""), {}, "Give it the columns"),
        (",0.5,1\n0,1,2\n3.14,3,4\n", {}, "may be the headings"),
        (",0,90\n0.5,1,\n1,3,4\n", {}, "line 2: the cell is empty"),
        (RAO, {"symmetry": "even"}, "the file has symmetry = 'odd'"),
        (RAO, {"symmetry": None, "speed_m_s": 6}, "the file has speed_m_s = 5"),
        (RAO, {"symmetry": None, "unit": "N.m"}, "states the unit 'kN.m'"),
        (RAO.replace("INTERNALLOAD", "PRESSURE"), {"symmetry": None}, "Add symmetry"),
        (RAO.replace("180.0  0.0", "180.0"), {}, "line 11 has 4 values"),
        (RAO.replace("2.0E+00", "NaN"), {}, "line 10: 'NaN'"),
        (RAO.replace("w(r/s)", "T(s)"), {}, "laid out as"),
    ],
)
def test_faults_are_named(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_transfer(write(text), **PLAIN | options)


def test_hydrostar(write):
    transfer = read_transfer(write(RAO, "a.rao", "utf-16"), speed_m_s=5, phase="lead")
    assert (transfer.speed_m_s, transfer.water_depth_m, transfer.unit) == (5, np.inf, "N m")
    np.testing.assert_allclose(transfer.values, [[2e3j, -3e3], [0, 0], [-2e3j, 3e3]], atol=1e-9)
    with pytest.warns(InputWarning, match="cut short"):
        read_transfer(write(RAO.partition("#ENDFILE")[0], "a.rao"))


def test_wamit(write):
    path = write(WAMIT, "a.4")
    sway = read_transfer(path, mode=2)
    assert (sway.values[:, 0].tolist(), sway.unit, sway.speed_m_s) == ([3 + 4j, -3 - 4j], "m", 0)
    with pytest.warns(InputWarning, match="ULEN"):
        assert read_transfer(path, mode=5).values[1, 0] == 3 + 4j
    assert read_transfer(path, mode=7, unit="m", symmetry="odd").values[1, 0] == -3 - 4j
    for mode, message in ((None, "modes 2, 5, 7"), (3, "modes 2, 5, 7"), (7, "Add symmetry")):
        with pytest.raises(InputError, match=message):
            read_transfer(path, mode=mode)
    with pytest.raises(InputError, match="line 2: the modulus"):
        read_transfer(write(WAMIT.replace("3.0", "30", 1), "a.4"), mode=2)


def with_column(name, value):
    header = f"omega_rad_s,heading_deg,real,imag,{name}"
    return long(header, lambda w, h, v: (w, h, v.real, v.imag, value))


def test_a_column_of_units_is_read(write):
    path = write(with_column("Unit", "kN.m/m"))
    transfer = read_transfer(path, **PLAIN)
    assert (transfer.unit, transfer.values[0, 0]) == ("N m", 1000 + 1000j)
    with pytest.raises(InputError, match="kN.m"):
        read_transfer(path, unit="MN m", **PLAIN)


@pytest.mark.parametrize("name", ["speed", "speed_kn", "depth [ft]"])
def test_a_speed_or_depth_in_another_unit_is_not_passed_over_in_silence(write, name):
    with pytest.warns(InputWarning, match="is not used, so nothing checks it"):
        read_transfer(write(with_column(name, 20)), **PLAIN)
