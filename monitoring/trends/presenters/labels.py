"""A measure's words and amounts, in the reader's language."""

from dataclasses import dataclass

from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.measures import BY_SERIES, Measure, Summarised, Unit
from analysis.trends import Usual
from monitoring.common.templatetags.display import NO_DATA, duration, number

_WITH_UNIT = {
    Unit.SPEED: gettext_lazy("%s m/s"),
    Unit.SECONDS: gettext_lazy("%s s"),
    Unit.CADENCE: gettext_lazy("%s steps a minute"),
    Unit.ENERGY: gettext_lazy("%s MET-min"),
}
_WORSE = {-1: gettext_lazy("Less is worse."), 1: gettext_lazy("More is worse.")}
_SUMMARISED = {
    Summarised.MEDIAN: gettext_lazy("Over several days it is the median of those that count in trends."),
    Summarised.SCALED_MEDIAN: gettext_lazy(
        "Over several days it is the median of those that count in trends, "
        "each first scaled to the resident's usual hours of wear."
    ),
    Summarised.WHOLE_DAY_MEDIAN: gettext_lazy(
        "Over several days it is the median of those that count in trends and were worn for 22 hours."
    ),
    Summarised.TOTAL: gettext_lazy("Over several days it is the total, whether or not the sensor was worn."),
}


@dataclass(frozen=True)
class Label:
    measure: Measure

    @property
    def title(self) -> str:
        return _(self.measure.name)

    @property
    def explanation(self) -> tuple[str, ...]:
        """The definition, then which way is worse and how days are summarised."""
        measure = self.measure
        sentences = (
            _(measure.definition),
            _("A night runs from noon to noon, and has the date of its evening.") if measure.nightly else "",
            _WORSE.get(measure.worse, ""),
            _SUMMARISED[measure.summarised],
            format_html(_("Its name in exports is <code>{key}</code>."), key=measure.key),
        )
        return tuple(str(sentence) for sentence in sentences if sentence)

    @property
    def is_amount(self) -> bool:
        return self.measure.unit in (Unit.DURATION, Unit.COUNT)

    @property
    def pattern(self) -> str:
        """Puts the unit after a number."""
        return str(_WITH_UNIT.get(self.measure.unit, "%s"))

    def bare(self, value: float) -> str:
        """A median of counts can end in a half, which is shown where rounding it would mislead."""
        unit = self.measure.unit
        if unit is Unit.DURATION:
            return duration(value)
        is_half = unit is Unit.COUNT and value < 10 and value % 1 == 0.5
        return number(value, unit.decimals + is_half)

    def amount(self, value: float | None) -> str:
        return NO_DATA if value is None else self.pattern % self.bare(value)

    def usual_parts(self, usual: Usual, *, beside: float | None = None) -> tuple[str, str]:
        """Such as "41 min" and "(35 to 48)". Beside another amount in minutes, the unit is not repeated."""
        values = (usual.median, usual.low, usual.high)
        median, low, high = map(self.bare, values)
        if self.measure.unit is Unit.DURATION and _in_minutes(usual.median):
            low, high = number(usual.low / 60), number(usual.high / 60)
            if beside is not None and _in_minutes(beside):
                median = number(usual.median / 60)
        return median, "" if low == high else _("(%(low)s to %(high)s)") % {"low": low, "high": high}

    def usual(self, usual: Usual, *, beside: float | None = None) -> str:
        return " ".join(self.usual_parts(usual, beside=beside)).strip()


def _in_minutes(seconds: float) -> bool:
    return 60 <= seconds < 59.5 * 60


LABELS = {series: Label(measure) for series, measure in BY_SERIES.items()}
"""The watched measures, by the name that evidence, baselines and interventions store."""
