"""A table's rows as arrays, a chunk at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_tables
from analysis.readers.tables.layout import Layout, split
from analysis.readers.tables.scanner import DATE, SKIP, STAMP, Values, scan
from analysis.spreadsheets.cells import SUMMARY_ROW, Mark, decimal_mark, parse_number
from analysis.spreadsheets.encodings import whole_lines, wide_encoding

Lines = Callable[[int], Iterator[bytes]]
"""Reads the table from its beginning in whole lines, about so many bytes at a time."""

Table = dict[int, Values]
"""Columns by their number, with the stamps as `STAMPS`."""
STAMPS = -1

_LINE_END = re.compile(rb"[\r\n]")
_MANY_ROWS = 200_000
_IS_LETTER = np.array([bytes([byte]).isalpha() for byte in range(256)])


@dataclass(frozen=True)
class StampColumns:
    """Where the date and time are, and how to read them as seconds; NaN for what is no time."""

    columns: tuple[int, ...]
    read: Callable[[list[str]], float]
    in_pieces: bool
    """The last column holds only the seconds, not the whole time of day."""


def text_lines(file: File) -> Lines:
    wide = wide_encoding(file.head(400))
    return lambda size: whole_lines(file.chunks(size) if wide else file.text_chunks(size), wide)


def column_marks(layout: Layout, together: Sequence[Sequence[int]]) -> dict[int, Mark | None]:
    """The decimal mark of each column, or None where both marks group thousands.

    Columns that the first rows say nothing about, such as those of zeros, are left out: either mark is
    then a decimal one.
    """
    marks: dict[int, Mark | None] = {}
    for columns in together:
        cells = [cell for column in columns for cell in layout.column(column)]
        mark = decimal_mark(cells[:: 1 + len(cells) // 40]) or decimal_mark(cells)
        large = sum(bool(re.fullmatch(r"-?([2-9]\d|\d{3,})", cell)) for cell in cells)
        if mark or large * 20 > len(cells):
            marks |= dict.fromkeys(columns, mark)
    return marks


class Rows:
    """Iterates over arrays with a row for each of `columns`, then one for the stamps if there are any."""

    def __init__(
        self,
        lines: Lines,
        layout: Layout,
        columns: Sequence[int],
        marks: dict[int, Mark | None],
        stamps: StampColumns | None,
    ) -> None:
        self._lines, self._layout, self._columns = lines, layout, columns
        self._marks, self._stamps = marks, stamps
        self._roles = np.full(len(layout.names), SKIP, np.int64)
        self._roles[list(columns)] = range(len(columns))
        if stamps:
            self._roles[list(stamps.columns)] = DATE
            self._roles[stamps.columns[-1]] = len(columns) if stamps.in_pieces else STAMP
        self._accepted = np.tile(np.frombuffer(b".,", np.uint8), (len(layout.names), 1))
        for column, mark in marks.items():
            self._accepted[column] = ord(mark) if mark else 0xFF
        self._key, self._hour_s = 0, np.nan
        self._rows = self._unreadable_rows = 0

    def read(self, chunk_bytes: int) -> Iterator[Values]:
        skip, blank = self._layout.skip_bytes, 0
        for chunk in self._lines(chunk_bytes):
            at, skip = min(skip, len(chunk)), max(skip - len(chunk), 0)
            text = np.frombuffer(chunk, np.uint8)
            while at < len(chunk):
                room = int(len(chunk) / self._layout.row_bytes * 1.2) + 16
                values = np.empty((len(self._columns) + bool(self._stamps), room))
                keys, starts, unusual = (
                    np.empty(room, np.int64),
                    np.empty(room, np.int64),
                    np.empty(room, bool),
                )
                count, at, longest = scan(
                    text,
                    at,
                    ord(self._layout.delimiter),
                    self._roles,
                    self._accepted,
                    values,
                    keys,
                    starts,
                    unusual,
                )
                limits.check_line(longest)
                blank = 0 if count else blank + len(chunk)
                limits.check_blank(blank)
                if not count:
                    continue
                values = values[:, :count]
                self._rows += count
                for row in np.flatnonzero(unusual[:count]):
                    self._read_slowly(self._cells(chunk, starts[row]), values[: len(self._columns), row])
                if self._stamps:
                    self._add_hours(self._stamps, chunk, values[-1], keys[:count], starts)
                totals = self._summary_rows(chunk, starts[:count])
                if len(totals) < count:
                    yield np.delete(values, totals, axis=1) if totals else values

    def _summary_rows(self, chunk: bytes, starts: np.ndarray) -> list[int]:
        """Rows of totals, where the samples begin with a number and so no label of theirs can be meant."""
        if self._layout.rows[0][0][:1].isalpha():
            return []
        lettered = np.flatnonzero(_IS_LETTER[np.frombuffer(chunk, np.uint8)[starts]]).tolist()
        return [row for row in lettered if SUMMARY_ROW.match(self._cells(chunk, starts[row])[0])]

    def _cells(self, chunk: bytes, start: int) -> list[str]:
        end = _LINE_END.search(chunk, start)
        line = chunk[start : end.start() if end else None]
        try:
            text = line.decode()
        except UnicodeDecodeError:
            text = line.decode("cp1252", "replace")
        cells = split(text, self._layout.delimiter)
        return cells + [""] * (len(self._roles) - len(cells))

    def _read_slowly(self, cells: list[str], values: Values) -> None:
        for slot in np.flatnonzero(np.isnan(values)).tolist():
            column = self._columns[slot]
            number = parse_number(
                cells[column], self._marks.get(column, "," if "," in cells[column] else ".")
            )
            values[slot] = np.nan if number is None else number
        if np.isnan(values).all():
            self._count_unreadable_row()

    def _add_hours(
        self, stamps: StampColumns, chunk: bytes, seconds: Values, keys: np.ndarray, starts: np.ndarray
    ) -> None:
        timed = np.flatnonzero(~np.isnan(seconds)) if np.isnan(seconds.sum()) else None
        changes = np.flatnonzero(np.diff(keys if timed is None else keys[timed], prepend=self._key))
        if timed is not None:
            changes = timed[changes]
        hours_s = [self._hour_s]
        for row in changes:
            cells = self._cells(chunk, starts[row])
            whole_s = stamps.read([cells[column] for column in stamps.columns])
            hours_s.append(round(whole_s - seconds[row], 6))
            self._key = int(keys[row])
            if np.isnan(whole_s):
                self._count_unreadable_row()
        self._hour_s = hours_s[-1]
        seconds += (
            np.repeat(hours_s, np.diff(changes, prepend=0, append=len(seconds)))
            if len(changes)
            else hours_s[0]
        )

    def _count_unreadable_row(self) -> None:
        self._unreadable_rows += 1
        if self._unreadable_rows > max(_MANY_ROWS, self._rows // 2):
            raise InputError(about_tables.MOSTLY_UNREADABLE())
