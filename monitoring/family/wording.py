"""A week in plain sentences. It says "as usual" only when there is no flag and no doubt."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.measures import BY_SERIES
from monitoring.falls.models import Fall, Family, Hospital, Injury, Place
from monitoring.family.figures import TOPICS, Figures, amount, speller
from monitoring.trends.presenters.relatives import Comparison, Week

FEWEST_DAYS = 3


@dataclass(frozen=True)
class Line:
    topic: str
    text: str
    definition: str


def is_quieter(week: Week, figures: Figures) -> bool:
    return any(_is_worse(week, name) for name in (*figures.told, *figures.judged))


def _is_worse(week: Week, name: str) -> bool:
    return week.measures[name].verdict == ("more" if BY_SERIES[name].worse > 0 else "less")


def headline(week: Week, figures: Figures, *, falls: int, in_doubt: bool) -> str:
    """With `in_doubt` it does not reassure, and gives no reason, since that may be an unshared flag."""
    lead, walks = week.measures[figures.lead].verdict, figures.lead == "walk_s"
    if falls:
        return ngettext(
            "The care team has confirmed a fall.", "The care team has confirmed %(n)d falls.", falls
        ) % {"n": falls}
    if week.shared:
        return _("The care team has noticed a change.")
    if week.valid_days < FEWEST_DAYS:
        return _("There is too little data to describe this week.")
    if not week.has_baseline:
        return _("It is too early to say what is usual.")
    if walks and lead == "less":
        return _("Less walking than usual.")
    if is_quieter(week, figures):
        return _("In some ways, a quieter week than usual.")
    in_doubt |= any(week.measures[name].in_doubt for name in (*figures.told, *figures.judged))
    if in_doubt or not any(week.measures[name].verdict for name in figures.judged):
        return _("Here is the week in figures.")
    if lead == "more":
        return _("More walking than usual.") if walks else _("More active than usual.")
    return _("About as active as usual.")


def lines(week: Week, figures: Figures, *, in_doubt: bool) -> list[Line]:
    said = []
    for name in figures.told:
        comparison = week.measures[name]
        if comparison.value is not None and not week.distrusts(name):
            judged = not in_doubt or _is_worse(week, name)
            text = _against_usual(amount(name, comparison.value), comparison, speller(name), judged=judged)
            if comparison.in_doubt:
                text = f"{text} {_('The sensor was unsure on some of these days, so this may be wrong.')}"
            said.append(Line(str(TOPICS[name]), text, _(BY_SERIES[name].definition)))
    return said


def _against_usual(
    opening: str, comparison: Comparison, spell: Callable[[float], str], *, judged: bool
) -> str:
    if comparison.usual is None or comparison.verdict is None:
        return f"{opening}."
    wording = {
        "less": _("%(opening)s, which is less than the usual %(usual)s."),
        "more": _("%(opening)s, which is more than the usual %(usual)s."),
        "usual": _("%(opening)s, much as usual."),
    }[comparison.verdict]
    usual = spell(comparison.usual.median)
    if not judged or (comparison.verdict != "usual" and usual == spell(comparison.value or 0)):
        wording = _("%(opening)s. The usual is %(usual)s.")
    return wording % {"opening": opening, "usual": usual}


def fall_outcome(fall: Fall) -> str:
    """From the form's fixed answers. The note is for the team, and never reaches the family."""
    if fall.family != Family.TOLD:
        return _("A fall was confirmed by the care team.")
    places: dict[str, str] = {
        Place.BEDROOM: _("A fall in their room."),
        Place.BATHROOM: _("A fall in the bathroom or toilet."),
        Place.CORRIDOR: _("A fall in a corridor or on the stairs."),
        Place.SHARED_ROOM: _("A fall in the lounge or dining room."),
        Place.OUTSIDE: _("A fall outdoors."),
    }
    injuries: dict[str, str] = {
        Injury.NONE: _("No injury was found."),
        Injury.MINOR: _("They had a minor injury."),
        Injury.SERIOUS: _("They had a serious injury."),
        Injury.UNKNOWN: _("It is not known whether they were hurt."),
    }
    hospitals: dict[str, str] = {
        Hospital.NO: _("They did not go to hospital."),
        Hospital.SEEN: _("They were seen at hospital, and came back."),
        Hospital.ADMITTED: _("They were admitted to hospital."),
    }
    where = places.get(fall.place, _("A fall was confirmed by the care team."))
    return " ".join(filter(None, (where, injuries.get(fall.injury), hospitals.get(fall.hospital))))
