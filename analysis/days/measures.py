"""What is stored and charted for each day."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, tzinfo
from datetime import date as Date
from typing import Any

import numpy as np

from analysis.days.beds import stays_in_bed, transfer_times, trips_out_of_bed
from analysis.days.bouts import Walk, measure_walks, walking_bouts
from analysis.days.calendar import LocalDay, ValidDay, local_days, undated_days
from analysis.days.detector_totals import DetectorDay, detector_days
from analysis.days.energy import met_minutes
from analysis.days.merge import Contribution, FoundFall, MergedTimeline, Placed, merge
from analysis.days.nights import stays_by_night
from analysis.days.spans import centred_in, seconds_of
from analysis.events import POSTURES, WALKING, WORN, Events, Label, seconds_within
from analysis.numerics.arrays import Floats

BOUT_LIMITS_S = (10, 30, 60)
MIN_GAIT_S = 4.0
"""With less steady walking than this in a day, its gait quality is unknown."""


@dataclass(frozen=True, eq=False)
class DayMeasures:
    """`analysis.measures` defines each figure. None is "not known", and is never to be shown as zero."""

    date: Date | None
    wear_s: int
    walk_s: int | None = None
    steps: int | None = None
    falls: int | None = None
    transitions: int | None = None
    sit_to_stand: int | None = None
    sit_s: int | None = None
    stand_s: int | None = None
    lie_s: int | None = None
    valid: bool = False
    daytime_wear_s: int | None = None
    not_worn_s: int = 0
    thigh_s: int = 0
    uncertain_s: int = 0
    bouts_under_10_s: int | None = None
    bouts_10_to_30_s: int | None = None
    bouts_30_to_60_s: int | None = None
    bouts_over_60_s: int | None = None
    longest_bout_s: int | None = None
    cadence_spm: float | None = None
    speed_mps: float | None = None
    step_regularity: float | None = None
    rise_s: float | None = None
    longest_sedentary_s: int | None = None
    daytime_lie_s: int | None = None
    night_exits: int | None = None
    daytime_sit_to_stand: int | None = None
    out_of_bed_s: int | None = None
    transfers: int | None = None
    moving_s: int | None = None
    met_min: int | None = None
    stairs_s: int | None = None
    floor_s: int | None = None
    daytime_uncertain_s: int | None = None

    start_s: float = field(default=0.0, metadata={"detail": True})
    """Unix time of the day's midnight, from which `states` and `transition_events` count."""
    length_s: float = field(default=0.0, metadata={"detail": True})
    states: Events = field(default_factory=Events.empty, metadata={"detail": True})
    """Covers the whole day, missing time included."""
    transition_events: Events = field(default_factory=Events.empty, metadata={"detail": True})
    marks: Events = field(default_factory=Events.empty, metadata={"detail": True})
    """Time in doubt, labelled with its reason, and time on the floor. They lie on top of the states."""
    walks: tuple[Walk, ...] = field(default=(), metadata={"detail": True})
    """The bouts whose middle lies in the day, in seconds from its midnight."""
    found_falls: tuple[FoundFall, ...] = field(default=(), metadata={"detail": True})
    detectors: dict[str, DetectorDay] = field(default_factory=dict, metadata={"detail": True})
    recording: int | None = field(default=None, metadata={"detail": True})
    """The position, among those given, of the recording that most of the worn time comes from."""

    def figures(self) -> dict[str, Any]:
        """The plain figures by name, in the order of `FIGURES`."""
        return {name: getattr(self, name) for name in FIGURES}


FIGURES = tuple(each.name for each in fields(DayMeasures) if not each.metadata)
_DEFAULT_RULE = ValidDay()


@dataclass(frozen=True, eq=False)
class _Uncut:
    """What is found before the days are cut, so that midnight splits none of it."""

    bouts: Events
    trips: Events
    stays: Events
    transfers_s: Floats
    nights: Events
    """Each from going to bed to getting up, trips included."""


