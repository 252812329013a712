"""One comparison as a row, and the rows as a Markdown table."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass

OK, FAIL, SKIPPED = "ok", "FAIL", "skipped"
_HEADER = ("Comparison", "Value", "Reference", "Source", "Tolerance", "Result")


@dataclass(frozen=True)
class Row:
    comparison: str
    value: str
    reference: str
    source: str
    tolerance: str
    result: str


def relative(comparison: str, value: float, reference: float, source: str, share: float) -> Row:
    """Passes if `value` is within `share` of `reference`."""
    error = value / reference - 1
    shown = f"{value:.5g} ({_percent(error, '+')})"
    result = _result(abs(error) <= share)
    return Row(comparison, shown, f"{reference:.5g}", source, _percent(share), result)


def between(
    comparison: str, value: float, reference: float, source: str, lowest: float, highest: float
) -> Row:
    tolerance = f"{lowest:.4g} to {highest:.4g}"
    result = _result(lowest <= value <= highest)
    return Row(comparison, f"{value:.4g}", f"{reference:.4g}", source, tolerance, result)


def at_most(comparison: str, error: float, source: str, limit: float) -> Row:
    """For an error, whose ideal is zero."""
    return Row(comparison, f"{error:.2g}", "0", source, f"{limit:.2g}", _result(error <= limit))


def skipped(comparison: str, reason: str) -> Row:
    return Row(comparison, "", "", reason, "", SKIPPED)


def markdown(rows: Iterable[Row]) -> str:
    return markdown_table(_HEADER, map(astuple, rows))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _result(passed: bool) -> str:
    return OK if passed else FAIL


def _percent(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}.3g} %"
