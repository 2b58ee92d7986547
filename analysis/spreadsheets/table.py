"""An ordinary small table, such as a list of residents, as people save it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import ZIP, File, unpacked_files, unreadable_error
from analysis.messages import about_spreadsheets
from analysis.spreadsheets import workbook
from analysis.spreadsheets.cells import parse_date, parse_number, plain, unaccented
from analysis.spreadsheets.encodings import find_encoding, is_text

MAX_BYTES = 64 << 20
MAX_CELLS = 10_000_000
_MAX_ROW_CHARACTERS = 1 << 17
_HEADER_WITHIN = 50
_HEAD_LINES = 4 * _HEADER_WITHIN
_NOT_A_ROW = re.compile(r"sep=.?|```\w*")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    """Where it starts in the file or sheet, from 1."""
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]
    """Those below the header that are not empty, each at least as wide as the header."""
    warnings: list[str]
    encoding: str | None = None
    """The code page, if it had to be guessed or was given."""


@dataclass(frozen=True)
class TableStream:
    header: list[str]
    rows: Callable[[], Iterator[Row]]
    """Reads the rows of a `Table` one at a time, from the top at each call. May raise `InputError`."""
    all_rows: Callable[[], Iterator[Row]]
    """Also those down to the header, each without its trailing empty cells, for a file of several tables."""
    warnings: list[str]
    encoding: str | None = None


def column_key(name: str) -> str:
    """A column's name without its case, accents and punctuation: "Birth Year " gives "birth_year"."""
    return "_".join(re.findall(r"[^\W_]+", unaccented(plain(name)).casefold()))


