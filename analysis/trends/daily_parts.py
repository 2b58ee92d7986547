"""Finds the days in a file that may hold several tables, one below another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from analysis.errors import InputError
from analysis.spreadsheets.cells import SUMMARY_ROW, is_date, parse_number
from analysis.spreadsheets.table import Row, TableStream, column_key
from analysis.trends.daily_columns import FILE, Column, find_columns, holds_days, meaning
from analysis.trends.setups import NAMED_COLUMNS

_TIME_COLUMN = re.compile(r"((start|end|log)_?)?(date|time|date_?time|timestamp)")
_MAX_HEADERS = 50
_remembered = lru_cache(1 << 14)


@dataclass
class FirstTen:
    """The first names of a list that may be very long, and how long it is."""

    names: list[str] = field(default_factory=list)
    count: int = 0

    def add(self, name: object) -> None:
        self.count += 1
        if self.count <= 10:
            self.names.append(str(name))

    def __str__(self) -> str:
        return ", ".join(self.names) + (f" and {self.count - 10} more" if self.count > 10 else "")


@dataclass(eq=False)
class Part:
    """All the rows under one header, however often that is repeated."""

    header: list[str]
    columns: dict[str, Column]
    """Empty for a table of something else than days."""

    def holds_figures(self, cells: list[str]) -> bool:
        labels = ("patient", "date", FILE, *NAMED_COLUMNS)
        figures = (cells[column.at] for name, column in self.columns.items() if name not in labels)
        return any(re.search(r"\d", cell) for cell in figures) and not any(map(SUMMARY_ROW.match, cells))


class DayRows:
    """The rows that are days, each with its part. Every pass reads the file again."""

    def __init__(self, table: TableStream) -> None:
        self._table = table
        self.parts: dict[tuple[str, ...], Part] = {}
        self.other_lines = FirstTen()
        """Units, totals and remarks within the tables of days."""

    def __iter__(self) -> Iterator[tuple[Part, Row]]:
        dated, names_a_time = _remembered(is_date), _remembered(_names_a_time)
        self.other_lines = FirstTen()
        part: Part | None = None
        previous_line, under_header, under_title = 0, False, False
        for row in self._table.all_rows():
            cells, filled = row.cells, len(row.cells)
            after_blank, previous_line = row.line > previous_line + 1, row.line
            days = part if part and part.columns else None
            if days:
                cells += [""] * (len(days.header) - filled)
            is_day = days is not None and dated(cells[days.columns["date"].at])
            if not is_day and any(map(names_a_time, cells)) and _is_header(cells):
                found = self._part(cells[:filled])
                if found.columns or not (days and under_header):  # else a row of units
                    part, under_header, under_title = found, True, False
                    continue
            if days is None:
                continue
            # What stands under a title without a header, such as Fitbit's food log, has no dates.
            under_title = not is_day and (under_title or (after_blank and filled == 1))
            if not is_day and (under_title or not days.holds_figures(cells)):
                self.other_lines.add(row.line)
                continue
            if filled > len(days.header):
                raise InputError(
                    f"Line {row.line} has more cells than the header. Put quotes around a cell with a comma."
                )
            under_header = False
            yield days, row

    def _part(self, header: list[str]) -> Part:
        if tuple(header) not in self.parts:
            if len(self.parts) == _MAX_HEADERS:
                raise InputError(
                    f"The file has more than {_MAX_HEADERS} different headers. Make it one table."
                )
            columns = find_columns(header)
            self.parts[tuple(header)] = Part(header, columns if holds_days(columns) else {})
        return self.parts[tuple(header)]


def _names_a_time(cell: str) -> bool:
    if not cell[:1].isalpha():
        return False
    return meaning(cell)[0] == "date" or bool(_TIME_COLUMN.fullmatch(column_key(cell)))


def _is_header(cells: list[str]) -> bool:
    """Several names, and fewer cells that are numbers or dates."""
    names = [cell for cell in cells if cell]
    values = sum(parse_number(cell) is not None or is_date(cell) for cell in names)
    return len(names) - values > max(values, 1)
