"""Transfer functions as HydroStar and WAMIT write them."""

import math
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.tables.cells import finite_numbers, is_number, parse_numbers
from tdfatigue.formats.tables.delimited import split_line
from tdfatigue.formats.text import read_decoded
from tdfatigue.formats.transfer.tabulated import Tabulated, rigid_symmetry

_CONVENTIONS = {"head_sea_deg": 180.0, "phase": "lead", "heading_unit": "deg"}

# A centre of gravity is often printed some millimetres off the centreline.
_ON_CENTRELINE_M = 0.05


def read_hydrostar(path: Path) -> Tabulated:
    text, encoding = read_decoded(path)
    lines = list(enumerate((line.strip() for line in text.split("\n")), 1))
    header = "\n".join(line for _, line in lines if line.startswith("#"))

    def entry(label: str) -> str:
        found = re.findall(rf"^#[ \t]*{label}\b[ \t]*:?(.*)", header, re.IGNORECASE | re.MULTILINE)
        if len(found) > 1:
            raise InputError(f"{path} has {len(found)} '{label}' lines. Keep one result to a file.")
        return found[0].strip() if found else ""

    def numbers(label: str, words: list[str]) -> Array:
        return _numbers(words, lambda _: f"{path}, {label}")

    headings = numbers("#HEADING", entry("HEADING").split())
    declared = numbers("#NBHEADING", entry("NBHEADING").split()[:1])
    if not len(headings) or (declared != len(headings)).any():
        raise InputError(
            f"{path}: its #HEADING line is missing or disagrees with #NBHEADING. "
            "Use the .rao file as HydroStar wrote it."
        )
    other = re.search(r"^#\s*((?:REAL?|RE|COS)\w*/\w+|-+(?!w\()\w+\(.*?\))", header, re.I | re.M)
    if other:
        raise InputError(
            f"{path} is laid out as '{other[1].strip('-')}'. Export amplitudes and phases against "
            "the wave frequency in rad/s."
        )
    stated = {**_CONVENTIONS, "frequency": "rad/s", "unit": entry("UNIT") or None}
    depth, speed = entry("Water ?depth").split(), entry("Forward speed").split()
    if depth:
        deep = depth[0].lower().startswith("inf")
        stated["water_depth_m"] = math.inf if deep else float(numbers("Waterdepth", depth[:1])[0])
    if speed:
        if [word.lower() for word in speed[1:2]] not in ([], ["m/s"]):
            raise InputError(f"{path}: the forward speed is in '{speed[1]}'. Give it in m/s.")
        stated["speed_m_s"] = float(numbers("Forward speed", speed[:1])[0])
    stated["wave_reference_m"] = _point(path, header, r"Ref\.\s*pt incident wave", 2)
    stated["point_m"] = point_m = _point(path, header, "COORD", 3) or _point(
        path, header, r"Reference point of body\s*\d+", 3
    )
    # A pressure or a wave elevation belongs to a point, which need not lie on the centreline.
    local, asymmetry = re.search("PRES|WAVE|RWE|STRESS", entry("RAOTYPE"), re.IGNORECASE), ""
    if re.fullmatch("[1-6]", entry("COMPONENT")) and not local:
        component = int(entry("COMPONENT"))
        if point_m and abs(point_m[1]) > _ON_CENTRELINE_M:
            asymmetry = _asymmetry(entry("RAOTYPE"), component, point_m[1])
        stated["symmetry"] = None if asymmetry else rigid_symmetry(component)
    if entry("File") and "#ENDFILE" not in header.upper():
        warn(f"{path} has no #ENDFILE line, so it may be cut short. Check its last frequency.")
    count = len(headings)
    rows = [(number, line) for number, line in lines if line and not line.startswith("#")]
    table, numbered = _rows(path, rows, 1 + 2 * count, "frequency, amplitudes and phases")
    values = table[:, 1 : 1 + count] * np.exp(1j * np.radians(table[:, 1 + count :]))
    return Tabulated(
        np.repeat(table[:, 0], count),
        np.tile(headings, len(table)),
        values.ravel(),
        np.repeat(numbered, count),
        True,
        stated,
        {"format": "HydroStar .rao", "encoding": encoding},
        asymmetry=asymmetry,
    )


