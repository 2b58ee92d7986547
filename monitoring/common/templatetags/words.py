"""Filters that every template has without loading them."""

from datetime import date, time
from uuid import UUID

from django import template

from monitoring.common import wording
from monitoring.common.dates import date_words
from monitoring.common.paths import path_to

register = template.Library()


@register.filter(expects_localtime=True)
def when(moment: date | time | str | None, pattern: str) -> str:
    """Django's `date` filter, with the reader's own form of the pattern."""
    return date_words(moment, pattern) if isinstance(moment, date | time) else ""


@register.filter
def path(row_id: UUID, route: str) -> str:
    """The `url` tag, for each line of a list."""
    return path_to(route, row_id)


@register.filter
def worded(text: str | None) -> str:
    return wording.worded(text or "")
