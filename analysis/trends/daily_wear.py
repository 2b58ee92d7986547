"""The time worn in a table of days, under whatever name and unit another tool gives it."""

import re
from collections.abc import Collection

from analysis.spreadsheets.cells import Mark, parse_number

DAY_S = 86_400.0
_WORN = re.compile(r"(non|not|un)?(wear|wearing|worn|tragezeit|tragedauer|port|portee?s?)(time|length)?")
_NEGATIONS = {"non", "not", "no", "un"}
_PLAIN_WORDS = {
    *("time", "total", "daily", "duration", "length", "n", "valid", "of", "per", "day", "in", "is", "was"),
    *("device", "sensor", "daytime", "temps", "duree", "de", *_NEGATIONS),
}
_OTHER_QUANTITY = re.compile(
    r"start.*|end.*|first|last|threshold|criteri.*|bouts?|periods?|night|sleep|spt|steps?|walk.*|avg|average|mean"
)
_UNITS_S = (
    (r"ms", 1e-3),
    (r"s|secs?|seconds?", 1.0),
    (r"m|mins?|minutes?|minuten", 60.0),
    (r"h|hrs?|hours?|heures?|stunden", 3_600.0),
    (r"pct|perc|percent(age)?", DAY_S / 100),
    (r"days|fraction|proportion|ratio", DAY_S),
)
_UNITS_BY_LARGEST = (
    (1, "fractions of a day", DAY_S),
    (25, "hours", 3_600.0),
    (100, "percent of the day", DAY_S / 100),
    (1_500, "minutes", 60.0),
    (90_000, "seconds", 1.0),
)


def mentions_wear(words: list[str]) -> bool:
    return words != ["port"] and any(map(_WORN.fullmatch, words))  # French has "temps de port"


def is_wear(words: list[str]) -> bool:
    """Whether a column with these words in its name holds the time worn, or the time not worn."""
    has_unit = stated_unit_s(words) is not None
    if not mentions_wear(words):  # GGIR's "N valid hours"
        return "valid" in words and has_unit and "days" not in words and len(set(words) - _PLAIN_WORDS) == 1
    if has_unit:
        return not any(map(_OTHER_QUANTITY.fullmatch, words))
    return all(word in _PLAIN_WORDS or _WORN.fullmatch(word) for word in words)


def is_time_off(words: list[str]) -> bool:
    return any(word in _NEGATIONS or ((found := _WORN.fullmatch(word)) and found[1]) for word in words)


def stated_unit_s(words: list[str]) -> float | None:
    return next((size for unit, size in _UNITS_S if any(re.fullmatch(unit, word) for word in words)), None)


def likely_unit(cells: Collection[str], mark: Mark | None) -> tuple[str, float] | None:
    """The name and the seconds of the unit in which the largest of these numbers just fits in a day."""
    largest = max((parse_number(cell, mark) or 0 for cell in cells), default=0)
    return next(((name, size) for most, name, size in _UNITS_BY_LARGEST if largest <= most), None)
