"""Which figures are worth a chart for this person, and which few of them come first."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from analysis.trends.measures import WATCHED
from monitoring.patients.models import WalkingAid
from monitoring.trends.models import Review
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.presenters.wording import LABELS, in_reading_order

MOST_FIRST = 3
WALKING = ("walk_s", "steps", "speed_mps", "cadence_spm", "stairs_s")
OF_THE_NIGHT = ("in_bed_s", "longest_unturned_s", "turns", "exits", "night_exits")
NIGHTLY = frozenset(OF_THE_NIGHT) - {"night_exits"}
"""These are figures of a `Night`, from noon to noon, and the others of a `Day`."""
OF_THE_DAY = (
    *("walk_s", "steps", "sit_to_stand", "upright_s", "daytime_lie_s", "speed_mps", "cadence_spm", "rise_s"),
    *("out_of_bed_s", "transfers", "moving_s", "met_min", "stairs_s", "transitions"),
)
CHARTED = (*OF_THE_DAY, *OF_THE_NIGHT)
_SAME_NEWS = {
    "steps": "walk_s",
    "upright_s": "walk_s",
    "transfers": "sit_to_stand",
    "transitions": "sit_to_stand",
}
"""Measures that add little to another one, once that is shown."""
LEAST_OUT_OF_BED_S = 1800


class Mobility(Enum):
    WALKS = auto()
    SITS = auto()
    STAYS_IN_BED = auto()


_USUALLY_FIRST = {
    Mobility.WALKS: ("walk_s", "sit_to_stand"),
    Mobility.SITS: ("out_of_bed_s", "transfers", "moving_s"),
    Mobility.STAYS_IN_BED: ("moving_s", "longest_unturned_s"),
}


def _reaches(record: Record, span: Span, name: str, least: float) -> bool:
    """In some week of the span, or usually. A few stray steps in a wheelchair are not walking."""
    usual = (each for each in record.summary.spans.get(name, ()) if span.touches(each.start, each.end))
    if any(each.usual.median >= least for each in usual):
        return True
    series = record.history.every.get(name)
    weekly = series.weekly(span.ordinals()) if series else np.empty(0)
    if np.isfinite(weekly).any():
        return bool(np.nanmax(weekly) >= least)
    # Too few valid days to tell: a short recording shows whatever it holds.
    enough = least if record.patient.walking_aid == WalkingAid.WHEELCHAIR else 1
    return any((row[name] or 0) >= enough for row in record.rows_in(span))


def mobility(record: Record, span: Span) -> Mobility:
    if _reaches(record, span, "walk_s", WATCHED["walk_s"].min_usual):
        return Mobility.WALKS
    known = any(row["out_of_bed_s"] is not None for row in record.rows_in(span))
    in_bed = known and not _reaches(record, span, "out_of_bed_s", LEAST_OUT_OF_BED_S)
    return Mobility.STAYS_IN_BED if in_bed else Mobility.SITS


def flagged_measures(record: Record) -> list[str]:
    """Of the flags that go on or lately did, the most pressing first."""
    status = record.status
    flags = [flag for flag in status.current_flags if flag.review != Review.DISMISSED or flag.news]
    by_flag = [
        [piece.measure for piece in in_reading_order(flag.pieces)] for flag in flags or status.recoveries
    ]
    names = [each[0] for each in by_flag] + [name for each in by_flag for name in each[1:]]
    return [name for name in dict.fromkeys(names) if name in CHARTED]


def first_measures(record: Record, span: Span, charted: Sequence[str]) -> list[str]:
    """What heads a flag, what is being treated, and what else is flagged; else what suits their mobility."""
    flagged = flagged_measures(record)
    treated = [each.measure for each in record.interventions if each.start in span]
    chosen: list[str] = []
    for name in (*flagged[:1], *treated, *flagged[1:], *_USUALLY_FIRST[mobility(record, span)]):
        repeats = name in chosen or (name not in treated and _SAME_NEWS.get(name) in chosen)
        if name in charted and not repeats:
            chosen.append(name)
    return chosen[:MOST_FIRST] or list(charted[:MOST_FIRST])


def comparable_measures(record: Record) -> list[str]:
    """Those that an intervention may aim at, the likeliest first."""
    span = record.span(26)
    watched = [name for name in LABELS if name in WATCHED and name in CHARTED]
    known = [name for name in watched if len(record.history.every.get(name) or ())] or watched
    likely = [*flagged_measures(record), *_USUALLY_FIRST[mobility(record, span)]] if record.rows else []
    return [name for name in dict.fromkeys([*likely, *known]) if name in known]
