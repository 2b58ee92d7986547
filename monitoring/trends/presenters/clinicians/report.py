"""A flag's evidence in a report, which may be of earlier weeks."""

from dataclasses import replace
from datetime import date

import numpy as np

from analysis.trends import Evidence
from analysis.trends.episodes import falls_evidence
from analysis.trends.measures import FALLS
from monitoring.trends.models import Flag
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.presenters.wording import evidence_words, headline, in_reading_order, other_lines


def evidence_lines(record: Record, flag: Flag, last: date | None) -> list[str]:
    """With `last`, each line has both its dates and uses no later day."""
    if last is None:
        return [headline(flag), *other_lines(flag)]
    pieces = (_up_to(record, piece, last) for piece in in_reading_order(flag.pieces))
    return [evidence_words(piece, ongoing=False) for piece in pieces if piece]


def _up_to(record: Record, piece: Evidence, last: date) -> Evidence | None:
    if piece.until <= last:
        return piece
    if piece.measure == FALLS:
        falls = [fall.date for fall in record.falls_in(Span(piece.since, last))]
        return falls_evidence(falls) if falls else None
    series = record.history.comparable(piece.measure, piece.since, sure=True)
    seen = series.between(piece.since.toordinal(), last.toordinal())
    if not len(seen):
        return None
    unsure_days = record.history.unsure_days(piece.measure, piece.since, seen.date(-1))
    return replace(piece, until=seen.date(-1), value=float(np.median(seen.values)), unsure_days=unsure_days)
