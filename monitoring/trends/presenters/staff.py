"""A flag in one plain sentence for the care staff. It is made of measures alone, never of what was typed."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.trends.measures import WATCHED
from monitoring.common.dates import day_words
from monitoring.trends.models import Flag
from monitoring.trends.presenters.labels import LABELS
from monitoring.trends.presenters.wording import current_value, leading_piece


def staff_sentence(flag: Flag) -> str:
    """Such as "Walking less since 3 March: 14 min a day, usually 46 min." It makes no query."""
    piece = leading_piece(flag)
    since = day_words(piece.since)
    if piece.usual is None:
        count = round(piece.value)
        pattern = ngettext(
            "%(count)d fall or possible fall since %(since)s.",
            "%(count)d falls or possible falls since %(since)s.",
            count,
        )
        return pattern % {"count": count, "since": since}
    label = LABELS[piece.measure]
    amounts = {"now": label.amount(current_value(piece)), "usual": label.amount(piece.usual.median)}
    sentence = _(WATCHED[piece.measure].staff) % {"since": since, **amounts}
    if piece.unsure_days:
        return sentence + " " + _("Days in doubt or corrected are left out.")
    return sentence