def measure_days(
    recordings: Sequence[Placed],
    *,
    zone: tzinfo = UTC,
    height_m: float | None = None,
    rule: ValidDay = _DEFAULT_RULE,
    dates: Collection[Date] | None = None,
) -> list[DayMeasures]:
    """One entry for each local day with any signal, in order; only for `dates`, if given."""
    dated = all(placed.start for placed in recordings)
    if not dated and len(recordings) > 1:
        raise ValueError("Recordings without a start cannot be laid on one clock.")
    merged = merge(recordings)
    if not len(merged.states):
        return []
    first_s, last_s = float(merged.states.start_s[0]), float(merged.states.end_s.max())
    stays = stays_in_bed(merged.whereabouts)
    by_night = stays_by_night(stays, merged.whereabouts, zone) if dated else []
    nights = Events.of((own.start_s[0], own.end_s[-1], Label.LIE) for own in by_night)
    uncut = _Uncut(
        bouts=walking_bouts(merged.states),
        trips=Events.join([trips_out_of_bed(own, merged.whereabouts) for own in by_night]),
        stays=stays,
        transfers_s=transfer_times(merged.whereabouts, stays, nights),
        nights=nights,
    )
    least_s = min(1.0, float(merged.states.duration_s.sum()) / 2)  # a sample or two past midnight is no day
    return [
        _measure(day, merged, uncut, height_m, rule)
        for day in (local_days(first_s, last_s, zone, rule) if dated else undated_days(last_s))
        if (dates is None or day.date in dates)
        and merged.states.clipped(day.start_s, day.end_s).duration_s.sum() >= least_s
    ]


def _measure(
    day: LocalDay, merged: MergedTimeline, uncut: _Uncut, height_m: float | None, rule: ValidDay
) -> DayMeasures:
    states = merged.states.clipped(day.start_s, day.end_s)
    transitions = centred_in(day, merged.transitions)
    falls = tuple(fall for fall in merged.falls if day.start_s <= fall.at_s < day.end_s)
    walks = measure_walks(centred_in(day, uncut.bouts), merged.steps_s, merged.gait, height_m)
    missing = Events.spans([day.start_s], [day.end_s], Label.MISSING).without(states)
    values: dict[str, Any] = {"wear_s": seconds_of(states, WORN)}
    if day.daytime_s:
        values |= _daytime(day, day.daytime_s, states, uncut.trips, rule)
        values["daytime_uncertain_s"] = round(merged.uncertain.clipped(*day.daytime_s).duration_s.sum())
    if states.has(WORN).any():
        steps = np.searchsorted(merged.steps_s, [day.start_s, day.end_s])
        rises = transitions.only(Label.SIT_TO_STAND).duration_s
        values |= {f"{posture}_s": seconds_of(states, [posture]) for posture in POSTURES}
        values |= {
            "walk_s": seconds_of(states, WALKING),
            "steps": int(steps[1] - steps[0]),
            "falls": len(falls),
            "transitions": len(transitions),
            "sit_to_stand": len(rises),
            "rise_s": round(float(np.median(seen)), 2) if len(seen := rises[rises > 0]) else None,
            "thigh_s": round(merged.with_thigh.clipped(day.start_s, day.end_s).duration_s.sum()),
            "detectors": detector_days(day, merged.contributions),
            **_bouts(centred_in(day, uncut.bouts).duration_s),
            **_gait(day, merged, height_m),
            **_activity(day, states, merged, uncut),
            "recording": _main_recording(day, merged.contributions),
        }
        if day.date:
            by_day = transitions.only(Label.SIT_TO_STAND).without(uncut.nights)
            values["daytime_sit_to_stand"] = len(by_day)
    return DayMeasures(
        date=day.date,
        not_worn_s=seconds_of(states, [Label.NOT_WORN]),
        uncertain_s=round(merged.uncertain.clipped(day.start_s, day.end_s).duration_s.sum()),
        marks=Events.join([merged.uncertain, merged.floor])
        .clipped(day.start_s, day.end_s)
        .shifted(-day.start_s),
        start_s=day.start_s,
        length_s=day.end_s - day.start_s,
        states=Events.join([states, missing[missing.duration_s > 1e-3]]).shifted(-day.start_s),
        transition_events=transitions.shifted(-day.start_s),
        walks=tuple(walk.shifted(-day.start_s) for walk in walks),
        found_falls=falls,
        **values,
    )


