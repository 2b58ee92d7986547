"""The numbers behind the charts, as plain JSON. static/js/charts.js draws them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from analysis.measures import MEASURES, Measure, Mobility, Summarised
from analysis.trends.series import Values
from monitoring.trends.presenters.caveats import doubt_words, setup_words, sitting_words, version_words
from monitoring.trends.presenters.clinicians import chart_choice, chart_marks
from monitoring.trends.presenters.clinicians.chart_choice import CHARTED, keys_of
from monitoring.trends.presenters.clinicians.index import IndexChart
from monitoring.trends.presenters.clinicians.reviews import ScaleChart, scale_charts
from monitoring.trends.presenters.clinicians.tiles import ALWAYS, MOST_LEADING, Tile, leading, tiles
from monitoring.trends.presenters.clinicians.week import Panel, Week
from monitoring.trends.presenters.figures import Figure
from monitoring.trends.presenters.labels import LABELS, Label
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.rows import Row

BRIDGED_DAYS = 2
_TRIPS = ("night_exits", "exits")
"""The same trips, by date and by night. Only one is listed: the first if it is flagged or treated."""
_HOURS = ("lie", "sit", "stand", "walk", "wear")


class Charts:
    def __init__(
        self, record: Record, span: Span, measures: Iterable[str] = CHARTED, *, as_of: date = date.max
    ) -> None:
        """The figures are those of the last week with a valid day, up to `as_of`."""
        self.record, self.span, self._asked_for = record, span, list(measures)
        self.week = Week(record, span, as_of)
        self.rows, self.week_end, self.days = self.week.days, self.week.end, span.ordinals()
        self._dated: dict[bool, list[Row | None]] = {}

    @cached_property
    def index(self) -> IndexChart:
        return IndexChart(self.record, self.span, self.week_end)

    @cached_property
    def _mobility(self) -> Mobility:
        return chart_choice.mobility(self.record, self.span)

    def _values(self, key: str) -> Iterator[float | None]:
        return (row[key] for row in self.week.rows_of(MEASURES[key]))

    @cached_property
    def _known(self) -> list[str]:
        return [key for key in self._asked_for if any(value is not None for value in self._values(key))]

    @cached_property
    def _singled_out(self) -> set[str]:
        if self._asked_for != list(CHARTED):
            return set(self._asked_for)
        treated = keys_of([each.measure for each in self.record.interventions])
        return {*chart_choice.flagged_measures(self.record), *treated}

    @cached_property
    def _never_done(self) -> list[str]:
        """These would be a flat line of zeros."""
        walks = self._mobility is Mobility.WALKS
        return [
            key
            for key in self._known
            if key not in self._singled_out
            and ((MEASURES[key].of_walking and not walks) or not any(self._values(key)))
        ]

    @property
    def never_done_titles(self) -> list[str]:
        labels = (Label(MEASURES[key]) for key in self._never_done if key not in ALWAYS)
        return [label.title for label in labels if label.is_amount]

    @cached_property
    def panels(self) -> list[Panel]:
        """Those that are flagged come first."""
        keys = [key for key in self._known if key in ALWAYS or key not in self._never_done]
        if set(_TRIPS) <= set(keys):
            keys.remove(_TRIPS[_TRIPS[0] in self._singled_out])
        return sorted((self.week.panel(MEASURES[key]) for key in keys), key=lambda panel: not panel.flagged)

    @cached_property
    def first_panels(self) -> list[Panel]:
        by_key = {panel.measure: panel for panel in self.panels}
        done = [key for key in self._known if key not in self._never_done and key in by_key]
        return [by_key[key] for key in chart_choice.first_measures(self.record, self.span, done)]

    def panels_for(self, key: str) -> list[Panel]:
        """The panel of a measure that the reader asks for, unless it is unknown or already drawn."""
        drawn = any(panel.measure == key for panel in self.first_panels)
        return [self.week.panel(MEASURES[key])] if key in self._known and not drawn else []

    @property
    def other_panels(self) -> list[Panel]:
        return [panel for panel in self.panels if panel not in self.first_panels]

    @property
    def watched_panels(self) -> list[Panel]:
        return [panel for panel in self.panels if panel.is_watched]

    @property
    def tiles(self) -> list[Tile]:
        """The figures that are always shown, less those that head a chart."""
        charted = [panel.measure for panel in self.first_panels]
        room = MOST_LEADING - len(charted) - self.index.exists
        return tiles([key for key in ALWAYS if key not in charted], self.week.figure, room)

    @cached_property
    def _columns(self) -> list[Measure]:
        return [MEASURES[key] for key in ("wear_s", *leading(self._mobility))]

    @property
    def column_labels(self) -> list[Label]:
        return list(map(Label, self._columns))

    def table(self, days: Iterable[Row]) -> list[tuple[Row, list[Figure]]]:
        """Each day with its figures, and those of the night that follows it."""
        figures = self.record.figures

        def cell(measure: Measure, day: Row) -> Figure:
            return figures.on(measure, self._on_each_date(measure)[(day["date"] - self.span.first).days])

        return [(day, [cell(measure, day) for measure in self._columns]) for day in days]

    def _line(self, values: Values, decimals: int) -> list[float | None]:
        """A line may bridge two days without data, but never runs on into a gap."""
        valid = np.append(self.record.history.days, np.iinfo(np.int64).max)
        soon = valid[np.searchsorted(valid, self.days)] - self.days <= BRIDGED_DAYS
        return [
            None if value != value else value
            for value in np.where(soon, values, np.nan).round(decimals).tolist()
        ]

    @cached_property
    def scales(self) -> list[ScaleChart]:
        return scale_charts(self.record, self.span)

    @property
    def sitting_words(self) -> str:
        return sitting_words(self.rows) if any(row["wear_s"] for row in self.rows) else ""

    @property
    def doubts(self) -> list[str]:
        """Changes of version are given for all the days, since the baseline may lie before the span."""
        changes = [
            each for each in self.record.summary.changes if each.what != "analysis" and each.date in self.span
        ]
        unsaid = [each for each in changes[-2:] if each != self.record.status.setup_change]
        doubts = (version_words(self.record.rows), *map(setup_words, unsaid), doubt_words(self.rows))
        return [words for words in doubts if words]

    @cached_property
    def _marks(self) -> list[chart_marks.Mark]:
        return chart_marks.marks(self.record, self.span)

    @property
    def mark_kinds(self) -> list[tuple[str, str]]:
        present = {mark["kind"] for mark in self._marks}
        return [(kind, str(title)) for kind, title in chart_marks.KINDS.items() if kind in present]

    def _on_each_date(self, measure: Measure) -> list[Row | None]:
        """The days or the nights, with None for a date that has none."""
        if measure.nightly not in self._dated:
            rows = {row["date"]: row for row in self.week.rows_of(measure)}
            self._dated[measure.nightly] = list(map(rows.get, self.span.dates()))
        return self._dated[measure.nightly]

    def _column(self, name: str, of: Measure = MEASURES["wear_s"]) -> list[Any]:
        return [row[name] if row else None for row in self._on_each_date(of)]

    def data(self, drawn: Sequence[Panel] | None = None) -> dict[str, Any]:
        """For these measures' charts, or for all that were asked for."""
        index, drawn = self.index, self.panels if drawn is None else drawn
        return {
            "first": self.span.first,
            "valid": self._column("valid"),
            "excluded": self._column("excluded"),
            "dayUrl": reverse("trends:day", args=[self.record.patient.id, self.span.first]),
            "measures": {panel.measure: self._measure(panel.figure.label) for panel in drawn},
            "hours": {name: self._column(f"{name}_s") for name in _HOURS},
            "index": self._line(index.values, 0),
            "indexBreaks": index.breaks,
            "indexMeasures": keys_of(list(index.parts)),
            "parts": {LABELS[name].title: self._line(part, 0) for name, part in index.parts.items()},
            "scales": {each.scale.key: each.data for each in self.scales},
            "flags": chart_marks.flag_bars(self.record, self.span),
            "marks": self._marks,
            "words": chart_words(),
        }

    def _measure(self, label: Label) -> dict[str, Any]:
        measure, figures = label.measure, self.record.figures
        is_total = measure.summarised is Summarised.TOTAL
        marked = {
            at: [str(mark.sentence) for mark in marks]
            for at, row in enumerate(self._on_each_date(measure))
            if row and (marks := figures.marks(measure, [row]))
        }
        return {
            "values": self._column(measure.key, measure),
            "counted": self._column("valid", measure),
            "marked": marked,
            "nightly": measure.nightly,
            "unit": measure.unit.name.lower(),
            "pattern": label.pattern,
            "decimals": measure.unit.decimals,
            "weekly": [] if is_total else self._line(self.week.series(measure).weekly(self.days), 3),
            "usual": [
                {
                    "first": max(baseline.start, self.span.first),
                    "last": min(baseline.end - timedelta(days=1), self.span.last),
                    "low": baseline.usual.low,
                    "high": baseline.usual.high,
                }
                for baseline in self.record.summary.spans.get(measure.series, ())
                if self.span.touches(baseline.start, baseline.end - timedelta(days=1))
            ],
        }


def chart_words() -> dict[str, str]:
    return {
        "hours": _("{h} h"),
        "hoursMinutes": _("{h} h {m} min"),
        "minutes": _("{m} min"),
        "seconds": _("{s} s"),
        "week": _("Week to this day: {amount}"),
        "invalid": _("Not worn long enough: left out of trends"),
        "percent": _("{measure}: {percent}% of usual"),
        "nightAfter": _("The night that followed: {amount}"),
        "trip": _("Out of bed at {time} for {length}"),
        "excluded": _("Away: left out of trends"),
        "index": _("Autonomy index: {value}"),
        "amount": _("{name}: {amount}"),
        **{name: Label(MEASURES[f"{name}_s"]).title for name in _HOURS},
        "not-worn": _("Not worn"),
        "missing": _("No data"),
        "transition": _("Transitions"),
    }
