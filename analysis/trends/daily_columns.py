"""The columns of a table of daily measures: what they may be called, and how their cells are read."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from zlib import crc32

from analysis.errors import InputError
from analysis.spreadsheets.cells import (
    DateOrder,
    Mark,
    date_order,
    decimal_mark,
    order_of_days,
    parse_date,
    parse_number,
    proven_order,
)
from analysis.spreadsheets.table import column_key
from analysis.trends import daily_wear
from analysis.trends.doubt import DOUBT_COLUMNS
from analysis.trends.measures import COLUMNS, FALLS
from analysis.trends.setups import NAMED_COLUMNS, SETUP_COLUMNS

FILE = "file"
"""The recording that a row came from. Some tools name nobody, and give only this."""
_UNITS_S = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "mins": 60, "minutes": 60, "h": 3600, "hours": 3600}
_DURATIONS = {
    "walk_s": ("walk", "walking"),
    "stand_s": ("stand", "standing"),
    "lie_s": ("lie", "lying"),
    "daytime_lie_s": ("daytime_lie", "daytime_lying"),
    "out_of_bed_s": ("out_of_bed", "time_out_of_bed"),
    "moving_s": ("moving",),
}
_OTHER_NAMES = {
    "patient": (
        "patient_id",
        "patient_code",
        *("resident", "resident_id", "resident_code", "subject", "subject_id", "person"),
        *("participant", "participant_id", "code", "id", "patient_name", "resident_name", "name"),
    ),
    "date": (
        "date_yyyy_mm_dd",
        "date_dd_mm_yyyy",
        "date_mm_dd_yyyy",
        "activitydate",
        "activity_date",
        "calendar_date",
        "day",
    ),
    "valid": ("valid_day", "is_valid"),
    FILE: ("filename", "file_name"),
    "steps": ("step_count", "total_steps", "totalsteps", "daily_steps", "steps_day", "steps_per_day"),
    "sit_to_stand": ("rises", "num_sit_to_stands"),
    "speed_mps": ("speed_m_s", "gait_speed_mps", "gait_speed_m_s", "walking_speed_m_s"),
}
# By column name, the best first: what it holds, and what to multiply it by.
KNOWN: dict[str, tuple[str, float]] = {
    **{
        name: (name, 1)
        for name in (
            "patient",
            "date",
            FILE,
            "valid",
            "excluded",
            FALLS,
            *COLUMNS,
            *SETUP_COLUMNS,
            *DOUBT_COLUMNS,
        )
    },
    **{other: (name, 1) for name, others in _OTHER_NAMES.items() for other in others},
    **{
        f"{stem}{middle}_{unit}": (name, scale)
        for name, stems in _DURATIONS.items()
        for stem in stems
        for middle in ("", "_time")
        for unit, scale in _UNITS_S.items()
    },
}
_WATCHED = [name for name in (*COLUMNS, FALLS) if name not in ("stand_s", "wear_s", "daytime_wear_s")]
_UNKNOWN = {
    *("", "-", "\u2013", "\u2014", ".", "?", "na", "n/a", "nan", "null", "none", "\\n"),
    *("#n/a", "#div/0!", "#value!", "#num!", "#ref!"),  # a spreadsheet's formula had no answer
}
_BOOLEANS = {
    **dict.fromkeys(("true", "1", "1.0", "yes", "y", "t", "vrai", "wahr", "oui", "ja"), True),
    **dict.fromkeys(("false", "0", "0.0", "no", "n", "f", "faux", "falsch", "non", "nein"), False),
}
MAX_FALLS, MAX_VALUE = 100, 1e9
_LABELS = (*NAMED_COLUMNS, "analysis_version")
_REMEMBERED_CELLS = 1 << 14


@dataclass(frozen=True)
class Column:
    at: int
    scale: float | None = 1
    """What to multiply its numbers by. None for a time worn whose name gives no unit."""
    time_off: bool = False
    """It holds the time not worn."""


def name_words(name: str) -> list[str]:
    """The words of "WearTime(%)" are wear, time and percent."""
    return column_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("%", " percent")).split("_")


def _known_key(name: str) -> str | None:
    return next((key for key in (column_key(name), "_".join(name_words(name))) if key in KNOWN), None)


def meaning(name: str) -> tuple[str | None, float | None]:
    """What a column of this name holds, if it is understood, and what to multiply it by."""
    if (key := _known_key(name)) and "%" not in name:
        return KNOWN[key]
    words = name_words(name)
    if daily_wear.is_wear(words):
        daytime = "daytime" in words and not daily_wear.is_time_off(words)
        return "daytime_wear_s" if daytime else "wear_s", daily_wear.stated_unit_s(words)
    return None, None


def find_columns(header: Sequence[str]) -> dict[str, Column]:
    """The best column for each thing that the header holds."""
    keys, order = [_known_key(name) for name in header], list(KNOWN)
    found = []
    for at, (name, key) in enumerate(zip(header, keys, strict=True)):
        held, scale = meaning(name)
        if held is None:
            continue
        time_off = held == "wear_s" and daily_wear.is_time_off(name_words(name))
        found.append((time_off, order.index(key) if key else len(order), scale is None, at, held, scale))
    columns: dict[str, Column] = {}
    for time_off, _, _, at, held, scale in sorted(found):
        if keys[at] and keys.count(keys[at]) > 1:
            raise InputError(f"Two columns are named {keys[at]}. Keep one.")
        columns.setdefault(held, Column(at, scale, time_off))
    return columns


def holds_days(columns: Collection[str]) -> bool:
    """Whether a table has something to say of each day: a measure, or whether the day counts."""
    return "date" in columns and any(name in columns for name in (*COLUMNS, FALLS, "valid", "excluded"))


def require_measure(columns: Collection[str], header: Sequence[str]) -> None:
    found = ", ".join(header)[:200]
    if "date" not in columns:
        raise InputError(f"No column is named date. The columns are: {found}.")
    if not set(columns) & set(_WATCHED):
        raise InputError(
            f"No column holds a daily measure. Name one {', '.join(_WATCHED)}. The columns are: {found}."
        )


def cell_reader(
    name: str, column: Column, sample: Collection[str], order: DateOrder | None
) -> tuple[Callable[[str], float], str | None]:
    """Reads a column's cells as numbers, NaN if unknown. A `ValueError` says what a cell should have been.

    `sample` shows how the column writes its dates or numbers. A date becomes its ordinal.
    Also returns the unit, if that had to be taken from the size of the numbers.
    """
    remembered = lru_cache(_REMEMBERED_CELLS)
    if name in ("valid", "excluded"):
        return remembered(_boolean), None
    if name in _LABELS:
        return remembered(_label), None
    if name == "date":
        order = order or proven_order(sample) or order_of_days(sample) or date_order(sample)
        return remembered(partial(_date, order=order)), None
    mark, scale, unit = decimal_mark(sample), column.scale, None
    in_thousands = name == "steps" or (name.endswith("_s") and name != "rise_s" and scale in (1, 60, None))
    if scale == 60 and mark is None:  # a day has 1,440 minutes, so 12,500 has decimals
        in_thousands = all((parse_number(cell, None) or 0) <= 1_500 for cell in sample) and "wear" in name
    if mark is None and not in_thousands:  # then 1,250 is a speed or a count, never over a thousand
        mark = "," if any("," in cell for cell in sample) else "."
    if scale is None:
        unit, scale = daily_wear.likely_unit(sample, mark) or ("milliseconds", 1e-3)
        unit = unit if any(parse_number(cell) is not None for cell in sample) else None
    amount = partial(_amount, mark=mark, scale=scale, most=MAX_FALLS if name == FALLS else MAX_VALUE)
    if name in ("wear_s", "daytime_wear_s"):
        return remembered(partial(_time_worn, amount=amount, time_off=column.time_off)), unit
    return remembered(amount), None


def _time_worn(cell: str, amount: Callable[[str], float], time_off: bool) -> float:
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", cell):
        seconds = float(int(clock[1]) * 3_600 + int(clock[2]) * 60 + int(clock[3] or 0))
    elif cell.endswith("%") and (percent := parse_number(cell[:-1])) is not None:
        seconds = percent / 100 * daily_wear.DAY_S
    elif cell.isalpha() and cell.casefold() in _BOOLEANS:
        seconds = _BOOLEANS[cell.casefold()] * daily_wear.DAY_S
    else:
        seconds = amount(cell)
    return daily_wear.DAY_S - seconds if time_off else seconds


def _label(cell: str) -> float:
    """Only whether two are the same matters, whatever their case, accents and punctuation."""
    return math.nan if cell.casefold() in _UNKNOWN else crc32(column_key(cell).encode())


def _boolean(cell: str) -> float:
    if cell.casefold() not in _BOOLEANS and cell.casefold() not in _UNKNOWN:
        raise ValueError("true or false")
    return _BOOLEANS.get(cell.casefold(), math.nan)


def _date(cell: str, order: DateOrder) -> int:
    day = parse_date(cell, order)
    if day is None or not 1900 <= day.year <= 2200:
        raise ValueError("a date such as 2026-01-31")
    return day.toordinal()


def _amount(cell: str, mark: Mark | None, scale: float, most: float) -> float:
    if cell.casefold() in _UNKNOWN:
        return math.nan
    value = parse_number(cell, mark)
    if value is None or not 0 <= value <= most:
        raise ValueError("a possible amount; leave the cell empty if it is not known")
    return value * scale
