"""Reads `--seen`: a table of what somebody saw, and when."""

from datetime import datetime, time, timedelta, timezone
from pathlib import Path

from analysis.errors import InputError, Question
from analysis.resting.told import Place, Seen
from analysis.spreadsheets.cells import (
    DateOrder,
    date_order,
    decimal_mark,
    parse_date,
    parse_number,
    parse_stamp,
)
from analysis.spreadsheets.table import column_key, read_table

_COLUMNS = ("start", "end", "label")


def read_seen(path: Path, order: DateOrder | None) -> list[Seen]:
    try:
        return _read(path, order)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except Question as error:
        raise InputError(f"{path}: {error} Answer with --date-order.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _read(path: Path, order: DateOrder | None) -> list[Seen]:
    table = read_table(path.read_bytes(), known=_COLUMNS)
    names = [column_key(name) for name in table.header]
    if lacking := [name for name in _COLUMNS if name not in names]:
        raise InputError(f"There is no column named {lacking[0]}. It needs start, end and label.")
    rows = {row.line: [row.cells[names.index(name)] for name in _COLUMNS] for row in table.rows}
    times = [cell for cells in rows.values() for cell in cells[:2]]
    days = [stamp.day for cell in times if (stamp := parse_stamp(cell)) and stamp.day]
    day_first, decimal = order or (date_order(days) if days else "dmy"), decimal_mark(times)

    def moment(line: int, cell: str) -> float | datetime:
        if (stamp := parse_stamp(cell)) and (day := parse_date(stamp.day, day_first)):
            zone = None if stamp.offset_s is None else timezone(timedelta(seconds=stamp.offset_s))
            return datetime.combine(day, time(), zone) + timedelta(seconds=stamp.seconds)
        seconds = parse_number(cell, decimal or ".")
        if seconds is None or (decimal is None and seconds != parse_number(cell, ",")):
            raise InputError(
                f'Line {line}: "{cell}" is neither plain seconds, such as 5400, '
                "nor a date and time, such as 2026-01-05 14:30."
            )
        return seconds

    seen = []
    for line, (start_cell, end_cell, label) in rows.items():
        start, end = moment(line, start_cell), moment(line, end_cell)
        if column_key(label) not in set(Place):
            raise InputError(f'Line {line}: "{label}" is not one of {", ".join(Place)}.')
        try:
            backwards = end <= start  # type: ignore[operator]
        except TypeError:
            raise InputError(f"Line {line}: write the start and the end in the same way.") from None
        if backwards:
            raise InputError(f"Line {line}: the end is not after the start.")
        if isinstance(start, float) and isinstance(end, float) and end - start < 1:
            raise InputError(
                f"Line {line}: the span lasts under a second. If a spreadsheet made numbers of the dates, "
                "format them as dates and save it again."
            )
        seen.append(Seen(start, end, Place(column_key(label))))
    return seen
