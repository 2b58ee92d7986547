"""Reads a table of daily measures, one row for each person and date, into eight bytes a cell."""

import math
import unicodedata
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from analysis.days.calendar import ValidDay
from analysis.errors import InputError
from analysis.numerics.arrays import Indices, Mask
from analysis.spreadsheets.cells import DateOrder, parse_number
from analysis.spreadsheets.table import stream_table
from analysis.trends import daily_people, daily_wear
from analysis.trends.daily_columns import (
    FILE,
    KNOWN,
    cell_reader,
    find_columns,
    meaning,
    name_words,
    require_measure,
)
from analysis.trends.daily_parts import DayRows, FirstTen, Part
from analysis.trends.measures import FALLS
from analysis.trends.series import History, Values

__all__ = ["DailyTable", "FirstTen", "Person", "read_days"]

_SAMPLE_CELLS = 20_000
"""This many different cells of a column show how it writes dates or numbers."""

Samples = dict[Part, dict[str, dict[str, None]]]
Cells = dict[str, Values]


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
    rows, warnings = DayRows(table), list(table.warnings)
    samples = _samples(rows)
    held = {name for part in rows.parts.values() for name in part.columns}
    require_measure(held or find_columns(table.header), table.header)
    if not samples:
        raise InputError("The table has a header but no days.")
    for part, sample in samples.items():
        _settle_labels(part, sample)
    labels, cells = _read_cells(rows, samples, order, warnings)
    named = "patient" in cells
    if named:
        names = _merge_spellings(labels["patient"], cells, warnings)
    else:
        names = _people_by_file(labels[FILE], cells, warnings) or [only_patient]
    _keep_one_row_a_day(cells, names, named)
    valid = _valid(cells)
    for name in ("line", "valid", FILE):
        cells.pop(name, None)
    edges = np.searchsorted(cells.pop("patient"), np.arange(len(names) + 1))
    days = cells.pop("date").astype(np.int64)
    return DailyTable(names, edges, days, valid, cells, [*warnings, *_warnings(rows, valid, cells)])


def _samples(rows: DayRows) -> Samples:
    """Each column's first different cells. Plain digits tell nothing of a decimal mark, and take no room."""
    samples: Samples = {}
    wanted: dict[Part, list[tuple[dict[str, None], int, bool]]] = {}
    for part, row in rows:
        if part not in samples:
            _refuse_unread_wear(part, row.cells)
            samples[part] = {name: {} for name in part.columns}
            wanted[part] = [
                (samples[part][name], each.at, name in ("patient", "date", FILE) or each.scale is None)
                for name, each in part.columns.items()
            ]
        for sample, at, every in wanted[part]:
            if len(sample) < _SAMPLE_CELLS and (every or not row.cells[at].isdigit()):
                sample[row.cells[at]] = None
    return samples


def _refuse_unread_wear(part: Part, first_row: list[str]) -> None:
    """Without the time worn, a day on which the sensor was off would look like a decline."""
    if part.columns.keys() & {"wear_s", "daytime_wear_s", "valid"}:
        return
    for name, cell in zip(part.header, first_row, strict=False):
        if daily_wear.mentions_wear(name_words(name)) and parse_number(cell) is not None:
            raise InputError(
                f"The column {name[:60]} is about wearing the sensor, but it is not understood. "
                "Name it wear_hours or wear_minutes if it holds the time worn, or else remove it."
            )


def _settle_labels(part: Part, sample: Mapping[str, dict[str, None]]) -> None:
    """An empty column of people names nobody. The files matter only if nobody is named."""
    if "patient" in part.columns and not any(sample["patient"]):
        del part.columns["patient"]
    if FILE in part.columns and ("patient" in part.columns or "" in sample[FILE]):
        del part.columns[FILE]


def _read_cells(
    rows: DayRows, samples: Samples, order: DateOrder | None, warnings: list[str]
) -> tuple[dict[str, list[str]], Cells]:
    """The people and the files, and the columns as numbers with each row's `line`."""
    labels: dict[str, dict[str, int]] = {"patient": {}, FILE: {}}
    stores = {name: array("d") for part in samples for name in (*part.columns, "line")}
    dates = {cell: None for sample in samples.values() for cell in sample["date"]}
    readers: dict[Part, list[tuple[int, Callable[[str], float], Callable[[float], None]]]] = {}
    for part, sample in samples.items():
        if "patient" in stores and "patient" not in part.columns:
            raise InputError(f"The table of {', '.join(part.header)[:100]} does not say whose its rows are.")
        readers[part] = [
            (0, lambda _: math.nan, stores[name].append) for name in stores.keys() - {*part.columns, "line"}
        ]
        for name, column in part.columns.items():
            read: Callable[[str], float]
            if name in labels:
                read, unit = partial(_number_of, labels[name]), None
            else:
                read, unit = cell_reader(name, column, dates if name == "date" else sample[name], order)
            readers[part].append((column.at, read, stores[name].append))
            if unit:
                warnings.append(f"{part.header[column.at]} names no unit. By its size it was read as {unit}.")
    for part, row in rows:
        stores["line"].append(row.line)
        for at, read, store in readers[part]:
            try:
                store(read(row.cells[at]))
            except ValueError as error:
                cell = row.cells[at][:40]
                raise InputError(
                    f'Line {row.line}: "{cell}" under {part.header[at]} is not {error}.'
                ) from None
    cells: Cells = {name: np.frombuffer(values) for name, values in stores.items()}
    return {name: list(each) for name, each in labels.items()}, cells


