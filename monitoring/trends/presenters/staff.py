"""A flag in one plain sentence for the care staff. It is made of measures alone, never of what was typed."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.trends import Evidence, Kind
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
    words = {"change": _(WATCHED[piece.measure].staff), "since": since}
    amounts = _amounts(piece, piece.usual.median)
    pattern = _("%(change)s since %(since)s: %(amounts)s.") if amounts else _("%(change)s since %(since)s.")
    sentence = pattern % (words | {"amounts": amounts})
    return f"{sentence} {_('Days in doubt or corrected are left out.')}" if piece.unsure_days else sentence


def _amounts(piece: Evidence, usual: float) -> str:
    """Only times and counts are given, since a speed in metres a second is hard to picture."""
    label = LABELS[piece.measure]
    if not label.is_amount:
        return ""
    nightly = piece.kind is Kind.RESTLESS_NIGHTS
    pattern = _("%(now)s a night, usually %(usual)s") if nightly else _("%(now)s a day, usually %(usual)s")
    return pattern % {"now": label.amount(current_value(piece)), "usual": label.amount(usual)}
