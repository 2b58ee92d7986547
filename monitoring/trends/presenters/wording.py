"""Evidence as a clinician reads them."""

from collections.abc import Callable
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.trends import Evidence
from analysis.trends.measures import DECLINES, FALLS, WATCHED
from monitoring.common.dates import day_words
from monitoring.trends.models import Flag
from monitoring.trends.presenters.labels import LABELS

NOTABLE_TURN = 0.25
"""The last week is told apart when it differs from the rest by this share of the whole change."""
SAME_DAYS = 3


def evidence_words(
    piece: Evidence, *, ongoing: bool = True, dated: bool = True, day: Callable[[date], str] = day_words
) -> str:
    """Such as "Walking 22 min a day since 3 March, usually 41 (35 to 48)"."""
    ongoing = ongoing and not piece.over
    days = {"since": day(piece.since), "until": day(piece.until)}
    if piece.usual is None:
        count = round(piece.value)
        return _falls_pattern(count, ongoing=ongoing) % {"count": count, **days}
    label, value = LABELS[piece.measure], piece.value
    # After a long decline, the last week is given in place of the median of the whole of it.
    change = value - piece.usual.median
    further = (piece.lately - value) / change if ongoing and piece.lately is not None and change else 0
    if further > NOTABLE_TURN and piece.lately is not None:
        value = piece.lately
    words = _line_pattern(ongoing=ongoing, dated=dated, worsening=further > NOTABLE_TURN) % {
        "figure": _(WATCHED[piece.measure].evidence) % label.amount(value),
        "usual": label.usual(piece.usual, beside=value),
        **days,
    }
    if further < -NOTABLE_TURN:
        words = _("%(evidence)s; lately %(lately)s") % {
            "evidence": words,
            "lately": label.amount(piece.lately),
        }
    if piece.unsure_days:
        words = ngettext(
            "%(evidence)s; %(days)d day in doubt or corrected is left out",
            "%(evidence)s; %(days)d days in doubt or corrected are left out",
            piece.unsure_days,
        ) % {"evidence": words, "days": piece.unsure_days}
    return words


def _falls_pattern(count: int, *, ongoing: bool) -> str:
    if ongoing:
        return ngettext(
            "%(count)d fall since %(since)s", "%(count)d falls since %(since)s, confirmed or possible", count
        )
    return ngettext(
        "%(count)d fall from %(since)s to %(until)s",
        "%(count)d falls from %(since)s to %(until)s, confirmed or possible",
        count,
    )


def _line_pattern(*, ongoing: bool, dated: bool, worsening: bool) -> str:
    if not dated:
        return _("%(figure)s now, usually %(usual)s") if worsening else _("%(figure)s, usually %(usual)s")
    if worsening:
        return _("%(figure)s now, worsening since %(since)s; usually %(usual)s")
    if ongoing:
        # Translators: the figure is a statement that can stand alone, such as "Walking 22 min a day".
        return _("%(figure)s since %(since)s, usually %(usual)s")
    return _("%(figure)s from %(since)s to %(until)s, usually %(usual)s")


def in_reading_order(pieces: list[Evidence]) -> list[Evidence]:
    """What heads the flag first, and minutes of walking before steps, as they are easier to picture."""
    order = [FALLS, *LABELS]
    head = pieces[0]

    def leads(piece: Evidence) -> bool:
        return piece is head or (
            head.kind in DECLINES and piece.kind in DECLINES and piece.since == head.since
        )

    return sorted(pieces, key=lambda piece: (not leads(piece), order.index(piece.measure)))


def _told(flag: Flag) -> list[Evidence]:
    """The parts that go on come before those that are over."""
    return sorted(in_reading_order(flag.pieces), key=lambda piece: not goes_on(piece, flag))


def leading_piece(flag: Flag) -> Evidence:
    return _told(flag)[0]


def current_value(piece: Evidence) -> float:
    """The last week's figure where it has moved on from that of the whole spell."""
    if piece.usual is None or piece.lately is None:
        return piece.value
    moved = abs(piece.lately - piece.value) > NOTABLE_TURN * abs(piece.value - piece.usual.median)
    return piece.lately if moved else piece.value


def headline(flag: Flag) -> str:
    head = leading_piece(flag)
    return evidence_words(head, ongoing=goes_on(head, flag))


def other_lines(flag: Flag) -> list[str]:
    """Dated only where they differ from the headline, as when a part has recovered and the rest goes on."""
    head, *others = _told(flag)
    return [
        evidence_words(
            piece,
            ongoing=goes_on(piece, flag),
            dated=max(abs(piece.since - head.since), abs(piece.until - head.until)).days > SAME_DAYS,
        )
        for piece in others
    ]


def other_measures(flag: Flag) -> list[str]:
    others = _told(flag)[1:]
    return [_("Falls") if each.measure == FALLS else LABELS[each.measure].title for each in others]


def goes_on(piece: Evidence, flag: Flag) -> bool:
    still_measured = piece.measure == FALLS or (flag.until - piece.until).days < 7
    return flag.ongoing and not piece.over and still_measured
