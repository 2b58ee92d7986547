"""Keeps an analysis that nobody asked for from replacing results with worse ones."""

from analysis.errors import InputError
from analysis.events import Label
from analysis.messages import sentences
from analysis.timeline.model import Timeline
from monitoring.recordings import phrases
from monitoring.recordings.days.derive import stored_results
from monitoring.recordings.models import Recording

KEPT_SHARE = 0.9
"""Of the time with signal. Time worn is no guide: a better analysis may rightly find much less."""


def refuse_worse(recording: Recording, new: Timeline) -> None:
    """Raises an `InputError`, which leaves the stored results in use."""
    stored = stored_results(recording) if recording.background and recording.counted else None
    if stored is None:
        return
    old = stored[0]
    if _signal_s(new) < KEPT_SHARE * _signal_s(old):
        loss = phrases.LESS_SIGNAL(new=_signal_s(new), old=_signal_s(old))
    elif len(old.with_thigh) and not len(new.with_thigh):
        loss = phrases.THIGH_LOST()
    else:
        return
    raise InputError(sentences(loss, phrases.EARLIER_RESULTS_KEPT()))


def _signal_s(timeline: Timeline) -> float:
    return float(timeline.states.duration_s[~timeline.states.has([Label.MISSING])].sum())