def _daytime(
    day: LocalDay, daytime_s: tuple[float, float], states: Events, trips: Events, rule: ValidDay
) -> dict[str, Any]:
    daytime = states.clipped(*daytime_s)
    worn_s = seconds_of(daytime, WORN)
    values: dict[str, Any] = {
        "daytime_wear_s": worn_s,
        "valid": worn_s > 0 and worn_s >= rule.min_wear_hours * 3600,
    }
    if worn_s:
        sedentary = daytime.only(Label.SIT, Label.LIE).relabelled(Label.SIT).merged(gap_s=1e-3)
        values["longest_sedentary_s"] = round(float(sedentary.duration_s.max(initial=0)))
        values["daytime_lie_s"] = seconds_of(daytime, [Label.LIE])
    night_s = day.end_s - day.start_s - (daytime_s[1] - daytime_s[0])
    if night_s and seconds_of(states, WORN) - worn_s >= 0.7 * night_s:
        left = trips.start_s[(trips.start_s >= day.start_s) & (trips.start_s < day.end_s)]
        values["night_exits"] = int(((left < daytime_s[0]) | (left >= daytime_s[1])).sum())
    return values


def _activity(day: LocalDay, states: Events, merged: MergedTimeline, uncut: _Uncut) -> dict[str, int | None]:
    """The figures that mean something for those who do not walk as well."""

    def total_s(spans: Events, unknown: Events) -> int | None:
        known = seconds_within(unknown, day.start_s, day.end_s) < 1
        return round(float(seconds_within(spans, day.start_s, day.end_s))) if known else None

    return {
        "out_of_bed_s": seconds_of(states.without(uncut.stays), WORN),
        "transfers": int(np.diff(np.searchsorted(uncut.transfers_s, [day.start_s, day.end_s]))[0]),
        "moving_s": total_s(merged.moving, merged.moving_unknown),
        "floor_s": total_s(merged.floor, merged.floor_unknown),
        "met_min": round(met_minutes(states, merged.gait)),
        "stairs_s": seconds_of(states, [Label.STAIRS_UP, Label.STAIRS_DOWN]),
    }


def _main_recording(day: LocalDay, contributions: Sequence[Contribution]) -> int:
    return max(
        contributions, key=lambda each: float(seconds_within(each.worn, day.start_s, day.end_s))
    ).recording


def _bouts(lengths_s: Floats) -> dict[str, int]:
    names = ("bouts_under_10_s", "bouts_10_to_30_s", "bouts_30_to_60_s", "bouts_over_60_s")
    counts = np.bincount(np.digitize(lengths_s.round(3), BOUT_LIMITS_S), minlength=len(names))
    longest = {"longest_bout_s": round(float(lengths_s.max(initial=0)))}
    return dict(zip(names, counts.tolist(), strict=True)) | longest


def _gait(day: LocalDay, merged: MergedTimeline, height_m: float | None) -> dict[str, float | None]:
    gait = merged.gait
    today = (gait.start_s >= day.start_s) & (gait.start_s < day.end_s)

    def typical(values: Floats, digits: int) -> float | None:
        """The median over time walked."""
        known = today & np.isfinite(values)
        weights = (gait.end_s - gait.start_s)[known]
        if weights.sum() < MIN_GAIT_S:
            return None
        return round(float(np.quantile(values[known], 0.5, weights=weights, method="inverted_cdf")), digits)

    return {
        "cadence_spm": typical(gait.cadence_spm, 1),
        "step_regularity": typical(gait.step_regularity, 2),
        "speed_mps": typical(gait.speed_mps(height_m), 2) if height_m else None,
    }
