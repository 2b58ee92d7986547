"""How a table is laid out: its separator, the titles above it, and the names of its columns."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from analysis.errors import InputError
from analysis.files import limits
from analysis.messages import about_tables
from analysis.readers import channel_names
from analysis.readers.sensor_file import NotSensorData, no_samples_error
from analysis.spreadsheets.cells import parse_date, parse_number, parse_stamp
from analysis.spreadsheets.encodings import decoded

HEAD_BYTES = 128 << 10
UNUSED = "(unused)"
"""The name of a column that the header shows to be neither a time nor a sensor that is read."""
_HEAD_LINES = 1_200
_SAMPLE_ROWS = 100
_DELIMITERS = "\t;|, "
_COMMENT = re.compile(r"\s*(#+|//|%|;(?=[A-Za-z ]))\s*")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    titles: list[str]
    """The lines above the first row of samples, the header among them."""
    names: list[str]
    """One for each column, with its unit; empty ones if there is no header."""
    rows: list[list[str]]
    """The first rows of samples."""
    preview: list[str]
    skip_bytes: int
    row_bytes: float

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows if index < len(row) and row[index]]


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _numbers(cells: list[str]) -> int:
    return sum(parse_number(cell) is not None for cell in cells[:60])


def _is_sample(line: str, delimiter: str) -> bool:
    if delimiter not in line or _COMMENT.match(line):
        return False
    cells = split(line, delimiter)
    numbers = _numbers(cells)
    return numbers >= 3 and (delimiter != " " or numbers >= len(cells[:60]) - 3)


def find_layout(head: bytes) -> Layout:
    """`head` is the first whole lines of the file."""
    raw = head.splitlines(keepends=True)[:_HEAD_LINES]
    limits.check_line(max(map(len, raw), default=0))
    text = decoded(b"\n".join(line.rstrip(b"\r\n") for line in raw))[0]
    lines = text.split("\n")
    filled = [number for number, line in enumerate(lines) if line.strip(' \t,;|"')]

    last = [lines[number] for number in {*filled[-12:], *filled[len(filled) // 2 :][:6]}]
    votes = {delimiter: sum(_is_sample(line, delimiter) for line in last) for delimiter in _DELIMITERS}
    if not any(votes.values()):
        raise _why_no_samples([lines[number] for number in filled])
    delimiter = next(each for each in _DELIMITERS if votes[each] * 2 > max(votes.values()))
    limits.check_columns(max(len(split(line, delimiter)) for line in last))

    # A title can look like a sample, so the samples start where several do in a row.
    usual = Counter(_numbers(split(line, delimiter)) for line in last if _is_sample(line, delimiter))
    starts = (at for at, number in enumerate(filled) if _is_sample(lines[number], delimiter))
    first = earliest = next(starts)
    while not _begins_samples([lines[number] for number in filled[first : first + 4]], delimiter, min(usual)):
        first = next(starts, -1)
        if first < 0:
            first = earliest
            break
    above = [_title_cells(lines[number], delimiter) for number in filled[max(first - 8, 0) : first]]
    rows = [
        split(lines[number], delimiter)
        for number in filled[first : first + _SAMPLE_ROWS]
        if not _COMMENT.match(lines[number])
    ]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    header, header_rows, broken_rows = _header(above, width)
    header = _aligned(header, rows, width, delimiter)
    start = filled[first - broken_rows]
    return Layout(
        delimiter=delimiter,
        titles=lines[:start],
        names=header,
        rows=rows,
        preview=[lines[number][:200] for number in filled[first - broken_rows - header_rows : first + 6]],
        skip_bytes=sum(map(len, raw[:start])),
        row_bytes=sum(map(len, raw[start:])) / (len(filled) - first + broken_rows),
    )


def _title_cells(line: str, delimiter: str) -> list[str]:
    """A header may be written as a comment, and Gulf Coast's has the word "Headers" in front."""
    comment = _COMMENT.match(line)
    cells = split(line[comment.end() :] if comment and not line.startswith(delimiter) else line, delimiter)
    return cells[1:] if cells[0].strip(";").lower() == "headers" else cells


