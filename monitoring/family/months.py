"""The last six months: the median day of each, and one sentence about them."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.utils.translation import gettext as _

from analysis.trends import History
from monitoring.common.dates import date_words
from monitoring.common.months import month_after, months_to
from monitoring.family.chart import Chart, chart_of
from monitoring.family.figures import TOPICS, rounded_time
from monitoring.trends.presenters.relatives import NOTICEABLE

MONTHS = 6
FEWEST_DAYS = 7
"""A month with fewer valid days has no bar."""
_CARDS_IN_BY_DAY = 20
"""Before this day, a month that has no bar yet is left out of the picture."""


@dataclass(frozen=True)
class Months:
    chart: Chart
    sentence: str
    caveat: str


def months_of(history: History, measure: str, today: date, *, in_doubt: bool) -> Months | None:
    """With `in_doubt` it gives figures and no reassurance: a month's median can hide its last week.

    Days on which the figure is unsure are left out.
    """
    series = history.every[measure]
    series = series[~np.isin(series.days, history.unsure[measure])]
    comparable = history.comparable(measure, today, sure=True)
    typical: dict[date, float | None] = {}
    alike: dict[date, float] = {}
    for first, last in months_to(today, MONTHS + 1):
        values, same = (
            each.between(first.toordinal(), last.toordinal()).values for each in (series, comparable)
        )
        if len(same) >= FEWEST_DAYS:
            typical[first] = alike[first] = float(np.median(same))
        else:
            typical[first] = float(np.median(values)) if len(values) >= FEWEST_DAYS else None
    this_month = month_after(today, 0)
    too_soon = typical[this_month] is None and today.day < _CARDS_IN_BY_DAY
    del typical[this_month if too_soon else min(typical)]
    chart = chart_of(measure, typical)
    if chart is None:
        return None
    compared = {month: alike[month] for month in typical if month in alike}
    caveat = ""
    if any(value is not None and month not in compared for month, value in typical.items()):
        caveat = _("The way of measuring has changed in these months, so only the later ones are compared.")
    return Months(chart, _sentence(measure, compared, in_doubt=in_doubt), caveat)


def _sentence(measure: str, typical: dict[date, float], *, in_doubt: bool) -> str:
    if len(typical) < 2:
        return _("It is too early to compare one month with another.")
    first, *between, last = typical
    lowest = min(between, key=typical.__getitem__, default=first)
    highest = max(between, key=typical.__getitem__, default=first)

    def less(month: date, than: date) -> bool:
        differs = rounded_time(typical[month]) != rounded_time(typical[than])
        return differs and typical[month] < (1 - NOTICEABLE) * typical[than]

    turn = lowest
    if less(lowest, first) and less(lowest, last):
        wording = _(
            "%(topic)s went down from about %(a)s a day in %(first)s to %(b)s in %(turn)s, "
            "and was %(c)s in %(last)s."
        )
    elif less(last, first):
        wording = _("%(topic)s has gone down from about %(a)s a day in %(first)s to %(c)s in %(last)s.")
    elif less(last, highest):
        turn = highest
        wording = _("%(topic)s was about %(a)s a day in %(first)s, %(b)s in %(turn)s, and %(c)s in %(last)s.")
    elif in_doubt:
        wording = _("%(topic)s was about %(a)s a day in %(first)s, and %(c)s in %(last)s.")
    elif less(first, last):
        wording = _("%(topic)s has gone up from about %(a)s a day in %(first)s to %(c)s in %(last)s.")
    else:
        wording = _("%(topic)s has stayed much the same from %(first)s to %(last)s, at about %(c)s a day.")
    months = {"first": first, "turn": turn, "last": last}
    amounts = {key: rounded_time(typical[month]) for key, month in zip("abc", months.values(), strict=True)}
    names = {key: date_words(month, "F") for key, month in months.items()}
    return wording % {"topic": TOPICS[measure], **amounts, **names}