def _number_of(known: dict[str, int], cell: str) -> int:
    if not cell:
        raise ValueError("a name or code; every row needs one")
    return known.setdefault(unicodedata.normalize("NFC", cell), len(known))


def _merge_spellings(names: list[str], cells: Cells, warnings: list[str]) -> list[str]:
    """Spellings of one code are one person, unless they have different figures for the same day."""

    def listed(group: list[int], among: list[str]) -> str:
        return " and ".join(f'"{among[each][:40]}"' for each in group[:5])

    own = cells["patient"].astype(np.int64)
    merged, joined, apart = np.arange(len(names)), FirstTen(), FirstTen()
    if groups := list(daily_people.alike(names, daily_people.same_code)):
        for group in groups:
            merged[group] = group[0]
        clashing = set(merged[own[_clashes(cells, merged[own])]].tolist())
        for group in groups:
            if group[0] in clashing:
                merged[group] = group
            else:
                joined.add(listed(group, names))
    kept, numbers = np.unique(merged, return_inverse=True)
    cells["patient"], people = numbers[own].astype(np.float64), [names[each] for each in kept]
    for group in daily_people.alike(people, daily_people.similar_code):
        apart.add(listed(group, people))
    if joined.count:
        warnings.append(f"These spellings are taken as one person: {joined}.")
    if apart.count:
        warnings.append(f"These are taken as different people: {apart}. If they are one, spell them alike.")
    return people


def _people_by_file(files: list[str], cells: Cells, warnings: list[str]) -> list[str]:
    """One person's recordings share at most the day of a swap. Those that share more are different people."""
    cells["patient"] = np.zeros(len(cells["line"]))
    if len(files) < 2 or np.isnan(cells[FILE]).any():
        return []
    days_of_files = len(np.unique(cells["date"] * len(files) + cells[FILE]))
    if days_of_files - len(np.unique(cells["date"])) < len(files):
        warnings.append(f"The days of {len(files)} files are taken as one person's, since nobody is named.")
        return []
    warnings.append(f"The {len(files)} files cover the same days, so each is taken as another person.")
    cells["patient"] = cells[FILE]
    return files


def _valid(cells: Mapping[str, Values]) -> Mask:
    """The first of `valid`, the daytime's wear and the whole day's that a row gives decides."""
    valid = np.ones(len(cells["line"]), np.bool_)
    least_s = ValidDay().min_wear_hours * 3600
    for name, least in (("wear_s", least_s), ("daytime_wear_s", least_s), ("valid", 1)):
        if name in cells:
            valid = np.where(np.isnan(cells[name]), valid, cells[name] >= least)
    return valid & (cells["excluded"] != 1) if "excluded" in cells else valid


def _in_order(cells: Cells, people: Values | Indices) -> tuple[Indices, Indices]:
    """The rows by person and date, and the places in that order which repeat the day before them."""
    order = np.lexsort((cells["date"], people))
    return order, np.flatnonzero((np.diff(people[order]) == 0) & (np.diff(cells["date"][order]) == 0)) + 1


def _figures(cells: Cells) -> list[str]:
    return [name for name in cells if name not in ("line", "patient", "date", FILE)]


def _clashes(cells: Cells, people: Values | Indices) -> Indices:
    """A row for each person and day that is given two different values of one figure."""
    order, again = _in_order(cells, people)
    if not len(again):
        return again
    firsts = np.delete(np.arange(len(order)), again)
    differs = np.zeros(len(firsts), np.bool_)
    for name in _figures(cells):
        values = cells[name][order]
        differs |= np.fmin.reduceat(values, firsts) < np.fmax.reduceat(values, firsts)
    return np.asarray(np.maximum.reduceat(order, firsts)[differs])


def _keep_one_row_a_day(cells: Cells, names: Sequence[str], named: bool) -> None:
    """Sorts the rows and joins those of one day, in place: only one column at a time is held twice."""
    if len(clashes := _clashes(cells, cells["patient"])):
        line, who, day = (int(cells[name][clashes.min()]) for name in ("line", "patient", "date"))
        fix = "Keep one" if named else "For several people, add a column named patient"
        raise InputError(
            f"Line {line}: {names[who]} has two different rows for {date.fromordinal(day)}. {fix}."
        )
    order, again = _in_order(cells, cells["patient"])
    firsts = np.delete(np.arange(len(order)), again)
    for name in cells:
        cells[name] = np.fmax.reduceat(cells[name][order], firsts)


def _warnings(rows: DayRows, valid: Mask, cells: Mapping[str, Values]) -> Iterator[str]:
    parts = rows.parts.values()
    unused = [name for part in parts if part.columns for name in part.header if name and not meaning(name)[0]]
    if unused:
        yield f"These columns are not used: {', '.join(dict.fromkeys(unused))}."
    for part in parts:
        if not part.columns:
            yield f"The table of {', '.join(part.header)[:100]} is not used."
    if rows.other_lines.count:
        yield f"These lines are not days and are left out: {rows.other_lines}."
    maybe_unworn = valid & (cells.get("steps", np.nan) == 0)
    for name in cells.keys() & {"wear_s", "daytime_wear_s"}:
        maybe_unworn &= ~(cells[name] > 0)
    if zeros := int(maybe_unworn.sum()):
        yield (
            f"Days with 0 steps and no time worn given: {zeros}. They count as days without walking; "
            "if the sensor was off, leave the cell empty."
        )