def _point(path: Path, header: str, label: str, size: int) -> tuple[float, ...] | None:
    """The coordinates in m on the header line with this label, or None if there is none."""
    lines = re.findall(rf"^#[ \t]*({label})\b(.*)", header, re.IGNORECASE | re.MULTILINE)
    if not lines:
        return None
    coordinates = re.findall(r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?", lines[0][1])
    point = tuple(map(float, coordinates))
    if len(lines) > 1 or len(point) != size or not all(abs(one) < 1e7 for one in point):
        warn(f"{path}: '{lines[0][0]}' does not give one point, and is not used. Check it.")
        return None
    return point


def _asymmetry(kind: str, component: int, to_port_m: float) -> str:
    """Why this component is neither even nor odd at a point off the centreline, or ""."""
    if re.search("MOTION|VELOC|ACC", kind, re.IGNORECASE):
        mixed = {1: "surge there takes in yaw", 3: "heave there takes in roll"}
    else:
        mixed = {
            4: "the moment about x takes in the vertical force",
            6: "the moment about z takes in the axial force",
        }
    if component not in mixed:
        return ""
    return f"its point lies {abs(to_port_m):g} m off the centreline, so {mixed[component]}."


def read_wamit(path: Path, mode: int | None, any_mode: bool = False) -> Tabulated:
    """One mode of a .4 file. With `any_mode`, the first if none is chosen."""
    text, encoding = read_decoded(path)
    lines = enumerate((line.strip() for line in text.split("\n")), 1)
    rows = [(number, line) for number, line in lines if line and not line.startswith("#")]
    if rows and sum(map(is_number, rows[0][1].split())) < 4:
        del rows[0]
    what = "period, heading, mode, modulus, phase, real and imaginary part"
    table, numbered = _rows(path, rows, 7, what)
    modes = np.unique(table[:, 2])
    listed = ", ".join(f"{number:g}" for number in modes[:50])
    if mode is None and (len(modes) == 1 or any_mode):
        mode = int(modes[0])
    if mode is None or mode not in modes:
        raise InputError(f"{path} holds the modes {listed}. Choose one with mode = {modes[0]:g}.")
    chosen = table[:, 2] == mode
    period, heading, _, modulus, _, real, imaginary = table[chosen].T
    wrong = np.abs(np.hypot(real, imaginary) - modulus) > 0.01 * np.abs(modulus).max()
    if wrong.any():
        raise InputError(
            f"{path}, line {numbered[chosen][wrong][0]}: the modulus does not match the real and "
            "imaginary parts. Use the .4 file as WAMIT wrote it."
        )
    stated = {**_CONVENTIONS, "frequency": "period", "speed_m_s": 0.0, "mode": mode}
    stated |= {"symmetry": rigid_symmetry(mode), "unit": "m/m" if mode <= 3 else None}
    caveat = (
        f"{path}: WAMIT scales mode {mode} by its length ULEN, which the file does not state. "
        "The values are taken as they stand, which is right for ULEN = 1 m. To confirm that, "
        f'give the unit, such as unit = "{"rad" if mode <= 6 else "m"}".'
    )
    facts = {"format": "WAMIT .4", "encoding": encoding, "modes": listed}
    values = real + 1j * imaginary
    return Tabulated(
        period, heading, values, numbered[chosen], True, stated, facts, caveat * (mode > 3)
    )


def _rows(path: Path, rows: list[tuple[int, str]], width: int, what: str) -> tuple[Array, Array]:
    """A matrix of the numbers on numbered lines, and those line numbers."""
    if not rows:
        raise InputError(f"{path} has no rows of numbers. Export it again.")
    cells = []
    for number, line in rows:
        words = line.split()
        if len(words) != width and len(words := split_line(line, " ")) != width:
            raise InputError(
                f"{path}, line {number} has {len(words)} values, but needs {width}: {what}. "
                "The file may be cut short: export it again."
            )
        cells += words
    values = _numbers(cells, lambda index: f"{path}, line {rows[index // width][0]}")
    return values.reshape(-1, width), np.array([number for number, _ in rows])


def _numbers(cells: list[str], place: Callable[[int], str]) -> Array:
    return finite_numbers(parse_numbers(cells, place, ".", " "), cells, place)
