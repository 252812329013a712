"""Tables in text files: finding the separator, and cutting the lines into cells."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import groupby, islice, pairwise
from pathlib import Path

from tdfatigue import limits
from tdfatigue.errors import InputError, located
from tdfatigue.formats.catalogue import refuse_sheet
from tdfatigue.formats.names import count_expected, is_time_name, split_label
from tdfatigue.formats.tables.cells import COMMENT, is_number, is_value, visible
from tdfatigue.formats.tables.grid import HEAD_ROWS, TAIL_ROWS, Grid, Row
from tdfatigue.formats.text import file_size, read_decoded, read_text, reading

SEPARATORS = {";": "semicolon", "\t": "tab", ",": "comma", " ": "spaces"}
# Tabs that only line the columns up, so that several in a row are one separator.
TAB_RUNS = "\t+"
# From this size on, only the start is decoded until the rest is needed as text.
LARGE_BYTES = 16_000_000
_START_BYTES = 1_000_000
_REMEMBERED_CHARACTERS = 100_000

_WORD = re.compile(
    r'"([^"]*)"'
    r"|(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4} +\d\d?:[^ \t]+(?: [AP]M)?"
    r"|[-+]?\d*\.\d+[EeDd][-+]\d\d(?=-\d*\.)"  # fixed-width Fortran columns can touch
    r"|(?:\[[^\[\]]*\]|\([^()]*\)|[^ \t])+)"
)
_NO_BREAK_SPACE = re.compile(r"(?<!\d)[^\S \t]|[^\S \t](?!\d{3}(?!\d))")
_ROW_OF_NUMBERS = re.compile(r"(?!.*[A-Za-z]{4})[\s\"+-]*\d")
_START_OF_NUMBER = re.compile(r"(?<![^\W_])\d")
_UNDERLINE = re.compile(r" *[-=]{3}[-= \t]*")
_LONGEST_QUOTE_LINES = 20


class TextGrid(Grid):
    """The cells of a text file."""

    source: Path
    row_word = "line"

    def __init__(self, path: Path, expect: Collection[str]) -> None:
        self.large = file_size(path) >= LARGE_BYTES
        text, self.encoding = read_decoded(path, _START_BYTES if self.large else -1)
        lines = text.split("\n")
        if not self.large:
            self.lines = lines
        with located(str(path)):
            if len(text) <= _REMEMBERED_CHARACTERS:
                self.separator, rows = _remembered_head(tuple(lines), tuple(expect))
            else:
                self.separator, rows = _head(lines, expect)
        # A reader may edit its cells, which must not reach the next one.
        head = [Row(row.line, row.cells.copy(), row.comment, row.text, row.mark) for row in rows]
        has_columns = any(len(row.cells) > 1 for row in head[-2:])
        separator = SEPARATORS.get(self.separator[0], "bar") if has_columns else "none"
        super().__init__(path, str(path), head, {"encoding": self.encoding, "separator": separator})

    @cached_property
    def lines(self) -> list[str]:
        return read_text(self.source).split("\n")

    def rows(self, first_line: int) -> Iterator[Row]:
        return split_rows(self.lines, self.separator, first_line)

    def last_rows(self) -> list[Row]:
        if _ROW_OF_NUMBERS.match(self._last_line()):
            return []
        return list(self.rows(max(1, len(self.lines) - TAIL_ROWS)))

    def open_line(self) -> int | None:
        return len(self.lines) if self.lines[-1].strip() else None

    def _last_line(self) -> str:
        """The last line that holds anything. Of a large file, no more than that is decoded."""
        if not self.large:
            return next((line for line in reversed(self.lines) if line.strip()), "")
        with reading(self.source), self.source.open("rb") as file:
            file.seek(max(0, file_size(self.source) - 100_000))
            return b"".join(file.read().strip().splitlines()[-1:]).decode("latin-1")


def read(path: Path, sheet: str | None, expect: Collection[str]) -> Grid:
    refuse_sheet(path, sheet)
    return TextGrid(path, expect)


def _head(lines: Sequence[str], expect: Collection[str]) -> tuple[str, tuple[Row, ...]]:
    """The separator of a text, and its first rows."""
    separator = _find_separator(lines, expect)
    return separator, tuple(islice(split_rows(lines, separator), HEAD_ROWS))


# A study reads the same small tables for each of its cases, and this is much of that work.
_remembered_head = lru_cache(maxsize=16)(_head)


def split_line(text: str, separator: str) -> list[str]:
    """The stripped cells of a line. Spaces do not part a date from its time, or a unit."""
    if not text.isascii():
        # A no-break space parts two words, unless it marks the thousands of a number.
        text = _NO_BREAK_SPACE.sub(" ", visible(text))
    if separator == " ":
        return [quoted or word for quoted, word in _WORD.findall(text)]
    if separator == TAB_RUNS:
        return [cell for cell in split_line(text, "\t") if cell]
    if '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    return list(map(str.strip, cells))


def split_rows(lines: Sequence[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that hold anything, from `first_line` on."""
    index = first_line - 1
    while index < len(lines):
        text, line = lines[index], index + 1
        index += 1
        if text[:1].isdigit() and '"' not in text:
            # Nearly every line is such plain data, which needs none of the care below.
            yield Row(line, split_line(text, separator), False, text)
            continue
        mark = COMMENT.match(text.lstrip(" "))
        if mark:
            # The mark may itself be the first name, as in "#<tab>name".
            text = text.lstrip(" ")[len(mark[0].rstrip()) :]
        elif text.count('"') % 2 and separator in (";", "\t", ","):
            # A quoted cell may go on over several lines.
            following = lines[line - 1 : line + _LONGEST_QUOTE_LINES]
            reader = csv.reader(
                [f"{part}\n" for part in following], delimiter=separator, strict=True
            )
            with suppress(csv.Error):
                next(reader)
                joined = following[: reader.line_num]
                if not any(_is_twin_row(text, other, separator) for other in joined[1:]):
                    text, index = " ".join(joined), line - 1 + reader.line_num
        cells = split_line(text, separator)
        if any(cells) and not _UNDERLINE.fullmatch(text):
            yield Row(line, cells, bool(mark), text, mark[0] if mark else "")


