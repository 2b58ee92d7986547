from django import template

from monitoring.common import dates
from monitoring.trends.models import Flag, Review
from monitoring.trends.presenters import staff, wording
from monitoring.trends.presenters.clinicians import distrust

register = template.Library()
register.filter("day", dates.day_words, expects_localtime=True)
register.filter("short_day", dates.short_day_words, expects_localtime=True)
register.filter("staff_sentence", staff.staff_sentence)
register.filter("headline", wording.headline)
register.filter("other_lines", wording.other_lines)
register.filter("other_measures", wording.other_measures)
register.filter("evidence", wording.evidence_words)
register.filter("in_reading_order", wording.in_reading_order)
register.filter("distrust_suggestions", distrust.suggestions)


@register.filter
def tone(flag: Flag) -> str:
    """Amber is kept for what somebody has to act on."""
    if flag.needs_review:
        return "warning"
    return "success" if flag.status == Review.ACKNOWLEDGED else "quiet"
