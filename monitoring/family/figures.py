"""Which figures describe a resident to their family: walking, or what they do instead."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext_lazy

from analysis.measures import BY_SERIES, Unit
from analysis.trends.index import NON_WALKER_PARTS, WALKER_PARTS
from analysis.trends.measures import WATCHED
from monitoring.common.templatetags.display import duration, number
from monitoring.trends.presenters.relatives import Week

TOPICS = {name: gettext_lazy(measure.relatives) for name, measure in BY_SERIES.items() if measure.relatives}


@dataclass(frozen=True)
class Figures:
    told: tuple[str, ...]
    """The measures that get a line. The first is charted."""
    judged: tuple[str, ...]
    """The amounts of activity that the headline rests on."""

    @property
    def lead(self) -> str:
        return self.told[0]


_WALKING = Figures(tuple(name for name in TOPICS if name not in NON_WALKER_PARTS), WALKER_PARTS)
_SEATED = Figures(tuple(name for name in TOPICS if name in NON_WALKER_PARTS), NON_WALKER_PARTS)
_IN_BED = Figures(("moving_s",), ("moving_s",))


def figures_for(week: Week) -> Figures:
    """Chosen by what they usually do, so somebody who has just stopped walking keeps the walking figures."""

    def enough(measure: str) -> bool:
        seen = week.measures[measure]
        if week.distrusts(measure):
            return False
        if seen.usual:
            return seen.measurable
        return seen.value is None or seen.value >= WATCHED[measure].min_usual

    if enough("walk_s"):
        return _WALKING
    return _SEATED if enough("out_of_bed_s") else _IN_BED


def is_time(measure: str) -> bool:
    return BY_SERIES[measure].unit is Unit.DURATION


def speller(measure: str) -> Callable[[float], str]:
    return rounded_time if is_time(measure) else number


def rounded_time(seconds: float) -> str:
    step_s = 300 if seconds >= 3600 else 60
    return duration(round(seconds / step_s) * step_s)
