"""Dates in words."""

from datetime import date
from functools import lru_cache

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import get_language


def day_words(day: date) -> str:
    """The year is left out where nobody could mistake it."""
    return _formatted(
        day.toordinal(), "MONTH_DAY_FORMAT" if _is_recent(day) else "DATE_FORMAT", get_language()
    )


def short_day_words(day: date) -> str:
    """Such as "3 Mar", for a column of dates."""
    return _formatted(day.toordinal(), "j M" if _is_recent(day) else "j M Y", get_language())


@lru_cache(maxsize=4096)
def _formatted(ordinal: int, pattern: str, language: str) -> str:
    """Cached, since a list names the same few days hundreds of times."""
    return date_format(date.fromordinal(ordinal), pattern)


def _is_recent(day: date) -> bool:
    return abs(timezone.now().toordinal() - day.toordinal()) < 300
