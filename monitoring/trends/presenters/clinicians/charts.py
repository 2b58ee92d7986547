"""The numbers behind the charts, as plain JSON. static/js/charts.js draws them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from analysis.trends.measures import WATCHED
from analysis.trends.series import Series, Values
from monitoring.trends.models import Katz, Review
from monitoring.trends.presenters.caveats import orientation_words, setup_words, sitting_words, version_words
from monitoring.trends.presenters.clinicians import chart_choice, chart_marks
from monitoring.trends.presenters.clinicians.chart_choice import (
    CHARTED,
    NIGHTLY,
    OF_THE_NIGHT,
    WALKING,
    Mobility,
)
from monitoring.trends.presenters.clinicians.index import IndexChart
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.presenters.wording import LABELS, day_words, goes_on
from monitoring.trends.rows import Row

BRIDGED_DAYS = 2


@dataclass(frozen=True)
class Panel:
    """One measure's heading: its last week against the usual."""

    measure: str
    title: str
    value: str | None
    usual: tuple[str, str] | None
    """The median and the range."""
    percent: int | None
    flagged: bool
    latest: tuple[str, str] | None
    """The last day's figure and which day it is, while there are too few days for a week's."""
    remark: str

    @property
    def is_watched(self) -> bool:
        """It has a usual range, or will have one."""
        measure = WATCHED.get(self.measure)
        return self.usual is not None or (measure is not None and measure.fallback_for is None)