def _begins_samples(lines: list[str], delimiter: str, numbers: int) -> bool:
    alike = sum(_is_sample(line, delimiter) for line in lines)
    return alike >= min(3, len(lines)) and _numbers(split(lines[0], delimiter)) * 2 > numbers


def _header(above: list[list[str]], width: int) -> tuple[list[str], int, int]:
    """The names, how many rows they take, and how many rows below them are samples with a faulty cell."""
    for at in reversed(range(len(above))):
        if not channel_names.axis_columns(above[at]):
            continue
        below = above[at + 1 :]
        units = [row for row in below if not _numbers(row) and not any(map(parse_stamp, row))]
        header = above[at]
        filled = [name for name in header if name]
        if at and len(set(filled)) < len(filled) and not units:  # x, y, z twice, under their sensors' names
            group, groups = "", []
            for name, _ in zip_longest(above[at - 1], header, fillvalue=""):
                groups.append(group := name or group)
            header = [f"{group} {name}" for group, name in zip(groups, header, strict=False)]
        merged = [" ".join(cells).strip() for cells in zip_longest(header, *units, fillvalue="")]
        fits = {triple.columns for triple in channel_names.axis_columns(header)} <= {
            triple.columns for triple in channel_names.axis_columns(merged)
        }
        return (merged if fits else header), 1 + len(units), len(below) - len(units)
    if above and not _numbers(above[-1]) and sum(map(bool, above[-1])) >= max(width - 1, 3):
        return above[-1], 1, 0
    return [], 0, 0


def _aligned(header: list[str], rows: list[list[str]], width: int, delimiter: str) -> list[str]:
    """As many names as the rows have cells."""
    first = rows[0]
    if header and len(header) == width - 1 and first[-1]:
        if delimiter == " " and parse_date(first[0]) and parse_stamp(first[1]):
            return ["date", *header]
        if [row[0] for row in rows[:3]] in (["1", "2", "3"], ["0", "1", "2"]):  # R's row names
            return ["row", *header]
    if (
        header
        and delimiter == ","
        and width >= len(header) + 2
        and not any("." in cell for cell in first[-3:])
    ):
        raise ambiguous_commas_error()
    if not header and delimiter == "," and _has_split_decimals([row for row in rows if len(row) == width]):
        raise ambiguous_commas_error()
    return header + [""] * (width - len(header))


def _has_split_decimals(rows: list[list[str]]) -> bool:
    """Three times over, a column of small whole parts and then one of decimals."""
    shapes = "".join(
        "w"
        if all(re.fullmatch(r"-?1?\d", cell) for cell in cells)
        else "d"
        if all(map(str.isdigit, cells))
        else "?"
        for cells in zip(*rows, strict=True)
    )
    return "wdwdwd" in shapes


def ambiguous_commas_error() -> InputError:
    return InputError(about_tables.AMBIGUOUS_COMMAS())


def _why_no_samples(lines: list[str]) -> InputError:
    for line in lines[:200]:
        for delimiter in _DELIMITERS:
            cells = split(line, delimiter)[: limits.MAX_COLUMNS]
            if len(cells) < 3 or len(line) > 2_000:
                continue
            if found := channel_names.axis_columns(cells):
                last = split(lines[-1], delimiter)
                return no_samples_error() if line == lines[-1] else _no_numbers(found[0].columns, last)
            if len(axes := channel_names.lone_axes(cells)) == 2:
                return missing_axis_error(axes)
    return NotSensorData(about_tables.NO_TABLE())


def _no_numbers(columns: tuple[int, ...], row: list[str]) -> InputError:
    filled = {axis for axis, at in zip("xyz", columns, strict=False) if _numbers(row[at : at + 1])}
    if 0 < len(filled) < 3:
        return missing_axis_error(filled)
    return InputError(about_tables.NO_NUMBERS())


def missing_axis_error(found: set[str]) -> InputError:
    missing = sorted({"x", "y", "z"} - found)
    return InputError(about_tables.MISSING_AXES(axes=missing, count=len(missing)))
