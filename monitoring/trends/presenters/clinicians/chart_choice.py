"""Which figures suit this resident, and which few of them are charted first."""

from collections.abc import Sequence

import numpy as np

from analysis.measures import BY_SERIES, MEASURES, Mobility, Shown
from analysis.trends.measures import WATCHED
from monitoring.patients.models import WalkingAid
from monitoring.trends.models import Review
from monitoring.trends.presenters.clinicians.tiles import suited
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.presenters.wording import in_reading_order

MOST_FIRST = 3
CHARTED = tuple(key for key, measure in MEASURES.items() if measure.shown >= Shown.FHIR)


def _reaches(record: Record, span: Span, name: str) -> bool:
    """Whether there is enough of it to watch, usually or in some week of the span."""
    least = WATCHED[name].min_usual
    usual = (each for each in record.summary.spans.get(name, ()) if span.touches(each.start, each.end))
    if any(each.usual.median >= least for each in usual):
        return True
    series = record.history.every.get(name)
    weekly = series.weekly(span.ordinals()) if series else np.empty(0)
    if np.isfinite(weekly).any():
        return bool(np.nanmax(weekly) >= least)
    # With too few valid days for a median, any amount counts, except a few stray steps in a wheelchair.
    enough = least if record.patient.walking_aid == WalkingAid.WHEELCHAIR else 1
    return any((row[name] or 0) >= enough for row in record.rows_in(span))


def mobility(record: Record, span: Span) -> Mobility:
    if _reaches(record, span, "walk_s"):
        return Mobility.WALKS
    known = any(row["out_of_bed_s"] is not None for row in record.rows_in(span))
    in_bed = known and not _reaches(record, span, "out_of_bed_s")
    return Mobility.STAYS_IN_BED if in_bed else Mobility.SITS


def keys_of(series: Sequence[str]) -> list[str]:
    """The measures that these names in evidence or interventions stand for. Falls have no series."""
    return [BY_SERIES[name].key for name in series if name in BY_SERIES]


def flagged_measures(record: Record) -> list[str]:
    """The measures of flags that go on or lately did, the most pressing first."""
    status = record.status
    flags = [flag for flag in status.current_flags if flag.review != Review.DISMISSED or flag.news]
    by_flag = [
        [piece.measure for piece in in_reading_order(flag.pieces)] for flag in flags or status.recoveries
    ]
    names = [each[0] for each in by_flag] + [name for each in by_flag for name in each[1:]]
    return keys_of(list(dict.fromkeys(names)))


def first_measures(record: Record, span: Span, charted: Sequence[str]) -> list[str]:
    """What heads a flag, what is being treated, what else is flagged, and then what suits their mobility."""
    flagged = flagged_measures(record)
    treated = keys_of([each.measure for each in record.interventions if each.start in span])
    chosen: list[str] = []
    for key in (*flagged[:1], *treated, *flagged[1:], *suited(mobility(record, span))):
        repeats = key in chosen or (key not in treated and MEASURES[key].repeats in chosen)
        if key in charted and not repeats:
            chosen.append(key)
    return chosen[:MOST_FIRST] or list(charted[:MOST_FIRST])


def comparable_measures(record: Record) -> list[str]:
    """The series that an intervention may aim at, the likeliest first."""
    known = [name for name in BY_SERIES if len(record.history.every.get(name) or ())] or list(BY_SERIES)
    likely = [*flagged_measures(record), *suited(mobility(record, record.span(26)))] if record.rows else []
    return [
        name for name in dict.fromkeys([*(MEASURES[key].series for key in likely), *known]) if name in known
    ]
