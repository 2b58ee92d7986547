"""The measures that raise flags, as the search for declines needs them."""

from dataclasses import dataclass

from analysis.measures import MEASURES, Kind, Measure, Summarised, Watch

DECLINES = (Kind.SUDDEN_DROP, Kind.GRADUAL_DECLINE)
FALLS = "falls"


@dataclass(frozen=True, kw_only=True)
class Watched(Watch):
    """A measure's `Watch`, with the facts of its row that the search uses."""

    name: str
    worse: int
    summarised: Summarised


def _watched(measure: Measure) -> Watched:
    return Watched(
        **vars(measure.watch), name=measure.series, worse=measure.worse, summarised=measure.summarised
    )


WATCHED = {
    each.name: each
    for each in sorted((_watched(row) for row in MEASURES.values() if row.watch), key=lambda each: each.order)
}

COLUMNS = tuple(
    dict.fromkeys(
        [
            *(name for name in WATCHED if not MEASURES[name].sum_of),
            *(column for row in MEASURES.values() if row.watch for column in row.sum_of or (row.key,)),
            *("wear_s", "daytime_wear_s"),
        ]
    )
)
"""The stored figures that the watched series are made from."""


def topic_of(measure: str) -> str:
    """Measures of one topic tell the same thing about a person."""
    return FALLS if measure == FALLS else str(WATCHED[measure].kind or "activity")
