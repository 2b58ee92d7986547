"""Numbers, dates and times as people and their spreadsheets spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from analysis.errors import Question
from analysis.messages import about_clock

Mark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy"]
Order = DateOrder | Literal["ymd"]
"""A year of two digits in front is never asked for. Only the file itself can show it."""

SPREADSHEET_EPOCH = date(1899, 12, 30)
SUMMARY_ROW = re.compile(r"(grand |sub-?)?(totals?|sum|average|mean|median)\b", re.IGNORECASE)
"""The label of a row that a spreadsheet's user added below the data."""

_SIMPLE = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*")
_UNIT = re.compile(r"(?<=\d) ?(m?g|m/s\^?2|[mun]?s|hz|°c?|°/s|deg/s|rad/s)$", re.IGNORECASE)
_MINUS_AND_APOSTROPHE = str.maketrans("\u2212\u2013\u2019", "--'")

_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt|maer",
    "apr|avr|abr",
    "may|mai|mei|mag|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_TIME = re.compile(
    r"(?<![\d:+])(?P<hour>\d{1,4}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?(?P<fraction>[.,:_]\d+)?"
    r"|(?<=[\dT_ ][T_ ])(?P<hour2>\d\d?)(?P<mark>[.-]?)(?P<minute2>\d\d)(?P=mark)(?P<second2>\d\d)"
    r"(?P<fraction2>[.,_]\d+)?(?![\d.])"
)
_AFTER_TIME = re.compile(
    r"\s*(?:(?P<half>[ap])\.? ?m\.?)?\s*(?P<utc>z|utc|gmt)?\s*"
    r"(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?::00)?)?\s*(?P<name>[a-z]{3,5})?",
    re.IGNORECASE,
)
# Rarer spellings, and the usual ones that they stand for.
_RESPELLINGS = tuple(
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in (
        (r"^(20\d\d[01]\d[0-3]\d)([0-2]\d)(\d\d)(\d\d)(?:(\d{3})|\.(\d+))?$", r"\1 \2:\3:\4.\5\g<6>0"),
        (r"^(\d\d?)\.(\d\d)\.(\d\d[.,]\d{1,6})$", r"\1:\2:\3"),
        (r"\[[\w/+-]+\]$", ""),  # Java adds the zone's name
        (r"(?:\ba\.?m\.?|오전|上午|午前) ?(\d\d?:[\d:.,]+)$", r" \1 am"),
        (r"(?:\bp\.?m\.?|오후|下午|午後) ?(\d\d?:[\d:.,]+)$", r" \1 pm"),
        (r"^(.*?)(\d\d?:\d\d?:[\d:.,]+(?: [a-z]{2,4})?),? (\d{4}|\d+[./-]\w+[./-]\d+)$", r"\1\3 \2"),
    )
)
_ZONE_HOURS = {"wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3}


def plain(text: str) -> str:
    """With ordinary digits, spaces and minus signs, trimmed."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_MINUS_AND_APOSTROPHE)
    return text.strip()


def unaccented(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    )


def _signed(text: str) -> str:
    text = _UNIT.sub("", plain(text).removesuffix(";"))
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def parse_number(text: str, decimal: Mark | None = ".") -> float | None:
    """The finite number in a cell, or None.

    `decimal` settles only what could go either way: "1,234" is 1.234 if it is ",", and otherwise 1234.
    """
    if decimal == "." and len(text) < 20 and _SIMPLE.fullmatch(text):
        return float(text)
    text = _signed(text)
    grouped = _GROUPED.match(text)
    if grouped:
        rest = text[grouped.end() :]
        lone = not rest and not grouped[2]
        if (not rest or (rest[0] in ".," and rest[0] != grouped[1])) and not (lone and grouped[1] == decimal):
            text = grouped[0].replace(grouped[1], "") + rest
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        return None
    return value if math.isfinite(value := float(text)) else None


def decimal_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark that most of these cells prove, or None if each mark could also group thousands."""
    votes = {".": 0, ",": 0}
    for cell in map(_signed, cells):
        marks = re.findall("[.,]", cell)
        if not marks or parse_number(cell) is None:
            continue
        if not _GROUPED.fullmatch(cell):
            votes[marks[-1]] += 1
        elif len(marks) > 1:
            votes["," if marks[0] == "." else "."] += 1
    if not any(votes.values()):
        return None
    return "." if votes["."] >= votes[","] else ","


@dataclass(frozen=True)
class Stamp:
    """A cell with a time of day, split up."""

    day: str
    """The date as written, or nothing."""
    seconds: float
    offset_s: int | None
    wraps_s: int
    """After how long such a time starts again, if there is no date."""


def parse_stamp(text: str) -> Stamp | None:
    text = plain(text)
    if len(text) >= 80 or (len(text) < 14 and ":" not in text and text.count(".") < 2):
        return None
    for pattern, usual in _RESPELLINGS:
        if pattern.search(text):
            text = pattern.sub(usual, text)
    found = _TIME.search(text)
    if not found:
        return None
    hour, minute, second, fraction = (
        found[name] or found[name + "2"] or "" for name in ("hour", "minute", "second", "fraction")
    )
    day, after = text[: found.start()].strip(" T_,-"), _AFTER_TIME.fullmatch(text[found.end() :])
    if not after or int(minute) > 59 or int(second or 0) > 60:
        return None
    # GENEActiv and Movella count milliseconds after a colon or underscore.
    counted = fraction[:1] in (":", "_") and len(fraction) <= 4
    part_s = int(fraction[1:]) / 1000 if counted else float("0." + fraction[1:] + "0")
    if fraction and not second:  # a spreadsheet's default for fine times: minutes and seconds only
        return Stamp(day, int(hour) * 60 + int(minute) + part_s, None, 3_600)
    hours = int(hour)
    if after["half"]:
        hours = hours % 12 + (12 if after["half"].lower() == "p" else 0)
    if day and hours > 24:
        return None
    return Stamp(day, hours * 3_600 + int(minute) * 60 + int(second or 0) + part_s, _offset_s(after), 86_400)


def _offset_s(after: re.Match[str]) -> int | None:
    if after["sign"]:
        size = int(after["hours"]) * 3_600 + int(after["minutes"] or 0) * 60
        return None if size > 15 * 3_600 else -size if after["sign"] == "-" else size
    hours = 0 if after["utc"] else _ZONE_HOURS.get((after["name"] or "").lower())
    return None if hours is None else hours * 3_600


def parse_offset(text: str) -> int | None:
    """Seconds east of UTC in "GMT +01:00", "-05:00:00" or "+0200"."""
    text = text.strip()
    found = _AFTER_TIME.fullmatch("+" + text if text[:1].isdigit() else text)
    return _offset_s(found) if found else None


@lru_cache(maxsize=512)
def parse_date(text: str, order: Order = "dmy") -> date | None:
    """The date in a cell, or None. A time after it is ignored; `order` is for what is ambiguous."""
    text = plain(text)
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))
    stamp = parse_stamp(text)
    text = unaccented(stamp.day if stamp else text).lower()
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = re.findall(r"\d+", text)
    if len(text) > 60 or any(len(number) > 4 for number in numbers):
        return None
    if len(numbers) == 2:
        named = [
            n
            for word in re.findall("[a-z]+", text)
            for n, each in enumerate(_MONTHS, 1)
            if re.match(each, word)
        ]
        if not named:
            return None
        month = str(named[-1])  # a weekday such as "mardi" comes first
        year, day = numbers if len(numbers[0]) == 4 or order == "ymd" else numbers[::-1]
    elif len(numbers) != 3:
        return None
    elif len(numbers[0]) == 4 or order == "ymd":
        year, month, day = numbers
    else:
        day, month, year = numbers if order == "dmy" else (numbers[1], numbers[0], numbers[2])
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def is_date(text: str) -> bool:
    return bool(parse_date(text, "dmy") or parse_date(text, "mdy"))


