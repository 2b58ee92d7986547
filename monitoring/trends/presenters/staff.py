"""A flag in one plain sentence for the care staff. It is made of measures alone, never of what was typed."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from analysis.trends import Evidence
from monitoring.trends.models import Flag
from monitoring.trends.presenters.wording import LABELS, current_value, day_words, leading_piece

_CHANGES = {
    "walk_s": gettext_lazy("Walking less"),
    "steps": gettext_lazy("Taking fewer steps"),
    "sit_to_stand": gettext_lazy("Getting up from a chair less often"),
    "upright_s": gettext_lazy("Spending less time on their feet"),
    "daytime_lie_s": gettext_lazy("Lying down more in the daytime"),
    "lie_s": gettext_lazy("Lying down more"),
    "speed_mps": gettext_lazy("Walking more slowly"),
    "cadence_spm": gettext_lazy("Walking more slowly"),
    "rise_s": gettext_lazy("Taking longer to stand up"),
    "night_exits": gettext_lazy("Getting out of bed more often at night"),
    "transitions": gettext_lazy("Changing position less often"),
    "out_of_bed_s": gettext_lazy("Spending less time out of bed"),
    "transfers": gettext_lazy("Moving between bed and chair less often"),
    "moving_s": gettext_lazy("Moving about less"),
}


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
    words = {"change": _CHANGES.get(piece.measure, _("Less active")), "since": since}
    amounts = _amounts(piece, piece.usual.median)
    pattern = _("%(change)s since %(since)s: %(amounts)s.") if amounts else _("%(change)s since %(since)s.")
    return pattern % (words | {"amounts": amounts})


def _amounts(piece: Evidence, usual: float) -> str:
    """Only times and counts: nobody pictures a speed in metres a second."""
    label = LABELS.get(piece.measure)
    if label is None or not label.is_amount:
        return ""
    nightly = piece.measure == "night_exits"
    pattern = _("%(now)s a night, usually %(usual)s") if nightly else _("%(now)s a day, usually %(usual)s")
    return pattern % {"now": label.amount(current_value(piece)), "usual": label.amount(usual)}
