"""RAOs in HydroStar's .rao files: `#` header lines, then a line for each wave frequency."""

import math
import re
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.text import read_decoded
from tdfatigue.formats.transfer import tabulated
from tdfatigue.formats.transfer.tabulated import OUR_CONVENTIONS, Selection, Tabulated

# A centre of gravity is often printed some millimetres off the centreline.
_ON_CENTRELINE_M = 0.05
_BODY_POINT = r"Reference point of body\s*\d+"


def recognises(path: Path, first_bytes: bytes) -> bool:
    text = first_bytes.replace(b"\0", b"").upper()  # also for UTF-16
    return bool(re.search(rb"#\s*(NBHEADING|RAOTYPE)|#HEADING\s+[-\d]", text))


def read(path: Path, selection: Selection) -> Tabulated:
    text, encoding = read_decoded(path)
    header = "\n".join(line for line in map(str.strip, text.split("\n")) if line.startswith("#"))

    def entry(label: str) -> str:
        found = re.findall(rf"^#[ \t]*{label}\b[ \t]*:?(.*)", header, re.IGNORECASE | re.MULTILINE)
        if len(found) > 1:
            raise InputError(f"{path} has {len(found)} '{label}' lines. Keep one result to a file.")
        return found[0].strip() if found else ""

    def numbers(label: str, words: list[str]) -> Array:
        return tabulated.solver_numbers(words, lambda _: f"{path}, {label}")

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
    stated = {**OUR_CONVENTIONS, "frequency": "rad/s", "unit": entry("UNIT") or None}
    depth, speed = entry("Water ?depth").split(), entry("Forward speed").split()
    if depth:
        deep = depth[0].lower().startswith("inf")
        stated["water_depth_m"] = math.inf if deep else float(numbers("Waterdepth", depth[:1])[0])
    if speed:
        if [word.lower() for word in speed[1:2]] not in ([], ["m/s"]):
            raise InputError(f"{path}: the forward speed is in '{speed[1]}'. Give it in m/s.")
        stated["speed_m_s"] = float(numbers("Forward speed", speed[:1])[0])
    stated["wave_reference_m"] = _point(path, header, r"Ref\.\s*pt incident wave", 2)
    point_m = _point(path, header, "COORD", 3) or _point(path, header, _BODY_POINT, 3)
    stated["point_m"] = point_m
    # A pressure or a wave elevation belongs to a point, which need not lie on the centreline.
    local, asymmetry = re.search("PRES|WAVE|RWE|STRESS", entry("RAOTYPE"), re.IGNORECASE), ""
    if re.fullmatch("[1-6]", entry("COMPONENT")) and not local:
        component = int(entry("COMPONENT"))
        if point_m and abs(point_m[1]) > _ON_CENTRELINE_M:
            asymmetry = _asymmetry(entry("RAOTYPE"), component, point_m[1])
        stated["symmetry"] = None if asymmetry else tabulated.rigid_symmetry(component)
    if entry("File") and "#ENDFILE" not in header.upper():
        warn(f"{path} has no #ENDFILE line, so it may be cut short. Check its last frequency.")
    count = len(headings)
    columns = "frequency, amplitudes and phases"
    rows, lines = tabulated.solver_rows(path, tabulated.data_lines(text), 1 + 2 * count, columns)
    values = rows[:, 1 : 1 + count] * np.exp(1j * np.radians(rows[:, 1 + count :]))
    omega_rad_s, heading_deg = np.repeat(rows[:, 0], count), np.tile(headings, len(rows))
    points = omega_rad_s, heading_deg, values.ravel(), np.repeat(lines, count)
    return Tabulated(*points, True, stated, {"encoding": encoding}, asymmetry=asymmetry)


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
