"""Reads a table of daily measures, one row for each person and date, into eight bytes a cell."""

import re
import unicodedata
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from pathlib import Path

import numpy as np

from analysis.days.calendar import ValidDay
from analysis.errors import InputError
from analysis.numerics.arrays import Indices, Mask
from analysis.spreadsheets.cells import DateOrder, is_date
from analysis.spreadsheets.table import Row, TableStream, column_key, stream_table
from analysis.trends.daily_columns import KNOWN, cell_reader, find_columns
from analysis.trends.measures import FALLS
from analysis.trends.series import History, Values
from analysis.trends.setups import NAMED_COLUMNS

_SUMMARY_ROW = re.compile(r"(grand |sub-?)?(totals?|sum|average|mean|median)\b", re.IGNORECASE)
_SAMPLE_CELLS = 20_000
"""This many different cells of a column show how it writes dates or numbers."""

Columns = Mapping[str, tuple[int, float]]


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


@dataclass(frozen=True, eq=False)
class Person:
    name: str
    days: Indices
    """As ordinals, in order."""
    valid: Mask
    columns: dict[str, Values]

    def history(self) -> History:
        known = {name: values[self.valid] for name, values in self.columns.items()}
        return History.of_columns(self.days[self.valid], known)

    def falls(self) -> list[date]:
        """A date for each."""
        if FALLS not in self.columns:
            return []
        counts = np.nan_to_num(self.columns[FALLS]).round().astype(np.int64)
        return list(map(date.fromordinal, self.days.repeat(counts).tolist()))


@dataclass(frozen=True, eq=False)
class DailyTable:
    """Its rows are in order of person, then of date."""

    names: list[str]
    edges: Indices
    """Each person's first row, and one past the last row."""
    days: Indices
    valid: Mask
    columns: dict[str, Values]
    warnings: list[str]

    def people(self) -> Iterator[Person]:
        for number, name in enumerate(self.names):
            own = slice(self.edges[number], self.edges[number + 1])
            columns = {key: values[own] for key, values in self.columns.items()}
            yield Person(name, self.days[own], self.valid[own], columns)


def read_days(source: bytes | Path, *, only_patient: str, order: DateOrder | None = None) -> DailyTable:
    """`only_patient` names the person of a table that has no column for it."""
    table = stream_table(source, known=KNOWN)
    columns, other_lines = find_columns(table.header), FirstTen()
    samples = _samples(_day_rows(table, columns, other_lines), columns)
    if not samples["date"]:
        raise InputError("The table has a header but no days.")
    if "patient" in columns and not any(samples["patient"]):
        del columns["patient"]
    names, cells = _read_cells(table, columns, samples, order)
    names = names or [only_patient]
    _keep_one_row_a_day(cells, names, "patient" in columns)
    del cells["line"]
    edges = np.searchsorted(cells.pop("patient"), np.arange(len(names) + 1))
    days, valid = cells.pop("date").astype(np.int64), cells.pop("valid").astype(np.bool_)
    return DailyTable(names, edges, days, valid, cells, list(_warnings(table, other_lines, valid, cells)))


def _day_rows(table: TableStream, columns: Columns, other_lines: FirstTen) -> Iterator[Row]:
    """Leaves out lines of units, totals or remarks. Pasted tables also repeat their header."""
    dated = lru_cache(_SAMPLE_CELLS)(is_date)
    date_at = columns["date"][0]
    measures_at = [at for name, (at, _) in columns.items() if name not in ("patient", "date", *NAMED_COLUMNS)]
    for row in table.rows():
        cells = row.cells
        if dated(cells[date_at]) or (
            any(re.search(r"\d", cells[at]) for at in measures_at) and not any(map(_SUMMARY_ROW.match, cells))
        ):
            if len(cells) > len(table.header):
                raise InputError(
                    f"Line {row.line} has more cells than the header. Put quotes around a cell with a comma."
                )
            yield row
        elif cells != table.header:
            other_lines.add(row.line)


