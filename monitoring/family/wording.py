"""A week in plain sentences. It says "as usual" only when there is no flag and no doubt."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext, ngettext_lazy

from analysis.measures import BY_SERIES
from monitoring.falls.models import Fall, Family, Hospital, Injury, Place
from monitoring.family.figures import TOPICS, Figures, is_time, speller
from monitoring.trends.presenters.relatives import Comparison, Week

FEWEST_DAYS = 3

# A day's amount, by its verdict against the usual.
_NONE = {
    "": gettext_lazy("Little or none."),
    "less": gettext_lazy("Little or none, which is less than the usual %(usual)s."),
    "more": gettext_lazy("Little or none, which is more than the usual %(usual)s."),
    "usual": gettext_lazy("Little or none, much as usual."),
}
_TIME = {
    "": gettext_lazy("About %(time)s a day."),
    "less": gettext_lazy("About %(time)s a day, which is less than the usual %(usual)s."),
    "more": gettext_lazy("About %(time)s a day, which is more than the usual %(usual)s."),
    "usual": gettext_lazy("About %(time)s a day, much as usual."),
}
_COUNT = {
    "": ngettext_lazy("About once a day.", "About %(count)d times a day.", "count"),
    "less": ngettext_lazy(
        "About once a day, which is less than the usual %(usual)s.",
        "About %(count)d times a day, which is less than the usual %(usual)s.",
        "count",
    ),
    "more": ngettext_lazy(
        "About once a day, which is more than the usual %(usual)s.",
        "About %(count)d times a day, which is more than the usual %(usual)s.",
        "count",
    ),
    "usual": ngettext_lazy(
        "About once a day, much as usual.", "About %(count)d times a day, much as usual.", "count"
    ),
}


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
            text = _against_usual(name, comparison.value, comparison, judged=judged)
            if comparison.in_doubt:
                text += " " + _("The sensor was unsure on some of these days, so this may be wrong.")
            said.append(Line(str(TOPICS[name]), text, _(BY_SERIES[name].definition)))
    return said


def _against_usual(measure: str, value: float, comparison: Comparison, *, judged: bool) -> str:
    spell = speller(measure)
    if comparison.usual is None or comparison.verdict is None:
        return _amount(measure, value)
    usual = spell(comparison.usual.median)
    if judged and (comparison.verdict == "usual" or usual != spell(value)):
        return _amount(measure, value, comparison.verdict, usual)
    return _amount(measure, value) + " " + _("The usual is %(usual)s.") % {"usual": usual}


def _amount(measure: str, value: float, verdict: str = "", usual: str = "") -> str:
    """A sentence such as "About 40 min a day, much as usual"."""
    spell = speller(measure)
    sentences = _NONE if spell(value) == spell(0) else _TIME if is_time(measure) else _COUNT
    return sentences[verdict] % {"time": spell(value), "count": round(value), "usual": usual}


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
