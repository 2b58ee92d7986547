"""What sightings during one recording teach about the resident's bed and chair, for their other ones."""

from collections.abc import Iterable

import numpy as np

from analysis.resting.told import Lesson, Place
from analysis.timeline.model import Timeline


def lessons_from(timeline: Timeline, seen: Iterable[tuple[float, float, Place]]) -> list[Lesson]:
    """One for each span, in the timeline's seconds, that holds a lasting pose whose way up is sure.

    They rest on the measured tilt alone, never on what the model called the pose.
    """
    tilts, lessons = timeline.tilts, []
    for start_s, end_s, place in seen:
        shared_s = (np.minimum(tilts.end_s, end_s) - np.maximum(tilts.start_s, start_s)).clip(0)
        if place is not Place.NOT_WORN and shared_s.any():
            tilt_deg = np.quantile(tilts.tilt_deg, 0.5, weights=shared_s, method="inverted_cdf")
            lessons.append(Lesson(place, float(tilt_deg)))
    return lessons
