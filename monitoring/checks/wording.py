"""A check and the sensor's answer to it, in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from monitoring.checks.models import Check, Comparison, Kind, Outcome, Timing
from monitoring.common.templatetags.display import NO_DATA, number


def signed(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return NO_DATA
    value = round(value, decimals)
    return ("+" if value > 0 else "\N{MINUS SIGN}" if value < 0 else "") + number(abs(value), decimals)


def seen_words(check: Check) -> str:
    return check.get_posture_display() or _amounts(check.steps, None, check.duration_s, check.speed_mps)


def measured_words(check: Check) -> str:
    compared: Comparison | None = getattr(check, "comparison", None)
    if check.timing == Timing.DATE_ONLY:
        return _("Not compared: the time of day is not known")
    if compared is None:
        return _("Waiting for the card")
    if compared.outcome == Outcome.FOUND:
        speed_mps = compared.speed_mps if check.kind != Kind.UP_AND_GO else None
        amounts = _amounts(compared.steps, compared.rises, compared.duration_s, speed_mps)
        return compared.get_posture_display() or amounts
    if compared.outcome == Outcome.NO_SIGNAL:
        return _("Not scored: the card has no signal for this time")
    if compared.outcome == Outcome.MISSED:
        if check.kind == Kind.CHAIR_RISES:
            return _("Missed: no repeated rises were found near this time")
        return _("Missed: no walk was found near this time")
    if check.kind == Kind.SEEN:
        return _("Not scored: the posture changed near this time")
    if check.kind == Kind.CHAIR_RISES:
        return _("Not scored: more than one set of rises lies near this time")
    return _("Not scored: more than one walk lies near this time")


def _amounts(steps: int | None, rises: int | None, duration_s: float | None, speed_mps: float | None) -> str:
    parts = [
        "" if steps is None else ngettext("%(count)d step", "%(count)d steps", steps) % {"count": steps},
        "" if rises is None else ngettext("%(count)d rise", "%(count)d rises", rises) % {"count": rises},
        "" if duration_s is None else _("%s s") % number(duration_s, 1),
        "" if speed_mps is None else _("%s m/s") % number(speed_mps, 2),
    ]
    return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts if part)


def clock_words(ahead_s: int) -> str:
    minutes, seconds = divmod(abs(ahead_s), 60)
    if ahead_s > 0:
        words = _("This card's clock seems to be %(minutes)d min %(seconds)02d s ahead.")
    else:
        words = _("This card's clock seems to be %(minutes)d min %(seconds)02d s behind.")
    return words % {"minutes": minutes, "seconds": seconds}
