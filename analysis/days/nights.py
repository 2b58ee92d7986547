"""What is stored and charted for each night."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime, tzinfo
from datetime import date as Date
from typing import Any

import numpy as np

from analysis.days.beds import BACK_WITHIN_S, UNSEEN_S, left_bed, stays_in_bed, trips_out_of_bed
from analysis.days.calendar import LocalNight, local_nights
from analysis.days.merge import MergedTimeline, Placed, merge
from analysis.events import WORN, Events, Label, seconds_within

TRIP_S = 30 * 60.0
"""A break up to this long never ends the night, whatever the hour."""
NAP_S = 3600.0
"""A shorter stay, well before or after the rest of the night, is a nap."""
BEDTIME_MARGIN_S = 2 * 3600.0
"""Time in bed further than this from the night's hours does not make a night by itself."""
SEEN_WITHIN_S = 300.0
"""Going to bed and getting up are seen if the sensor shows the person up this close to them."""
AROUND_S = 3600.0
"""Doubt this near to the night puts its ends in doubt."""
COMPLETE_SHARE = 0.9
_NIGHT_HOURS_S = 8 * 3600


@dataclass(frozen=True)
class NightMeasures:
    """None is "not known", and is never to be shown as zero."""

    date: Date
    """The date of the noon at which the night begins."""
    to_bed: datetime | None = None
    got_up: datetime | None = None
    in_bed_s: int = 0
    """Without the trips. Zero for a night spent in a chair."""
    exits: int | None = None
    turns: int | None = None
    longest_unturned_s: int | None = None
    complete: bool = False
    """Otherwise the signal lacks part of the night, or over a tenth of it is in doubt."""
    night_uncertain_s: int = 0
    trips_s: tuple[tuple[int, int], ...] = field(default=(), metadata={"detail": True})
    """When each exit began and ended, in seconds from the noon."""

    def figures(self) -> dict[str, Any]:
        """The plain figures by name, in the order of `NIGHT_FIGURES`."""
        return {name: getattr(self, name) for name in NIGHT_FIGURES}


NIGHT_FIGURES = tuple(each.name for each in fields(NightMeasures) if not each.metadata)


def measure_nights(
    recordings: Sequence[Placed], *, zone: tzinfo = UTC, dates: Collection[Date] | None = None
) -> list[NightMeasures]:
    """One entry for each night in which the sensor was mostly worn; only for `dates`, if given.

    A recording without a start has no noons, and so no nights.
    """
    if not all(placed.start for placed in recordings):
        return []
    merged = merge(recordings)
    if not len(merged.states):
        return []
    stays, worn = stays_in_bed(merged.whereabouts), merged.states.only(*WORN)
    return [
        _measure(night, stays, merged, zone)
        for night in local_nights(merged.states.start_s[0], merged.states.end_s.max(), zone)
        if (dates is None or night.date in dates) and _share_worn(worn, *night.hours_s) >= 0.5
    ]


def is_doubtful_night(uncertain_s: int, in_bed_s: int) -> bool:
    return uncertain_s > (1 - COMPLETE_SHARE) * max(in_bed_s, _NIGHT_HOURS_S)


def stays_by_night(stays: Events, states: Events, zone: tzinfo) -> list[Events]:
    """The stays in bed of each night that has any, without naps."""
    nights = local_nights(stays.start_s[0], stays.end_s[-1], zone) if len(stays) else ()
    return [own for night in nights if len(own := _stays_of(night, stays, states))]


