"""Text as people and spreadsheets save it, cut into comments, titles and rows of cells."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactchisel.arguments import brief
from exactchisel.formats.cells import looks_numeric

Line: TypeAlias = tuple[int, str]  # its number, from 1, and its text

DELIMITERS = (";", "|", "\t", ",", None)  # None is any white space
PADDING = " \t\xa0,;|\"'"

# A spreadsheet's error values begin with #, and must not pass for comments.
_COMMENT = re.compile(r'^[\s,;"]*(?:%|//)|#(?!N/A|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL)!|NAME\?)')


def split_comments(text: str) -> tuple[list[Line], list[Line]]:
    """Return the lines that are not blank, without their comments; and the comments."""
    lines, comments = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        if ("#" in line or "%" in line or "//" in line) and (mark := _COMMENT.search(line)):
            comments.append((number, line[mark.end() :].strip(PADDING)))
            line = line[: mark.start()]
        if line.strip(PADDING).strip():
            lines.append((number, line))
    return lines, comments


def words(line: str) -> list[str]:
    """Split a line whose delimiter is not known."""
    return re.findall(r"""[^\s,;|"']+""", line)


def count_titles(lines: Sequence[Line]) -> int:
    """Return the number of lines above the data. A line that is mostly numbers is data."""
    for position, (_, line) in enumerate(lines):
        numeric = [looks_numeric(word) for word in words(line)]
        if 2 * sum(numeric) > len(numeric) or numeric[:2] == [True, True]:
            return position
    return len(lines)


def find_delimiter(line: str) -> str | None:
    """Return the delimiter of a line that should begin with two numbers."""

    def fit(delimiter: str | None) -> tuple[int, int]:
        cells = [cell for cell in split_cells(line, delimiter) if cell]
        numbers = sum(looks_numeric(cell) and not cell.endswith(",") for cell in cells[:2])
        return min(len(cells), 2) * numbers, min(len(cells), 3)

    return max(DELIMITERS, key=fit)


def split_cells(line: str, delimiter: str | None) -> list[str]:
    """Return a line's cells, without quotes, padding, or empty cells at its end."""
    if '"' in line or "'" in line:
        cells = _split_quoted(line, delimiter)
    elif delimiter is None or (delimiter == "\t" and delimiter not in line):
        return line.rstrip(PADDING).split()
    else:
        cells = [cell.strip() for cell in line.rstrip(PADDING).split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split_quoted(line: str, delimiter: str | None) -> list[str]:
    if whole := re.fullmatch(r'\s*"([^"]*)"[\s,;]*', line):  # a row pasted into one cell
        line = whole[1]
    cells = line.split(delimiter)
    # Only a delimiter inside quotes needs the csv module, which has a limit on a cell's length.
    if delimiter and any(cell.count('"') % 2 for cell in cells):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return cells
    return [cell.strip().removeprefix("=").strip("\"'").strip() for cell in cells]


@dataclass(frozen=True)
class Table:
    """Rows of equal length, with their cells in one list."""

    line_numbers: list[int]
    cells: list[str]
    width: int
    delimiter: str | None
    margin: int  # the number of empty columns on the left

    def line(self, row: int) -> str:
        return f"line {self.line_numbers[row]}"

    def line_of_cell(self, position: int) -> str:
        return self.line(position // self.width)


def read_table(lines: Sequence[Line], width: int | None = None) -> Table:
    """Split lines into rows, which must be as long as `width`, or else as the first."""
    delimiter = find_delimiter(lines[0][1]) if lines else None
    first = split_cells(lines[0][1], delimiter) if lines else []
    margin = next((position for position, cell in enumerate(first) if cell), 0)
    expected = width or len(first) - margin
    cells: list[str] = []
    for number, line in lines:
        row = split_cells(line, delimiter)
        if margin and not any(row[:margin]):
            del row[:margin]
        elif margin:
            raise ValueError(f"line {lines[0][0]} begins with an empty cell, unlike line {number}")
        if len(row) != expected:
            found = f"line {number} has {_count(len(row))} ({brief(line.strip())})"
            if width:
                raise ValueError(f"{found}, but {width - 1} indices and a value were expected")
            raise ValueError(
                f"{found}, but line {lines[0][0]} has {expected} ({brief(lines[0][1].strip())}); "
                "each line needs every index and a value, or # before it if it is not data"
            )
        cells += row
    return Table([number for number, _ in lines], cells, expected, delimiter, margin)


def _count(cells: int) -> str:
    return f"{cells} cell{'s' * (cells != 1)}"