def proven_order(cells: Iterable[str], *, dots: bool = True) -> DateOrder | None:
    """Whether the day or the month comes first, if these dates can only be read one way."""
    texts = list(dict.fromkeys(cells))
    readings = [(parse_date(text, "dmy"), parse_date(text, "mdy")) for text in texts]
    day_first, month_first = (sum(pair[side] is not None for pair in readings) for side in (0, 1))
    if day_first != month_first:
        return "dmy" if day_first > month_first else "mdy"
    doubtful = [text for text, (one, other) in zip(texts, readings, strict=True) if one != other]
    if doubtful and not dots:
        return None
    # No country writes the month first with dots.
    return "dmy" if all(re.match(r"\s*\d\d?\. ?\d\d?\.", text) for text in doubtful) else None


def are_daily(cells: Iterable[str], order: Order) -> bool:
    """Whether, read in this order, one of these dates is the day after another."""
    days = sorted({day for text in cells if (day := parse_date(text, order))})
    return any((later - earlier).days == 1 for earlier, later in pairwise(days))


def order_of_days(cells: Iterable[str]) -> DateOrder | None:
    """The order in which these dates follow each other day by day, if only one does."""
    texts = set(cells)
    day_first, month_first = are_daily(texts, "dmy"), are_daily(texts, "mdy")
    return None if day_first == month_first else "dmy" if day_first else "mdy"


def date_order(cells: Iterable[str]) -> DateOrder:
    """Whether the day or the month comes first in a column of dates. Asks if it could be either."""
    texts = list(dict.fromkeys(cells))
    order = proven_order(texts)
    if order is None:
        raise date_order_question(
            next(text for text in texts if parse_date(text, "dmy") != parse_date(text, "mdy"))
        )
    return order


def date_order_question(example: str, preview: Iterable[str] = ()) -> Question:
    """`example` is a date in at least one of the two orders."""
    dmy, mdy = parse_date(example, "dmy"), parse_date(example, "mdy")
    if dmy and mdy:
        asked = about_clock.ASK_DATE_ORDER(written=example, day_first=dmy, month_first=mdy)
    else:
        asked = about_clock.ASK_ORDER_OF_ONE_DATE(written=example, day=dmy or mdy)
    return Question(
        asked,
        topic="date_order",
        choices=[
            ("dmy", about_clock.DAY_FIRST(day=dmy) if dmy else about_clock.DAY_FIRST_OTHER()),
            ("mdy", about_clock.MONTH_FIRST(day=mdy) if mdy else about_clock.MONTH_FIRST_OTHER()),
        ],
        preview=list(preview),
    )
