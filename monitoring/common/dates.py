"""Dates and times in words, in the reader's language."""

from datetime import date, datetime, time
from functools import lru_cache

from django.utils import dateformat, timezone
from django.utils.translation import get_language, pgettext, pgettext_lazy

# Each language has its own pattern for each of these, in the letters of Django's `date` filter.
PATTERNS = {
    "H:i": pgettext_lazy("date pattern", "H:i"),
    "H:i:s": pgettext_lazy("date pattern", "H:i:s"),
    "j M": pgettext_lazy("date pattern", "j M"),
    "j M, H:i": pgettext_lazy("date pattern", "j M, H:i"),
    "j M Y": pgettext_lazy("date pattern", "j M Y"),
    "j M Y, H:i": pgettext_lazy("date pattern", "j M Y, H:i"),
    "j M Y, H:i:s": pgettext_lazy("date pattern", "j M Y, H:i:s"),
    "j F": pgettext_lazy("date pattern", "j F"),
    "j F Y": pgettext_lazy("date pattern", "j F Y"),
    "j F Y, H:i": pgettext_lazy("date pattern", "j F Y, H:i"),
    "D": pgettext_lazy("date pattern", "D"),
    "D j M": pgettext_lazy("date pattern", "D j M"),
    "D j M, H:i": pgettext_lazy("date pattern", "D j M, H:i"),
    "D j M Y, H:i": pgettext_lazy("date pattern", "D j M Y, H:i"),
    "l": pgettext_lazy("date pattern", "l"),
    "l j F": pgettext_lazy("date pattern", "l j F"),
    "l j F, H:i": pgettext_lazy("date pattern", "l j F, H:i"),
    "l j F Y": pgettext_lazy("date pattern", "l j F Y"),
    "l j F Y, H:i": pgettext_lazy("date pattern", "l j F Y, H:i"),
    "M": pgettext_lazy("date pattern", "M"),
    "M Y": pgettext_lazy("date pattern", "M Y"),
    "F": pgettext_lazy("date pattern", "F"),
    "F Y": pgettext_lazy("date pattern", "F Y"),
}


def date_words(moment: date | time, pattern: str) -> str:
    """`pattern` is a key of `PATTERNS`. A time is shown in the zone that it has."""
    clock = moment.replace(tzinfo=None) if isinstance(moment, datetime) else moment
    return _formatted(clock, pattern, get_language())


def day_words(day: date) -> str:
    """The year is left out where nobody could mistake it."""
    return date_words(day, "j F" if _is_recent(day) else "j F Y")


def short_day_words(day: date) -> str:
    """Such as "3 Mar", for a column of dates."""
    return date_words(day, "j M" if _is_recent(day) else "j M Y")


@lru_cache(maxsize=4096, typed=True)
def _formatted(moment: date | time, pattern: str, language: str) -> str:
    """Cached, since a list names the same few days hundreds of times."""
    letters = str(PATTERNS[pattern])
    if isinstance(moment, time):
        return dateformat.time_format(moment, letters)
    if moment.day == 1:
        first = "".join(f"\\{letter}" for letter in pgettext("the first day of a month", "1"))
        letters = letters.replace("j", first)
    return dateformat.format(moment, letters)


def _is_recent(day: date) -> bool:
    return abs(timezone.now().toordinal() - day.toordinal()) < 300
