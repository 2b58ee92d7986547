"""Periodic reviews and timed tests, as charts and as a list."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from monitoring.accounts.models import User
from monitoring.trends.models import Katz
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.scales import SCALES, Result, Scale


@dataclass(frozen=True)
class ScaleChart:
    scale: Scale
    results: list[Result]
    """Those in the span, after the one that stood when it began."""

    @property
    def latest(self) -> Result:
        return self.results[-1]

    @property
    def data(self) -> dict[str, Any]:
        points = [{"date": each.date, "value": each.value, "text": each.text} for each in self.results]
        return {"title": self.scale.title, "limits": self.scale.limits, "points": points}


def scale_charts(record: Record, span: Span) -> list[ScaleChart]:
    charts = []
    for scale in SCALES.values():
        known = [each for each in record.results if each.scale is scale and each.date <= span.last]
        earlier = sum(each.date < span.first for each in known)
        if known:
            charts.append(ScaleChart(scale, known[max(earlier - 1, 0) :]))
    return charts


@dataclass(frozen=True)
class ReviewLine:
    """A review with the timed tests that were typed with it, or a timed test from the bedside."""

    results: list[Result]

    @property
    def date(self) -> date:
        return self.results[0].date

    @property
    def author(self) -> User | None:
        return self.results[0].row.author

    @property
    def review(self) -> Katz | None:
        return next((each.row for each in self.results if isinstance(each.row, Katz)), None)


def lines_of(results: list[Result]) -> list[ReviewLine]:
    together = defaultdict(list)
    for each in results:
        together[each.date, each.row.created_at].append(each)
    return list(map(ReviewLine, together.values()))


def review_lines(record: Record, span: Span) -> list[ReviewLine]:
    """The newest first, ending with the review that stood when the span began."""
    lines = lines_of(record.results)[::-1]
    within = [line for line in lines if line.date in span]
    if any(line.review and line.date == span.first for line in within):
        return within
    return within + [line for line in lines if line.review and line.date < span.first][:1]