def read_table(
    source: bytes | Path,
    *,
    known: Collection[str] = (),
    max_bytes: int = MAX_BYTES,
    max_rows: int | None = None,
    encoding: str | None = None,
) -> Table:
    """As `stream_table`, with all the rows in memory."""
    table = stream_table(source, known=known, max_bytes=max_bytes, max_rows=max_rows, encoding=encoding)
    rows = list(islice(table.rows(), MAX_CELLS // len(table.header) + 1))
    if len(rows) * len(table.header) > MAX_CELLS:
        raise limits.OverLimit(about_spreadsheets.TOO_MANY_CELLS())
    return Table(table.header, rows, table.warnings, table.encoding)


def stream_table(
    source: bytes | Path,
    *,
    known: Collection[str] = (),
    max_bytes: int = MAX_BYTES,
    max_rows: int | None = None,
    encoding: str | None = None,
    sheet: int | None = None,
) -> TableStream:
    """Open CSV in any encoding and with any usual separator, or `.xlsx`; also in a gzip or a zip.

    `known` are column names that may be expected. They help to find the sheet, and the header under titles.
    Past `max_bytes` nothing is read, and past `max_rows` nothing more: both raise `OverLimit`.
    `encoding` replaces the guess for a text that does not show its own.
    `sheet` is the position of the only sheet to read, if the file is a workbook.
    """
    file = _file(source, max_bytes)
    readings, code_page = _readings(file, max_bytes, encoding, sheet)
    keys = {column_key(name) for name in known}
    heads = [list(read(_HEAD_LINES)) for read in readings]
    found = [(*_find_header(head, keys), -number) for number, head in enumerate(heads) if head]
    if not found:
        raise InputError(about_spreadsheets.EMPTY())
    _, _, position, number = max(found, key=lambda each: (each[0], each[1], each[3]))
    top = heads[-number][position]
    header = top.cells[: _width(top)]

    def rows() -> Iterator[Row]:
        below = (row for row in readings[-number](None) if row.line > top.line)
        for count, row in enumerate(below):
            if count == max_rows:
                raise limits.OverLimit(about_spreadsheets.TOO_MANY_ROWS(most=count))
            if len(row.cells) != len(header):
                row.cells[max(_width(row), len(header)) :] = [""] * (len(header) - len(row.cells))
            yield row

    def all_rows() -> Iterator[Row]:
        for row in readings[-number](None):
            if not row.cells[-1]:
                del row.cells[_width(row) :]
            yield row

    doubt = about_spreadsheets.NOT_UTF8()
    return TableStream(header, rows, all_rows, [doubt] if code_page and not encoding else [], code_page)


def sheet_titles(source: bytes | Path, *, max_bytes: int = MAX_BYTES) -> list[tuple[str, bool]]:
    """Each sheet's title and whether it is visible; nothing for a text file."""
    file = _file(source, max_bytes)
    return _titles(file, max_bytes) if file.head(4).startswith(ZIP) else []


def _titles(file: File, max_bytes: int) -> list[tuple[str, bool]]:
    with ExitStack() as stack:
        texts = file.members(stack).get("xl/sharedStrings.xml")
    if texts and texts.size > max_bytes:  # they are loaded whole
        raise workbook.too_large_error()
    return workbook.sheet_titles(file)


def _file(source: bytes | Path, max_bytes: int) -> File:
    if isinstance(source, bytes):
        file = File("", len(source), partial(io.BytesIO, source))
    else:
        try:
            file = File(source.name, source.stat().st_size, lambda: source.open("rb"))
            if not source.is_file():  # a pipe can be read only once
                with source.open("rb") as pipe:
                    return _file(pipe.read(max_bytes + 1), max_bytes)
        except OSError as error:
            raise unreadable_error(error) from error
    if file.size > max_bytes:
        raise limits.OverLimit(about_spreadsheets.TOO_LARGE(megabytes=max_bytes / 2**20))
    with ExitStack() as stack:
        inside = unpacked_files(file, stack)
        if inside == [file]:
            return file
        if len(inside) != 1:
            raise InputError(about_spreadsheets.ZIP_NOT_ONE_TABLE(count=len(inside)))
        content = inside[0].head(max_bytes + 1)
    if inside[0].cut_short:
        raise InputError(about_spreadsheets.ARCHIVE_DAMAGED())
    return _file(content, max_bytes)


def _readings(
    file: File, max_bytes: int, given: str | None, sheet: int | None
) -> tuple[list[Callable[[int | None], Iterator[Row]]], str | None]:
    """Each sheet, or the text split at each separator, up to a given line; and the code page."""
    head = file.head(4096)
    if head.startswith(ZIP):
        numbers = range(len(_titles(file, max_bytes)))
        numbers = numbers[: workbook.MAX_SHEETS] if sheet is None else numbers[sheet : sheet + 1]
        return [partial(_sheet, file, number) for number in numbers], None
    if head.strip() and not is_text(head):
        raise InputError(about_spreadsheets.NOT_A_TABLE())
    encoding, guessed = find_encoding(file.chunks(1 << 20))
    encoding = given if guessed and given else encoding
    return [partial(_delimited, file, encoding, each) for each in ",;\t|"], encoding if guessed else None


def _sheet(file: File, number: int, last_line: int | None) -> Iterator[Row]:
    for line, cells in enumerate(islice(workbook.sheet_rows(file, number), last_line), 1):
        if cells:
            yield Row(line, [cell.removesuffix(" 00:00:00") for cell in cells])


def _delimited(file: File, encoding: str, delimiter: str, last_line: int | None) -> Iterator[Row]:
    line, length = 1, 0

    def lines(text: IO[str]) -> Iterator[str]:
        nonlocal length
        while read := text.readline(_MAX_ROW_CHARACTERS + 1):
            if (length := length + len(read)) > _MAX_ROW_CHARACTERS:
                raise csv.Error
            yield read.replace("\0", "")

    with file.opener() as raw, io.TextIOWrapper(raw, encoding, "replace") as text:
        reader = csv.reader(lines(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                limits.check_columns(len(cells))
                cells = list(map(str.strip, cells))
                if (joined := "".join(cells)) and not _NOT_A_ROW.fullmatch(joined):
                    yield Row(line, cells)
                line, length = reader.line_num + 1, 0
                if last_line and line > last_line:
                    return
        except csv.Error as error:
            raise InputError(about_spreadsheets.UNCLOSED_LINE(line=line)) from error


def _width(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells) if cell) + 1


def _find_header(rows: list[Row], keys: set[str]) -> tuple[int, int, int]:
    """How many known names the likeliest header has, how many rows are as wide as it, and where it is."""
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]

    def merit(position: int) -> tuple[int, int, int]:
        cells = rows[position].cells
        names = {cell for cell in cells if cell and parse_number(cell) is None and parse_date(cell) is None}
        return len(keys & {column_key(cell) for cell in cells}), min(len(names), usual), -position

    position = max(range(min(len(rows), _HEADER_WITHIN)), key=merit)
    width = len(rows[position].cells)
    return merit(position)[0], sum(len(row.cells) == width > 1 for row in rows), position
