"""The published detectors beside the timeline, over one day of a card."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, date, datetime

import numpy as np
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from analysis.days import ValidDay
from analysis.days.calendar import LocalDay, local_days
from analysis.days.spans import centred_in, seconds_of
from analysis.events import POSTURES, TRANSITIONS, WALKING, WORN, Events, Label, seconds_within
from analysis.measures import MEASURES
from analysis.numerics.arrays import Floats
from monitoring.common.templatetags.display import duration, number
from monitoring.recordings.days.derive import stored_results
from monitoring.recordings.models import Recording

DETECTORS = {
    "stft": (_("Barralon (Fourier)"), _("Finds walking by a rhythm of 0.6 to 2 steps a second.")),
    "stft_thresholded": (
        _("Barralon (Fourier, thresholded)"),
        _("Finds walking by its rhythm, and ignores faint movement."),
    ),
    "dwt": (_("Barralon (discrete wavelets)"), _("Finds walking by its share of all the movement.")),
    "dwt_thresholded": (
        _("Barralon (discrete wavelets, thresholded)"),
        _("Finds walking by its share of the movement, and ignores faint movement."),
    ),
    "cwt": (_("Barralon (continuous wavelets)"), _("Finds walking by its share, in finer bands.")),
    "cwt_thresholded": (
        _("Barralon (continuous wavelets, thresholded)"),
        _("Finds walking in finer bands, and ignores faint movement."),
    ),
    # Its time on stairs is not shown: it takes a quarter to a half of everyday walking for stairs.
    "patterns": (_("Wang (walking patterns)"), _("Sorts Barralon's walking into flat, stairs and slopes.")),
    "steps": (_("Vermeiren (steps)"), _("Counts heel strikes.")),
    "falls": (_("Vermeiren (falls)"), _("Looks for an impact, then stillness in a tilted position.")),
    "posture": (_("Vermeiren (posture)"), _("Tells posture from the tilt of the trunk and the thigh.")),
    "gait_episodes": (_("Yuwono (gait episodes)"), _("Finds walking by the regular sway of the trunk.")),
    "transitions": (_("Fleury (transitions)"), _("Matches changes of posture against known patterns.")),
    "band_walk": (_("Fleury (walking)"), _("Finds walking by the amount of movement from 0.8 to 5 Hz.")),
}
"""By name: a title, and what it is for."""
_TIMELINE = (_("The timeline"), _("Every other page uses this one."))
_TIMED = {"walk_s": WALKING}
_COUNTED = {"steps": (Label.STEP,), "transitions": TRANSITIONS, "falls": (Label.FALL,)}
SLOTS, HEIGHT, LEAST_HEIGHT = 288, 24, 3


@dataclass(frozen=True)
class Lane:
    title: str
    purpose: str
    total: str
    paths: dict[str, str]
    """SVG, by the name of its colour."""


@dataclass(frozen=True)
class Comparison:
    day: date
    days: list[date]
    hours: list[datetime]
    """Four evenly spaced moments from midnight, for the axis."""
    groups: dict[str, list[Lane]]
    remarks: list[str]


def compare(recording: Recording, wanted: str) -> Comparison | None:
    """For the day whose ISO date is `wanted`, or else the one worn longest. It uses this card alone."""
    results = stored_results(recording) if recording.counted and not recording.simulated else None
    if not (results and results[1] and recording.start):
        return None
    (timeline, findings), start_s, zone = results, recording.start.timestamp(), recording.home.zone
    worn = timeline.states.only(*WORN).shifted(start_s)
    worn_s = {
        day: float(seconds_within(worn, day.start_s, day.end_s))
        for day in local_days(start_s, start_s + timeline.seconds, zone, ValidDay())
    }
    days = {day.date: day for day, seconds in worn_s.items() if day.date and seconds >= 1}
    if not days:
        return None
    chosen = max(days, key=lambda each: (each.isoformat() == wanted, worn_s[days[each]]))
    day = days[chosen]
    outputs: list[tuple[tuple[object, object], tuple[Label, ...], Events]] = [
        (_TIMELINE, tuple(Label), timeline.events().shifted(start_s))
    ]
    remarks = []
    for name in dict.fromkeys([*DETECTORS, *findings]):
        found, (title, purpose) = findings.get(name), DETECTORS.get(name, (name, ""))
        if found and found.events is not None:
            outputs.append(((title, purpose), found.labels, found.events.shifted(start_s)))
        elif found:
            remarks.append(_why_not_run(str(title), found.unmet or found.failure or ""))
    groups = {}
    for key, labels in (_TIMED | _COUNTED | {"": POSTURES}).items():
        lanes = [
            Lane(str(title), str(purpose), *_drawn(day, events.only(*labels), key, labels))
            for (title, purpose), given, events in outputs
            if set(given) & set(labels)
        ]
        if len(lanes) > 1:
            groups[gettext(MEASURES[key].name) if key else gettext("Posture")] = lanes
    moments = np.linspace(day.start_s, day.end_s, 4, endpoint=False).tolist()
    return Comparison(
        chosen, list(days), [datetime.fromtimestamp(at, UTC) for at in moments], groups, remarks
    )


def _why_not_run(name: str, why: str) -> str:
    """A stored timeline holds the reason in the words of the command's JSON."""
    if why == "needs a thigh sensor":
        return gettext("%(name)s did not run: needs a thigh sensor.") % {"name": name}
    if failed := re.fullmatch(r"failed \((\w+)\)", why):
        return gettext("%(name)s did not run: failed (%(error)s).") % {"name": name, "error": failed[1]}
    return gettext("%(name)s did not run: %(why)s.") % {"name": name, "why": why.rstrip(".")}


def _drawn(day: LocalDay, events: Events, key: str, labels: Collection[Label]) -> tuple[str, dict[str, str]]:
    """The day's total in words, and a bar for each slot."""
    edges_s = np.linspace(day.start_s, day.end_s, SLOTS + 1)
    slot_s, spans = (day.end_s - day.start_s) / SLOTS, events.clipped(day.start_s, day.end_s)

    def shares(of: Events) -> Floats:
        return seconds_within(of.relabelled(Label.WALK).merged(), edges_s[:-1], edges_s[1:]) / slot_s

    if key in _TIMED:
        return duration(seconds_of(spans, labels)), {"walk": _bars(shares(spans))}
    if key in _COUNTED:
        counts = np.histogram(centred_in(day, events).middle_s, edges_s)[0]
        full = 2 * slot_s if key == "steps" else 1  # two steps a second
        return number(int(counts.sum())), {key: _bars(counts / full)}
    postures = np.array([shares(spans.only(posture)) for posture in POSTURES])
    longest = (postures == postures.max(axis=0)) & (postures > 0)
    totals = (
        pgettext("a day's total", "%(posture)s %(time)s")
        % {"posture": gettext(MEASURES[f"{posture}_s"].name), "time": duration(seconds_of(spans, [posture]))}
        for posture in POSTURES
    )
    return ", ".join(totals), {str(each): _bars(longest[at] * 1.0) for at, each in enumerate(POSTURES)}


def _bars(shares: Floats) -> str:
    heights = np.clip(np.round(shares * HEIGHT), LEAST_HEIGHT, HEIGHT).astype(int)
    return "".join(f"M{at},{HEIGHT}v-{heights[at]}h1V{HEIGHT}z" for at in np.flatnonzero(shares > 1e-6))
