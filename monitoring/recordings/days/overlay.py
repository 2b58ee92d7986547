"""A card's timeline as it counts: with corrections, checks and dismissed falls laid over it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from analysis.events import Events, Label
from analysis.resting.told import Place
from analysis.timeline import corrections
from analysis.timeline.model import Timeline
from monitoring.recordings.days.teaching import Knowledge, Teaching, untaught_timeline
from monitoring.recordings.models import Recording
from monitoring.recordings.queue import repeatable

_SAME_IMPACT_S = 30


@dataclass(frozen=True)
class Overlaid:
    timeline: Timeline
    turns_unknown: Events
    """Time that was put in bed afterwards, so that turns were not looked for in it."""
    overruled: Events
    """Where staff changed an answer that the analysis was sure of."""


def overlay(
    recording: Recording, stored: Timeline, knowledge: Knowledge, dismissed_falls: Sequence[datetime]
) -> Overlaid:
    assert recording.span
    first_s = recording.span[0].timestamp()
    told = Teaching.from_plain(recording.timeline.told)
    sightings = knowledge.during(recording, recording.span)
    untaught = (told.seen and untaught_timeline(recording)) or stored
    # What the analysis learned from a sighting goes with that sighting, without waiting for a worker.
    still_holds = set(told.seen) <= {said for _sighting, said in sightings}
    analysed, taught = (stored, told.seen) if still_holds else (untaught, ())

    spans = []
    for sighting, said in sightings:
        start_s, end_s, place = said
        if sighting.check_id is None:
            spans.append(said)
        elif said not in taught and place is not Place.NOT_WORN:
            pose = corrections.pose_around(untaught, start_s, end_s)
            spans += [(*pose, place)] if pose else []
    timeline, lessons = analysed, knowledge.lessons(recording.span)
    if lessons != told.lessons and not repeatable(Recording.objects.filter(id=recording.id)).exists():
        timeline = corrections.doubted_by(timeline, lessons)
    dismissed_s = {
        fall.time_s
        for fall in timeline.falls
        if any(abs(first_s + fall.time_s - at.timestamp()) <= _SAME_IMPACT_S for at in dismissed_falls)
    }
    timeline = corrections.corrected(corrections.without_floor_after(timeline, dismissed_s), spans)
    if timeline is untaught:
        return Overlaid(timeline, Events.empty(), Events.empty())
    was_in_bed = analysed.states.only(Label.LIE).without(analysed.floor or Events.empty())
    in_bed = timeline.states.only(Label.LIE).without(timeline.floor or Events.empty())
    return Overlaid(timeline, in_bed.without(was_in_bed), corrections.overruled(untaught, timeline))
