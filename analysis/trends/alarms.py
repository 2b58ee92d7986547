"""From a change in one measure to an alarm with its evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from analysis.measures import Kind
from analysis.trends.baseline import Baseline
from analysis.trends.change_points import Change, find_changes
from analysis.trends.episodes import Alarm, Evidence
from analysis.trends.measures import DECLINES, Watched, topic_of
from analysis.trends.reference import RecentReference, Reference
from analysis.trends.series import Series

LEAD_LOG_ODDS = 4.7
OTHER_LOG_ODDS = 7.5
"""Watching many measures as keenly as the leading one would multiply the false flags."""
SUPPORT_LOG_ODDS = 2.0
"""Enough for a measure to be listed as evidence in a flag that another has raised."""
HINDSIGHT_DAYS = 28
"""Days after a flag that may still change when it is said to have begun."""


def drops_during_decline(during: Alarm, measure: Watched, series: Series) -> Iterator[Alarm]:
    """An illness on top of a standing decline must not hide behind the flag that is already there.

    It is found against the last weeks, but told against the same usual as the charts show.
    """
    deep = replace(measure, ratios=measure.ratios[1:])
    reference = RecentReference(deep, series)
    for change in find_changes(reference, np.full(len(series), LEAD_LOG_ODDS)):
        alarm = alarm_of(change, series, None, leading=True)
        if alarm.acute:
            first, latest = (replace(each, usual=during.first.usual) for each in (alarm.first, alarm.latest))
            end = alarm if alarm.ended else during
            yield replace(alarm, first=first, latest=latest, ended=end.ended, recovered=end.recovered)


def alarm_of(change: Change, series: Series, closed: date | None, *, leading: bool) -> Alarm:
    def as_of(last: int) -> Evidence:
        onset, sudden = change.fit_onset(series, min(last, _last_onset_position(change, series, last)))
        return _evidence(change.baseline, series[onset : last + 1], sudden=sudden)

    first = as_of(change.raised)
    return Alarm(
        raised=series.date(change.raised),
        first=first,
        latest=as_of((change.improved or len(series)) - 1),
        ended=series.date(change.recovered) if change.recovered else closed,
        recovered=change.recovered is not None,
        acute=leading and first.kind is Kind.SUDDEN_DROP,
    )


def _last_onset_position(change: Change, series: Series, last: int) -> int:
    """The last position that tells how the change began: neither long after, nor on its way back."""
    after = series.values[change.raised : min(last, change.raised + HINDSIGHT_DAYS) + 1]
    worse = change.baseline.worsening(after)
    surplus = np.cumsum(worse - 0.75 * np.median(worse[:7]))
    return change.raised + int(surplus.argmax())


def _evidence(baseline: Baseline, seen: Series, *, sudden: bool) -> Evidence:
    measure = baseline.measure
    return Evidence(
        measure=measure.name,
        kind=measure.kind or (Kind.SUDDEN_DROP if sudden else Kind.GRADUAL_DECLINE),
        since=seen.date(0),
        until=seen.date(-1),
        value=float(np.median(seen.values)),
        usual=baseline.usual,
        lately=float(np.median(seen.values[-7:])) if len(seen) >= 14 else None,
    )


def with_supporting_evidence(own: list[Evidence], references: Sequence[Reference]) -> list[Evidence]:
    """Adds the measures that changed over the same days without raising an alarm of their own."""
    listed = {piece.measure: piece for piece in sorted(own, key=lambda piece: piece.kind not in DECLINES)}
    head = next(iter(listed.values()))
    for reference in references:
        name, days = reference.measure.name, reference.series.days
        at = np.flatnonzero((days >= head.since.toordinal()) & (days <= head.until.toordinal()))
        baseline = reference.used.get(int(at[-1])) if len(at) >= 3 else None
        if baseline and baseline.measurable and (name not in listed or _shares_dates(listed[name], head)):
            seen = reference.series[at]
            if baseline.log_odds(seen.values[-14:]).sum(axis=0).max() > SUPPORT_LOG_ODDS:
                piece = _evidence(baseline, seen, sudden=head.kind is Kind.SUDDEN_DROP)
                listed[name] = replace(piece, over=head.over)
    return list(listed.values())


def _shares_dates(piece: Evidence, head: Evidence) -> bool:
    """Steps, walking and rises that fell together are told over the same days, unless one lasts longer."""
    outlasts = (head.over and not piece.over) or (piece.until - head.until).days >= 7
    return piece is not head and topic_of(piece.measure) == topic_of(head.measure) and not outlasts
