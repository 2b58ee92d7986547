"""The weeks before an intervention against the weeks after, in words."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.trends import Kind
from analysis.trends.intervention import (
    COMPARED_DAYS,
    FOLLOWED_DAYS,
    LEAST_AFTER,
    LEAST_BEFORE,
    BeforeAfter,
    Verdict,
    Weeks,
    before_and_after,
)
from analysis.trends.series import Series
from monitoring.common.dates import day_words
from monitoring.trends.models import Intervention, Outcome, Review
from monitoring.trends.presenters.figures import Figure, Mark
from monitoring.trends.presenters.labels import LABELS, Label
from monitoring.trends.presenters.record import Record, Span

_CHANGES = (Verdict.HIGHER, Verdict.LOWER)


@dataclass
class Effect:
    record: Record
    intervention: Intervention

    @property
    def label(self) -> Label:
        return LABELS[self.intervention.measure]

    @cached_property
    def onset(self) -> date | None:
        """The first day of the sudden drop that the intervention answers, if it falls in the weeks before."""
        start = self.intervention.start
        onsets = [
            flag.since
            for flag in self.record.flags
            if flag.kind == Kind.SUDDEN_DROP
            and flag.outcome != Outcome.WITHDRAWN
            and flag.review != Review.DISMISSED
            and 0 <= (start - flag.since).days < COMPARED_DAYS
            and (flag.ended is None or flag.ended > start)
        ]
        return max(onsets, default=None)

    @cached_property
    def _series(self) -> Series:
        """Only days of one setup: a change of software or sensor would look like an effect."""
        history = self.record.history.with_fresh_starts(self.record.summary.new_sensors)
        return history.comparable(self.intervention.measure, self.intervention.start)

    @cached_property
    def result(self) -> BeforeAfter:
        record, start = self.record, self.intervention.start
        # With no card for weeks, it is no longer early.
        last_day = max(record.summary.last_day or start, record.status.today - timedelta(days=COMPARED_DAYS))
        return before_and_after(self._series, start, last_day=last_day, onset=self.onset)

    @property
    def method_changed(self) -> bool:
        """Some days of these weeks are left out for having been measured in another way."""
        day, every = self.intervention.start.toordinal(), self.record.history.every[self.intervention.measure]
        weeks = day - COMPARED_DAYS, day + FOLLOWED_DAYS
        return len(self._series.between(*weeks)) < len(every.between(*weeks))

    @property
    def is_compared(self) -> bool:
        return self.result.interval is not None

    @property
    def is_better(self) -> bool:
        better = Verdict.HIGHER if self.label.measure.worse < 0 else Verdict.LOWER
        return self.is_compared and self.result.verdict == better

    @property
    def is_worse(self) -> bool:
        return self.is_compared and self.result.verdict in _CHANGES and not self.is_better

    @property
    def verdict(self) -> str:
        if self.is_compared:
            return _("Better") if self.is_better else _("Worse") if self.is_worse else _("No clear change")
        early = self.result.verdict == Verdict.TOO_EARLY and not (
            self._lacks_days_before or self.method_changed
        )
        return _("Too early") if early else _("Cannot be compared")

    @property
    def _lacks_days_before(self) -> bool:
        """There are too few, and no later card can add any."""
        before, last_day = self.result.before, self.record.summary.last_day
        return (before.days if before else 0) < LEAST_BEFORE and (
            last_day or date.min
        ) >= self.intervention.start

    @property
    def sentence(self) -> str:
        result, label = self.result, self.label
        if self.is_compared and result.before and result.after:
            return _("%(measure)s: median %(before)s before, %(after)s after (%(interval)s).") % {
                "measure": label.title,
                "before": label.amount(result.before.median),
                "after": label.amount(result.after.median),
                "interval": self.interval,
            }
        if self.method_changed:
            return _("The way of measuring changed in these weeks, and too few days were measured alike.")
        if self._lacks_days_before or result.verdict == Verdict.TOO_FEW_BEFORE:
            counts = {"days": result.before.days if result.before else 0, "needed": LEAST_BEFORE}
            if self.onset:
                return (
                    _("Valid days between the drop and its start: %(days)d of the %(needed)d needed.")
                    % counts
                )
            return _("Valid days before its start: %(days)d of the %(needed)d needed.") % counts
        counts = {"days": result.after.days if result.after else 0, "needed": LEAST_AFTER}
        return _("Valid days after its start: %(days)d of the %(needed)d needed.") % counts

    @property
    def interval(self) -> str:
        if self.result.interval is None:
            return ""
        low, high = self.result.interval
        words = {"low": self.label.amount(abs(low)), "high": self.label.amount(abs(high))}
        if low > 0:
            return _("%(low)s to %(high)s more") % words
        return (
            _("%(high)s to %(low)s less") if high < 0 else _("from %(low)s less to %(high)s more")
        ) % words

    @property
    def caution(self) -> str:
        if self.is_better:
            return _("People often recover by themselves, so this does not show the cause.")
        if self.is_worse:
            return _("It may have been worse still without it, so this does not show the cause.")
        return (
            _("A small effect, or a decline that was halted, looks like this too.")
            if self.is_compared
            else ""
        )

    @property
    def sides(self) -> list[tuple[str, Figure, str]]:
        """For before and after: a title, the median, and which days those were."""
        figures, measure = self.record.figures, self.label.measure

        def side(title: str, weeks: Weeks | None) -> tuple[str, Figure, str]:
            if weeks is None:
                return title, figures.on(measure, None), _("No valid day")
            words = {"first": day_words(weeks.first), "last": day_words(weeks.last), "days": weeks.days}
            pattern = ngettext("%(days)d day, %(first)s", "%(days)d days, %(first)s to %(last)s", weeks.days)
            rows = [row for row in self.record.rows_in(Span(weeks.first, weeks.last)) if row["valid"]]
            return title, figures.over(measure, rows, weeks.median), pattern % words

        return [side(_("Median before"), self.result.before), side(_("Median after"), self.result.after)]

    @property
    def marks(self) -> list[Mark]:
        """Those of the two medians, for wherever `sentence` gives them."""
        sides = self.sides if self.is_compared else ()
        return list({mark.code: mark for _title, figure, _days in sides for mark in figure.marks}.values())

    @property
    def usual(self) -> str:
        """Shown beside the result, since a gain may still fall short of it."""
        before = self.result.before
        span = self.record.summary.span_on(
            self.intervention.measure, before.first if before else self.intervention.start
        )
        return self.label.usual(span.usual) if span else ""

    def levels(self) -> list[dict[str, Any]]:
        """The two medians, for the chart."""
        sides = (self.result.before, self.result.after) if self.is_compared else ()
        return [{"first": each.first, "last": each.last, "value": each.median} for each in sides if each]
