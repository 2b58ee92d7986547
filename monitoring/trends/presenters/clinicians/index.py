"""The autonomy index over a span of days, and in words what it is made of."""

from datetime import date

import numpy as np
from django.utils.translation import gettext as _

from analysis.trends.index import NON_WALKER_PARTS, autonomy_index
from analysis.trends.index_scale import index_scale
from analysis.trends.series import Values
from monitoring.common.dates import day_words
from monitoring.trends.presenters.labels import LABELS
from monitoring.trends.presenters.record import Record, Span


class IndexChart:
    def __init__(self, record: Record, span: Span, week_end: date | None) -> None:
        scale = index_scale(record.summary.spans, (period.start for period in record.periods))
        index = autonomy_index(record.history, scale.spans, span.ordinals())
        known = np.flatnonzero(np.isfinite(index.values))
        self.values, self.parts, self.exists = index.values, index.parts, bool(len(known))
        self.made_of = index.made_of(int(known[-1])) if self.exists else []
        self.carried_from = scale.kept_since(week_end or span.last)
        self.breaks = [*scale.renewed, *(change.date for change in record.summary.changes)]
        self._has_baseline = bool(record.summary.baselines)
        self._at = (week_end - span.first).days if week_end else None

    def _in_last_week(self, values: Values) -> int | None:
        value = np.nan if self._at is None else values[self._at]
        return None if np.isnan(value) else round(value)

    @property
    def value(self) -> int | None:
        return self._in_last_week(self.values)

    @property
    def part_values(self) -> list[tuple[str, int | None]]:
        return [(LABELS[name].title, self._in_last_week(self.parts[name])) for name in self.made_of]

    @property
    def explanation(self) -> str:
        """Its parts are percentages, so they are given here and not under the measures' own names."""
        parts = (
            _("%(measure)s: %(percent)d%% of usual.") % {"measure": title, "percent": percent}
            for title, percent in self.part_values
            if percent is not None
        )
        return " ".join(parts)

    @property
    def words(self) -> str:
        if not self.exists:
            return (
                _("There is no autonomy index for these weeks: it needs a baseline.")
                if self._has_baseline
                else ""
            )
        titles = ", ".join(LABELS[name].title for name in self.made_of)
        if self.made_of[0] in NON_WALKER_PARTS:
            words = _(
                "As this resident does not walk, the autonomy index is made of these figures, "
                "as a percentage of their usual: %s."
            )
        else:
            words = _(
                "The autonomy index is the mean of these figures, each as a percentage of their usual: %s."
            )
        sentences = [words % titles, _("It is not a validated scale.")]
        if self.carried_from:
            kept = _(
                "Its 100 is still the usual from before the new reference period of %s, which flags now use."
            )
            sentences.append(kept % day_words(self.carried_from))
        return " ".join(sentences)
