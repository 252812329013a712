"""The summary of an assessment or a count, for a terminal and for a notebook."""

import html
import io
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from tdfatigue.results import count_summary, labels, verdicts
from tdfatigue.results.blocks import Block, Table
from tdfatigue.results.detail_columns import leading_details
from tdfatigue.scenario import overrides
from tdfatigue.wording import printable, shown

_LISTED_DETAILS, _LISTED_WARNINGS = 12, 10
_UNBROKEN_NAME = 16


def summary(results: Mapping[str, Any]) -> Iterator[Block]:
    if "details" in results:
        yield from _of_assessment(results)
    elif "channel" in results or "channels" in results:
        yield from count_summary.summary(results)
    else:
        yield f"Results with the keys {', '.join(results)}"


def warnings(results: Mapping[str, Any]) -> Iterator[Block]:
    messages = results.get("warnings", ())
    yield from (f"Warning: {message}" for message in messages[:_LISTED_WARNINGS])
    if more := len(messages[_LISTED_WARNINGS:]):
        yield f'... and {more} more, in results["warnings"].'


def _of_assessment(results: Mapping[str, Any]) -> Iterator[Block]:
    yield from filter(None, [results["title"], labels.heading(results)])
    for key, value in results.get("overrides", {}).items():
        yield f"Overridden: {key} = {overrides.as_text(value)}"
    yield ""
    for doubt in results.get("doubts", ()):
        yield f"DOUBT ({doubt['kind']}). {doubt['message']}"
        accepted = doubt["accepted"]
        yield f"  To settle it: {doubt['cure']}" if accepted is None else f"  Accepted: {accepted}"
        yield ""
    details, count = list(leading_details(results).items()), len(results["details"])
    rows = [
        [name, d["damage"], verdicts.life_years(d), d["stress_factor"], verdicts.verdict_word(d)]
        for name, d in details[:_LISTED_DETAILS]
    ]
    yield Table(["Detail", "Damage", "Life (years)", "Factor on stress", "Verdict"], rows)
    if count > _LISTED_DETAILS:
        yield from (f"... and {count - _LISTED_DETAILS:,} less damaged details.", "")
    if "screening" in results:
        yield from (verdicts.screening_sentence(results), "")
    if groups := list(results.get("groups", {}).items()):
        keys = ("worst_detail", "damage", "detail_count", "failing", "withheld")
        rows = [[name, *(group[key] for key in keys)] for name, group in groups[:_LISTED_DETAILS]]
        yield Table(["Group", "Worst detail", "Damage", "Details", "Failing", "Withheld"], rows)
        if len(groups) > _LISTED_DETAILS:
            yield from (f"... and {len(groups) - _LISTED_DETAILS:,} less damaged groups.", "")
    name, governing = details[0]
    own = _summarised(governing, labels.detail_declarations(results))
    yield Table([name, ""], list(own.items()))
    declarations, names = labels.condition_declarations(results), list(governing["conditions"])
    columns = [_summarised(labels.condition_values(governing, one), declarations) for one in names]
    headings = dict.fromkeys(heading for column in columns for heading in column)
    yield Table(["Condition", *names], [[one, *(c.get(one) for c in columns)] for one in headings])
    if recount := results["recount"]:
        word = "agrees" if recount["agrees"] else "DOES NOT AGREE"
        yield f"fatpack's recount {word}: relative difference {recount['relative_difference']:.1e}"
    if "notation" in results:
        yield verdicts.notation_sentence(results)
    yield verdicts.headline(results)


def _summarised(values: Mapping[str, Any], declarations: labels.Declarations) -> dict[str, Any]:
    found = labels.labelled(values, declarations, in_summary=True)
    return {meaning.heading: value for meaning, value in found}


def as_text(blocks: Iterable[Block]) -> str:
    """The summary at the terminal's width. Its tables are ruled in ASCII, for any code page."""
    from rich import box, console, table, text

    width, lines = shutil.get_terminal_size().columns, []
    rule = box.Box("    \n    \n -- \n" + "    \n" * 5, ascii=True)
    for block in blocks:
        if isinstance(block, str):
            options: Any = {"break_long_words": False, "break_on_hyphens": False}
            wrapper = textwrap.TextWrapper(max(width - 1, 40), subsequent_indent="  ", **options)
            lines.append(wrapper.fill(printable(block)))
            continue
        grid = table.Table(box=rule, show_header=any(block.header), show_edge=False, pad_edge=False)
        # Cells are plain text, so that brackets in a name are never taken for markup.
        for name in block.header:
            grid.add_column(text.Text(shown(name)), overflow="fold")
        # Names are what a reader looks for, so the other columns give way first.
        names = [block.header[0], *(row[0] for row in block.rows)]
        grid.columns[0].no_wrap = max(len(shown(name)) for name in names) <= _UNBROKEN_NAME
        for row in block.rows:
            grid.add_row(*(text.Text(shown(cell)) for cell in row))
        drawn = io.StringIO()
        console.Console(file=drawn, width=width, color_system=None, force_jupyter=False).print(grid)
        lines += [*map(str.rstrip, drawn.getvalue().splitlines()), ""]
    return "\n".join(lines)


def as_html(blocks: Iterable[Block]) -> str:
    """The summary for a notebook, whose style sheet draws the tables."""

    def cells(tag: str, values: Sequence[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_escaped(one)}</{tag}>" for one in values) + "</tr>"

    parts = []
    for block in filter(None, blocks):
        if isinstance(block, str):
            parts.append(f"<p>{_escaped(block)}</p>")
        else:
            rows = "".join(cells("td", row) for row in block.rows)
            parts.append(f"<table><thead>{cells('th', block.header)}</thead>{rows}</table>")
    # The classes keep MathJax from taking the dollar signs in a name for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _escaped(value: object) -> str:
    return html.escape(shown(value))