def _is_twin_row(text: str, other: str, separator: str) -> bool:
    """Whether two lines are rows of one table, so that the quotes in them are only ditto marks."""
    kinds, others = ([*map(is_number, one.split(separator))] for one in (text, other))
    return kinds == others and (any(kinds) or text.endswith(f'{separator}"'))


def _find_separator(lines: Sequence[str], expect: Collection[str]) -> str:
    """The separator that reveals most expected names in a row or, failing that, most numbers."""
    if re.fullmatch(r"sep=[;,\t|]", lines[0]):
        return lines[0][-1]
    texts = [row.text for row in islice(split_rows(lines, "\0"), HEAD_ROWS) if not row.comment]
    hits = {}
    for mark in SEPARATORS:
        limits.COLUMNS.check(len(split_line(texts[-1], mark)) if texts else 0)
        rows = [split_line(text, mark) for text in texts[:50]] or [[]]
        # One name among numbers, as in "Hs = 5 m", is a title.
        hits[mark] = [
            max(0, count_expected(row, expect) - any(map(is_number, row))) for row in rows
        ]
    best = max(hits.values(), key=max)
    candidates = [mark for mark in SEPARATORS if max(hits[mark]) == max(best)]
    sample = _sample_of_data(texts[best.index(max(best)) :])
    votes = {mark: sum(_separates(text, mark) for text in sample) for mark in candidates}
    if not any(votes.values()):
        # This is one column of numbers, or a table of text alone.
        shared = (mark for mark in SEPARATORS if all(mark in text for text in sample[-2:]))
        return candidates[0] if max(best) > 1 else next(shared, ";")
    separator = next(name for name, count in votes.items() if count > max(votes.values()) / 2)
    if separator == "\t":
        return TAB_RUNS if _tabs_line_up(texts[:3] + sample) else "\t"
    if separator == "," and " " in votes and not max(best) and _commas_in_numbers(texts, sample):
        return " "
    return separator


def _sample_of_data(texts: list[str]) -> list[str]:
    """The end of the longest run of lines with numbers, which leaves out titles and footers."""
    runs = groupby(texts, lambda text: bool(_START_OF_NUMBER.search(text)))
    return max([list(run) for digits, run in runs if digits][::-1], key=len, default=texts)[-20:]


def _tabs_line_up(texts: list[str]) -> bool:
    """Whether lines have the same number of filled cells, but in different columns."""
    rows = [row for row in split_rows(texts, "\t") if row.width > 1]
    filled = {sum(map(bool, row.cells)) for row in rows}
    return len(filled) == 1 and len({row.width for row in rows}) > 1


def _separates(text: str, separator: str) -> bool:
    """Whether a separator cuts a line into cells, of which one is a number or a date."""
    cells = split_line(text, separator)
    if separator == "\t" and any(
        cell.endswith(",") or (not is_value(cell) and _several_values(cell.split()))
        for cell in cells
    ):
        return False
    return len(cells) > 1 and any(map(is_value, cells))


def _several_values(words: list[str]) -> bool:
    return len(words) > 1 and all(map(is_value, words))


def _commas_in_numbers(texts: list[str], sample: list[str]) -> bool:
    """Whether lines like `0,5 12,5` or `12,5` have decimal commas rather than separators."""
    rows = [split_line(text, " ") for text in sample]
    data = [words for words in rows if any(map(is_value, words))]
    if not any("," in word for words in data for word in words):
        return False
    inside = [all(is_number(word) for word in words if "," in word) for words in data]
    if sum(inside) < 0.8 * len(data):
        return False
    if sum(map(_several_values, data)) > len(data) / 2:
        return True
    # A footer is no header.
    before = texts[: texts.index(sample[-1])]
    above = [text for text in before if not any(map(is_value, split_line(text, " ")))]
    names = split_line(above[-1], ",") if above else []
    # "Stress, MPa" heads one column; any other comma in the header parts two names.
    is_label = len(names) == 2 and " " not in names[1] and split_label(above[-1]) == (*names,)
    if len(names) > 1 and not (is_label and not is_time_name(names[0])):
        return False
    pairs = [re.fullmatch(r"([+-]?\d{1,18}),\d+", words[0]) for words in data if len(words) == 1]
    firsts = [int(pair[1]) for pair in pairs if pair]
    counts_up = len(firsts) > 5 and all(low < high for low, high in pairwise(firsts))
    if len(firsts) == len(data) and (not names or counts_up):
        raise InputError(
            f"'{data[0][0]}' could be two whole numbers, or one with a decimal comma. "
            "Add a header line that names each column, separated as the data are."
        )
    return True