class Charts:
    def __init__(
        self, record: Record, span: Span, measures: Iterable[str] = CHARTED, *, as_of: date = date.max
    ) -> None:
        """The headings tell of the last week with a valid day, up to `as_of`."""
        self.record, self.span, self._asked_for = record, span, list(measures)
        self.rows = record.rows_in(span)
        self.days = span.ordinals()
        self.week_end: date | None = max(
            (row["date"] for row in self.rows if row["valid"] and row["date"] <= as_of), default=None
        )

    @cached_property
    def nights(self) -> list[Row]:
        return self.record.nights_in(self.span)

    @cached_property
    def index(self) -> IndexChart:
        return IndexChart(self.record, self.span, self.week_end)

    @cached_property
    def walks(self) -> bool:
        return chart_choice.mobility(self.record, self.span) == Mobility.WALKS

    def _rows_of(self, name: str) -> list[Row]:
        return self.nights if name in NIGHTLY else self.rows

    @cached_property
    def _known(self) -> list[str]:
        known = [
            name for name in self._asked_for if any(row[name] is not None for row in self._rows_of(name))
        ]
        needed = self._singled_out
        if "speed_mps" in known and "cadence_spm" in known and "cadence_spm" not in needed:
            known.remove("cadence_spm")
        if "exits" in known and "night_exits" in known:
            # The picture shows each night's trips, while flags count those of each date.
            known.remove("exits" if "night_exits" in needed else "night_exits")
        return known

    @cached_property
    def _singled_out(self) -> set[str]:
        if self._asked_for != list(CHARTED):
            return set(self._asked_for)
        return {
            *chart_choice.flagged_measures(self.record),
            *(each.measure for each in self.record.interventions),
        }

    @cached_property
    def never_done(self) -> list[str]:
        """They get no flat line of zeros."""
        idle = () if self.walks else WALKING
        return [
            name
            for name in self._known
            if name not in self._singled_out
            and (name in idle or not any(row[name] for row in self._rows_of(name)))
        ]

    @property
    def never_done_titles(self) -> list[str]:
        return [str(LABELS[name].title).lower() for name in self.never_done if LABELS[name].is_amount]

    @cached_property
    def measures(self) -> list[str]:
        return [name for name in self._known if name not in self.never_done]

    def _series(self, name: str) -> Series:
        if name in WATCHED:
            return self.record.history.every[name]
        rows = [row for row in self._rows_of(name) if row["valid"] and row[name] is not None]
        days = np.array([row["date"].toordinal() for row in rows], np.int64)
        return Series(days, np.array([row[name] for row in rows], np.float64))

    def _line(self, values: Values, decimals: int) -> list[float | None]:
        """A line may bridge two days without data, but never runs on into a gap."""
        valid = np.append(self.record.history.days, np.iinfo(np.int64).max)
        soon = valid[np.searchsorted(valid, self.days)] - self.days <= BRIDGED_DAYS
        return [
            None if value != value else value
            for value in np.where(soon, values, np.nan).round(decimals).tolist()
        ]

    @cached_property
    def panels(self) -> list[Panel]:
        """What is flagged comes first."""
        upheld = [flag for flag in self.record.flags if flag.review != Review.DISMISSED]
        current = self.week_end == self.record.summary.last_valid_day
        flagged = {
            piece.measure for flag in upheld if current for piece in flag.pieces if goes_on(piece, flag)
        }
        order = sorted(self.measures, key=lambda name: name not in flagged)
        return [self._panel(name, name in flagged) for name in order]

    @cached_property
    def first_panels(self) -> list[Panel]:
        by_name = {panel.measure: panel for panel in self.panels}
        return [by_name[name] for name in chart_choice.first_measures(self.record, self.span, self.measures)]

    @property
    def night_panels(self) -> list[Panel]:
        return [
            each for each in self.panels if each not in self.first_panels and each.measure in OF_THE_NIGHT
        ]

    @property
    def other_panels(self) -> list[Panel]:
        return [
            each for each in self.panels if each not in self.first_panels and each.measure not in OF_THE_NIGHT
        ]

    @property
    def nights_matter(self) -> bool:
        return any(panel.measure in OF_THE_NIGHT and panel.flagged for panel in self.first_panels)

    def _panel(self, name: str, flagged: bool) -> Panel:
        label, end = LABELS[name], self.week_end or self.span.last
        weekly = float(self._series(name).weekly(np.array([end.toordinal()]))[0])
        value = None if np.isnan(weekly) else weekly
        baseline = self.record.summary.span_on(name, end)
        percent = None
        if value is not None and baseline and baseline.usual.median and baseline.measurable:
            percent = round(100 * value / baseline.usual.median)
        return Panel(
            measure=name,
            title=str(label.title),
            value=None if value is None else label.amount(value),
            usual=label.usual_parts(baseline.usual) if baseline else None,
            percent=percent,
            flagged=flagged,
            latest=self._latest(name) if value is None else None,
            remark=str(label.remark),
        )

    def _latest(self, name: str) -> tuple[str, str]:
        row = next(row for row in self._rows_of(name)[::-1] if row[name] is not None)
        when = _("on %s") if row["valid"] else _("on %s, left out of trends")
        return LABELS[name].amount(row[name]), when % day_words(row["date"])

    @property
    def katz(self) -> list[Katz]:
        return self.record.katz_in(self.span)

    @property
    def sitting_words(self) -> str:
        return sitting_words(self.rows) if any(row["wear_s"] for row in self.rows) else ""

    @property
    def doubts(self) -> list[str]:
        """Versions are told for all the days, since the baseline may lie before the span."""
        changes = [
            each for each in self.record.summary.changes if each.what != "analysis" and each.date in self.span
        ]
        unsaid = [each for each in changes[-2:] if each != self.record.status.setup_change]
        doubts = (version_words(self.record.rows), *map(setup_words, unsaid), orientation_words(self.rows))
        return [words for words in doubts if words]

    @cached_property
    def _marks(self) -> list[chart_marks.Mark]:
        return chart_marks.marks(self.record, self.span)

    @property
    def mark_kinds(self) -> list[tuple[str, str]]:
        present = {mark["kind"] for mark in self._marks}
        return [(kind, str(title)) for kind, title in chart_marks.KINDS.items() if kind in present]

    @cached_property
    def _on_each_date(self) -> dict[bool, list[Row | None]]:
        """Days under False and nights under True, with None for a date that has none."""
        dates = self.span.dates()
        nights = self.nights if NIGHTLY & {*self._asked_for} else []
        return {
            nightly: list(map({row["date"]: row for row in rows}.get, dates))
            for nightly, rows in ((False, self.rows), (True, nights))
        }

    def _column(self, name: str, *, nightly: bool = False) -> list[Any]:
        return [row[name] if row else None for row in self._on_each_date[nightly]]

    def data(self) -> dict[str, Any]:
        index = self.index
        return {
            "first": self.span.first,
            "valid": self._column("valid"),
            "wholeNight": self._column("valid", nightly=True),
            "excluded": self._column("excluded"),
            "dayUrl": reverse("trends:day", args=[self.record.patient.id, self.span.first]),
            "measures": {name: self._measure(name) for name in self.measures},
            "hours": {name: self._column(f"{name}_s") for name in ("lie", "sit", "stand", "walk", "wear")},
            "index": self._line(index.values, 0),
            "indexBreaks": index.breaks,
            "indexMeasures": list(index.parts),
            "parts": {str(LABELS[name].title): self._line(part, 0) for name, part in index.parts.items()},
            "katz": [{"date": each.date, "score": each.score} for each in self.katz[::-1]],
            "flags": chart_marks.flag_bars(self.record, self.span),
            "marks": self._marks,
            "words": chart_words(),
        }

    def _measure(self, name: str) -> dict[str, Any]:
        return {
            "values": self._column(name, nightly=name in NIGHTLY),
            "nightly": name in NIGHTLY,
            "unit": LABELS[name].unit,
            "decimals": LABELS[name].decimals,
            "weekly": self._line(self._series(name).weekly(self.days), 2),
            "usual": [
                {
                    "first": max(baseline.start, self.span.first),
                    "last": min(baseline.end - timedelta(days=1), self.span.last),
                    "low": baseline.usual.low,
                    "high": baseline.usual.high,
                }
                for baseline in self.record.summary.spans.get(name, ())
                if self.span.touches(baseline.start, baseline.end - timedelta(days=1))
            ],
        }


def chart_words() -> dict[str, str]:
    return {
        "hours": _("{h} h"),
        "hoursMinutes": _("{h} h {m} min"),
        "minutes": _("{m} min"),
        "seconds": _("{s} s"),
        "week": _("Week to this day"),
        "invalid": _("Not worn long enough: left out of trends"),
        "partOfNight": _("At least: only part of the night was seen"),
        "nightAfter": _("The night that followed"),
        "trip": _("Out of bed at {time} for {length}"),
        "excluded": _("Away: left out of trends"),
        "index": _("Autonomy index"),
        "katz": _("Katz score"),
        "wear": _("Worn"),
        "walk": _("Walking"),
        "stand": _("Standing"),
        "sit": _("Sitting"),
        "lie": _("Lying"),
        "not-worn": _("Not worn"),
        "missing": _("No data"),
        "transition": _("Transitions"),
    }