def _samples(rows: Iterator[Row], columns: Columns) -> dict[str, dict[str, None]]:
    """Each column's first different cells. Plain digits tell nothing of a decimal mark, and take no room."""
    samples: dict[str, dict[str, None]] = {name: {} for name in columns}
    wanted = [(samples[name], at, name in ("patient", "date")) for name, (at, _) in columns.items()]
    for row in rows:
        for sample, at, every in wanted:
            if len(sample) < _SAMPLE_CELLS and (every or not row.cells[at].isdigit()):
                sample[row.cells[at]] = None
    return samples


def _read_cells(
    table: TableStream, columns: Columns, samples: Mapping[str, dict[str, None]], order: DateOrder | None
) -> tuple[list[str], dict[str, Values]]:
    """The people, and the columns as numbers, with each row's `line`, `patient` and `valid`."""
    people: dict[str, int] = {}

    def person(cell: str) -> int:
        if not cell:
            raise ValueError("a name or code; every row needs one")
        return people.setdefault(unicodedata.normalize("NFC", cell), len(people))

    stores = {name: array("d") for name in (*columns, "line")}
    readers = [
        (
            at,
            person if name == "patient" else cell_reader(name, scale, samples[name], order),
            stores[name].append,
        )
        for name, (at, scale) in columns.items()
    ]
    for row in _day_rows(table, columns, FirstTen()):
        stores["line"].append(row.line)
        for at, read, store in readers:
            try:
                store(read(row.cells[at]))
            except ValueError as error:
                cell = row.cells[at][:40]
                raise InputError(
                    f'Line {row.line}: "{cell}" under {table.header[at]} is not {error}.'
                ) from None
    cells: dict[str, Values] = {name: np.frombuffer(values) for name, values in stores.items()}
    cells.setdefault("patient", np.zeros(len(cells["line"])))
    cells["valid"] = _valid(cells).astype(np.float64)
    return list(people), cells


def _valid(cells: Mapping[str, Values]) -> Mask:
    """The first of `valid`, the daytime's wear and the whole day's that a row gives decides."""
    valid = np.ones(len(cells["line"]), np.bool_)
    least_s = ValidDay().min_wear_hours * 3600
    for name, least in (("wear_s", least_s), ("daytime_wear_s", least_s), ("valid", 1)):
        if name in cells:
            valid = np.where(np.isnan(cells[name]), valid, cells[name] >= least)
    return valid & (cells["excluded"] != 1) if "excluded" in cells else valid


def _keep_one_row_a_day(cells: dict[str, Values], names: Sequence[str], named: bool) -> None:
    """Sorts the rows and drops exact repeats, in place, so that only one column at a time is held twice."""
    order = np.lexsort((cells["date"], cells["patient"]))
    again = np.flatnonzero((np.diff(cells["patient"][order]) == 0) & (np.diff(cells["date"][order]) == 0)) + 1
    earlier, later = order[again - 1], order[again]
    differs = np.zeros(len(again), np.bool_)
    for name, values in cells.items():
        if name != "line":
            differs |= np.nan_to_num(values[earlier], nan=-1) != np.nan_to_num(values[later], nan=-1)
    if differs.any():
        line, who, day = (int(cells[name][later[differs].min()]) for name in ("line", "patient", "date"))
        fix = "Keep one" if named else "For several people, add a column named patient"
        raise InputError(
            f"Line {line}: {names[who]} has two different rows for {date.fromordinal(day)}. {fix}."
        )
    order = np.delete(order, again)
    for name in cells:
        cells[name] = cells[name][order]


def _warnings(
    table: TableStream, other_lines: FirstTen, valid: Mask, cells: Mapping[str, Values]
) -> Iterator[str]:
    yield from table.warnings
    if unused := [name for name in table.header if name and column_key(name) not in KNOWN]:
        yield f"These columns are not used: {', '.join(unused)}."
    if other_lines.count:
        yield f"These lines are not days and are left out: {other_lines}."
    maybe_unworn = valid & (cells.get("steps", np.nan) == 0)
    for name in cells.keys() & {"wear_s", "daytime_wear_s"}:
        maybe_unworn &= ~(cells[name] > 0)
    if zeros := int(maybe_unworn.sum()):
        yield (
            f"Days with 0 steps and no time worn given: {zeros}. They count as days without walking; "
            "if the sensor was off, leave the cell empty."
        )
