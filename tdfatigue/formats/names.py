"""Column and channel names: parting them from their units, and matching them loosely."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from tdfatigue.formats.units import is_unit

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_NO_UNIT = ("", "-", "--", "\u2013", "\u2014", "n/a", "none", "1", "unit", "units")
_TIME = re.compile(
    r"(?:(?:elapsed|rel|relative|sim|simulation|physical|flow|run|abs|absolute|utc|local|excel"
    r"|serial)_?)?"
    r"(?:t|time|times|zeit|temps|tid|tijd|tempo|tiempo|시간|시각|时间|時間|elapsed|seconds"
    r"|time_?stamps?|date_?time|date)(?:_utc|_\(?(?:excel|serial)[a-z_]*\)?)?"
    r"(?:_(?:in_)?(?P<unit>[a-z]+))?"
)
_TIME_SUFFIXES = ("s", "sec", "seconds", "ms", "us", "min", "minutes", "h", "hours", "days")
# The units that end the package's column names. Those of two words must be tried first.
_SUFFIXES = ("rad_s", "m_s", "m", "mm", "s", "h", "hz", "deg", "rad", "mpa", "years")


@lru_cache(maxsize=65536)
def name_key(name: str) -> str:
    """The form in which names are compared: lower case, with spaces and hyphens as underscores."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).casefold().strip())


def bare_unit(cell: str) -> str:
    """A unit without its brackets. A cell such as `[-]` or `none` gives ""."""
    text = cell.strip()
    match = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", text))
    if match:
        # The micro sign and the raised 2 stay as written, so that a unit is read back unchanged.
        is_western = max(text) <= "\xff" and "\xa0" not in text
        text = (text[1:-1] if is_western else match[match.lastindex or 0]).strip()
    return "" if text.casefold().rstrip(":") in _NO_UNIT else text


def split_label(label: str) -> tuple[str, str]:
    """The name and unit in `vbm [kN.m]`, `vbm (kN-m)` or `vbm, kNm`. `Gauge (port)` has no unit."""
    label = " ".join(label.translate({0xFF08: "(", 0xFF09: ")", 0xFF3B: "[", 0xFF3D: "]"}).split())
    groups = list(_BRACKETED.finditer(label[:300]))[::-1]
    known = [group for group in groups if is_unit(group[0][1:-1].strip())]
    square = [group for group in groups if group[1] is not None and not group[1].isdigit()]
    for group in square[:1] if square[:1] == groups[:1] and not known else known[:1]:
        name = f"{label[: group.start()].rstrip(' _,')} {label[group.end() :].strip()}"
        return name.strip(), bare_unit(group[0])
    name, _, unit = label.rpartition(", ")
    return (name, bare_unit(unit)) if name and is_unit(unit) else (label, "")


def join_label(name: str, unit: str | None) -> str:
    """The header that the package writes for a column: `vbm [N m]`."""
    return f"{name} [{unit}]" if unit else name


def exact_label(name: str, unit: str) -> str:
    """A header from which `split_label` gives this name, even one that ends like a unit."""
    return join_label(name, unit or ("-" if split_label(name)[0] != name else ""))


def split_suffix(name: str) -> tuple[str, str]:
    """The quantity and the unit in a name such as `hs_m`. The unit is "" if it has none."""
    name = name_key(name)
    suffix = next((suffix for suffix in _SUFFIXES if name.endswith(f"_{suffix}")), "")
    return name.removesuffix(f"_{suffix}") if suffix else name, suffix


def count_expected(cells: list[str], expect: Collection[str]) -> int:
    """How many cells of a row are among the column names that the caller expects."""
    return sum(_is_expected(cell, tuple(expect)) for cell in cells if expect and cell[:1].isalpha())


@lru_cache(maxsize=4096)
def _is_expected(label: str, expect: tuple[str, ...]) -> bool:
    # Even without its unit a name shows the header, so that the error can ask for the unit.
    name = name_key(split_label(label)[0])
    return any(name in (name_key(wanted), split_suffix(wanted)[0]) for wanted in expect)


def is_time_name(name: str) -> bool:
    return time_unit_in_name(name) is not None


def time_unit_in_name(name: str) -> str | None:
    """The unit in a name for time: "ms" in `time_ms`, and "" in `time`. Other names give None."""
    match = _TIME.fullmatch(name_key(name.replace("/", "_")))
    if match is None or match["unit"] not in (None, *_TIME_SUFFIXES):
        return None
    return match["unit"] or ""


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def fits(pattern: str, name: str) -> bool:
    """Whether a name, or its last part, fits a pattern in which * is any text and ? one letter.

    Case does not matter, and brackets stand for themselves, since names have them.
    """
    wildcards = {"*": ".*", "?": "."}
    signs = re.sub(r"\*+", "*", name_key(pattern))
    expression = "".join(wildcards.get(sign) or re.escape(sign) for sign in signs)
    return any(re.fullmatch(expression, name_key(one)) for one in (name, name.rpartition("/")[2]))


def natural_key(name: str) -> str:
    """The key by which hour2 comes before hour10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)