def _stays_of(night: LocalNight, stays: Events, states: Events) -> Events:
    """The run of stays that holds most of the time in bed at night. The other stays are naps."""
    stays = stays.clipped(night.start_s, night.end_s)
    runs = stays.merged(gap_s=TRIP_S)
    evening_s, morning_s = night.hours_s
    left_s, back_s = runs.end_s[:-1], runs.start_s[1:]
    within_hours = (left_s >= evening_s) & (back_s <= morning_s)
    left_at_night = (left_s >= evening_s) & (left_s < morning_s) & (back_s - left_s <= BACK_WITHIN_S)
    no_nap = np.minimum(runs.duration_s[:-1], runs.duration_s[1:]) >= NAP_S
    # As when the sensor is off for a wash in bed.
    never_seen_up = ~left_bed(states, left_s, back_s) & (back_s - left_s <= BACK_WITHIN_S)
    joined = within_hours | (left_at_night & no_nap) | never_seen_up
    runs = Events.join([runs, Events.spans(left_s[joined], back_s[joined], Label.LIE)]).merged()
    at_night = stays.clipped(evening_s - BEDTIME_MARGIN_S, morning_s + BEDTIME_MARGIN_S)
    if not len(at_night):
        return at_night
    best = int(seconds_within(at_night, runs.start_s, runs.end_s).argmax())
    return stays.clipped(runs.start_s[best], runs.end_s[best])


def _share_worn(worn: Events, start_s: float, end_s: float) -> float:
    return float(seconds_within(worn, start_s, end_s)) / (end_s - start_s)


def _measure(night: LocalNight, stays: Events, merged: MergedTimeline, zone: tzinfo) -> NightMeasures:
    worn, own = merged.states.only(*WORN), _stays_of(night, stays, merged.whereabouts)
    from_s = min([night.hours_s[0], *own.start_s[:1] - AROUND_S])
    until_s = max([night.hours_s[1], *own.end_s[-1:] + AROUND_S])
    uncertain_s = round(
        float(seconds_within(merged.uncertain, max(from_s, night.start_s), min(until_s, night.end_s)))
    )
    hours_seen = _share_worn(worn, *night.hours_s) >= COMPLETE_SHARE
    hours_seen &= not is_doubtful_night(uncertain_s, round(own.duration_s.sum()))
    if not len(own):
        return NightMeasures(night.date, complete=bool(hours_seen), night_uncertain_s=uncertain_s)
    first_s, last_s = float(own.start_s[0]), float(own.end_s[-1])
    from_noon, until_noon = first_s <= night.start_s + 1, last_s >= night.end_s - 1
    up = worn.without(stays)
    to_bed_seen = not from_noon and seconds_within(up, first_s - SEEN_WITHIN_S, first_s) >= 1
    got_up_seen = not until_noon and seconds_within(up, last_s, last_s + SEEN_WITHIN_S) >= 1
    ends_known = (from_noon and until_noon) or (to_bed_seen and got_up_seen)
    trips = trips_out_of_bed(own, merged.whereabouts).shifted(-night.start_s)
    return NightMeasures(
        date=night.date,
        to_bed=datetime.fromtimestamp(round(first_s), zone) if to_bed_seen else None,
        got_up=datetime.fromtimestamp(round(last_s), zone) if got_up_seen else None,
        in_bed_s=round(own.duration_s.sum()),
        night_uncertain_s=uncertain_s,
        exits=len(trips),
        trips_s=tuple((round(left_s), round(back_s)) for left_s, back_s, _ in trips),
        complete=bool(hours_seen and ends_known and _share_worn(worn, first_s, last_s) >= COMPLETE_SHARE),
        **_turns(own, merged),
    )


def _turns(stays: Events, merged: MergedTimeline) -> dict[str, int]:
    """Sitting up for over a minute relieves the skin as a turn does, though it is not counted as one."""
    if seconds_within(merged.turns_unknown, stays.start_s, stays.end_s).sum() > UNSEEN_S:
        return {}
    turns_s = merged.turns_s[stays.covers(merged.turns_s)]
    longest_s = 0.0
    for start_s, end_s, _ in stays:
        lying = merged.states.clipped(start_s, end_s).only(Label.LIE).merged(gap_s=UNSEEN_S)
        for first_s, last_s, _ in lying:
            edges_s = [first_s, *turns_s[(turns_s > first_s) & (turns_s < last_s)], last_s]
            longest_s = max(longest_s, float(np.diff(edges_s).max()))
    return {"turns": len(turns_s), "longest_unturned_s": round(longest_s)}
