"""Figures as people say them. A missing figure is a dash, never zero."""

from django import template
from django.utils.translation import gettext as _

from monitoring.common.numbers import number_words

register = template.Library()

NO_DATA = "\N{EN DASH}"


@register.filter
def duration(seconds: float | str | None) -> str:
    """3900 is "1 h 05 min", 1320 is "22 min" and 45 is "45 s"."""
    if seconds is None or isinstance(seconds, str):
        return NO_DATA
    if 0 < round(seconds) < 60:
        return _("%(seconds)d s") % {"seconds": round(seconds)}
    hours, minutes = divmod(int(seconds / 60 + 0.5), 60)
    if hours:
        return _("%(hours)d h %(minutes)02d min") % {"hours": hours, "minutes": minutes}
    return _("%(minutes)d min") % {"minutes": minutes}


@register.filter
def number(value: float | str | None, decimals: int = 0) -> str:
    """6900.4 is "6,900"."""
    if value is None or isinstance(value, str):
        return NO_DATA
    return number_words(value, f",.{decimals}f")
