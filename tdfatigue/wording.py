"""Numbers and users' text, as they are shown to people."""

import math


def shown(value: object) -> str:
    """A value for a table, with numbers to four significant digits."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e6 else f"{value:.4g}"
    return printable(str(value))


def percentage(share: float | None) -> str:
    """An estimated error, to no more digits than it is worth."""
    if share is None:
        return "-"
    if share > 1:
        return "over 100 %"
    return "under 0.1 %" if 0 < share < 0.001 else f"{100 * share:.{int(0 < share < 0.1)}f} %"


def share(part: float | None) -> str:
    """A measured share. Only the whole is shown as 100 %."""
    if part is None:
        return "-"
    return "over 99.9 %" if 0.999 < part < 1 else f"{round(100 * part, 1) + 0.0:.4g} %"


def number_shown(value: float, word_for_infinity: str = "infinite") -> str:
    """An overflow leaves no number to show."""
    return "-" if math.isnan(value) else word_for_infinity if math.isinf(value) else shown(value)


def duration(time_s: float | None) -> str:
    """A length of time, in a unit that suits it."""
    if time_s is None:
        return "-"
    units = (("days", 86400), ("hours", 3600), ("minutes", 60))
    unit, size_s = next((one for one in units if time_s >= 2 * one[1]), ("s", 1))
    return f"{float(f'{time_s / size_s:.3g}'):g} {unit}"


def printable(text: str) -> str:
    """The text with its control characters spelt out, as they could drive a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
