"""From what a set's authors say of a recording to what the network should say of it."""

import numpy as np

from analysis.events import POSTURES, TRANSITIONS, WALKING, Label
from analysis.numerics.arrays import Signal
from analysis.signal.filters import moving_mean, throughout
from analysis.signal.window import UP
from analysis.timeline.probabilities import ACTIVITIES, WALK_PATTERNS
from analysis.training.timeline import event_times
from analysis.training.timeline.event_times import TICK, TICK_HZ
from analysis.training.timeline.note_labels import STEPPING_G, label_by_note
from analysis.training.timeline.recordings import TrainingRecording
from analysis.training.timeline.targets import (
    TRIAL_S,
    UNKNOWN,
    Targets,
    bits,
    pattern_bits,
    ticks,
    unlabelled,
)

FALL_REACH_S = 2.5
EDGE = 3
"""Ticks on each side of a derived boundary in which either neighbour is right."""
LONGEST_RISE = 40
FREEZE_EDGE_S = 0.4
"""Raters do not agree more closely than this on when a freeze starts."""
LEVEL = 0.4
"""Gravity's upward part below which a trunk is lying."""


def targets_of(recording: TrainingRecording) -> Targets:
    targets = unlabelled(-(-len(recording.acc_g) // TICK))
    seconds = len(targets) / TICK_HZ
    whole = recording.truth[recording.truth.duration_s > 0.9 * seconds]
    if len(whole.only(Label.FALL)):
        _label_fall(targets, recording.acc_g)
        return targets
    if len(changes := whole.only(*TRANSITIONS)):
        _label_changes(targets, recording.acc_g, [change.label for change in changes])
    else:
        _label_spans(targets, recording)
        if seconds <= TRIAL_S and not len(recording.truth.only(*POSTURES, *WALKING)):
            label_by_note(targets, recording.acc_g, recording.note)
    targets["fall"][(targets["activity"] > 0) | (seconds <= TRIAL_S)] = 0
    for start_s, end_s, _ in recording.spans("worn"):
        targets["fall"][ticks(start_s, end_s)] = 0
    for start_s, end_s, _ in recording.truth.only(Label.FALL):
        around = ticks(start_s - FALL_REACH_S, end_s + FALL_REACH_S)
        _label_fall(targets[around], recording.acc_g[around.start * TICK : around.stop * TICK])
    _label_pace(targets, recording)
    return targets


def _label_spans(targets: Targets, recording: TrainingRecording) -> None:
    activity = targets["activity"]
    if len(recording.freezes):
        _label_walking_between_freezes(targets, recording)
    for spans, allowed in (
        (recording.spans("other"), bits(Label.SIT, Label.STAND)),
        (recording.handling, bits(*POSTURES)),
        (recording.spans("shuffle"), bits(Label.STAND, Label.WALK)),
        (recording.spans("run"), bits(Label.WALK)),
    ):
        for start_s, end_s, _ in spans:
            activity[ticks(start_s, end_s)] = allowed
    for start_s, end_s, _ in recording.spans("run"):
        targets["pattern"][ticks(start_s, end_s)] = pattern_bits(Label.FLAT)
    for start_s, end_s, label in recording.truth.only(*POSTURES, *TRANSITIONS):
        activity[ticks(start_s, end_s)] = bits(label)
    for start_s, end_s, label in recording.truth.only(*WALKING):
        activity[ticks(start_s, end_s)] = bits(Label.WALK)
        # The sets that say only `walk` label their stairs apart, and the rest is nearly all level.
        targets["pattern"][ticks(start_s, end_s)] = pattern_bits(
            label if label in WALK_PATTERNS else Label.FLAT
        )
    for start_s, end_s, _ in recording.freezes:
        around = ticks(start_s - FREEZE_EDGE_S, end_s + FREEZE_EDGE_S)
        activity[around], targets["pattern"][around] = bits(Label.STAND, Label.WALK), 0
        activity[ticks(start_s + FREEZE_EDGE_S, end_s - FREEZE_EDGE_S)] = bits(Label.STAND)


def _label_walking_between_freezes(targets: Targets, recording: TrainingRecording) -> None:
    """Model-labelled. Taught only the freezes, the network would take all of a person's gait for one."""
    times_s = (np.arange(len(targets)) + 0.5) / TICK_HZ
    stepping = throughout(event_times.bounce_g(recording.acc_g) > STEPPING_G, 21)
    rhythmic = (
        moving_mean(np.isfinite(event_times.step_times_s(recording.acc_g)).astype(np.float32), 101) > 0.2
    )
    walking = stepping & rhythmic & recording.spans("worn").covers(times_s)
    targets["activity"][walking], targets["pattern"][walking] = bits(Label.WALK), pattern_bits(Label.FLAT)


def _label_changes(targets: Targets, acc_g: Signal, changes: list[Label]) -> None:
    activity = targets["activity"]
    for i, (change, (first, last)) in enumerate(
        zip(changes, event_times.bursts(acc_g, len(changes)), strict=True)
    ):
        before, after = (Label(end) for end in change.split("_to_"))
        if i == 0:
            activity[:] = bits(before)
        activity[last:] = bits(after)
        middle = (first + last) // 2
        activity[max(0, first - EDGE) : middle] = bits(before, change)
        activity[middle : last + EDGE] = bits(change, after)
        if Label.LIE not in (before, after) and last - first > LONGEST_RISE:
            middle = event_times.fastest_tick(acc_g, first, last, rising=after is Label.STAND)
            activity[first:middle] = bits(before, change) | bits(Label.WALK) * (before is Label.STAND)
            activity[middle:last] = bits(change, after) | bits(Label.WALK) * (after is Label.STAND)
            first, last = max(first, middle - 12), min(last, middle + 12)
        activity[first + 1 : last - 1] = bits(change)


def _label_fall(targets: Targets, acc_g: Signal) -> None:
    impact = event_times.impact_tick(acc_g)
    since = np.arange(len(targets)) - impact
    targets["fall"] = np.select([np.abs(since) <= 5, np.abs(since) <= 20], [1, UNKNOWN], 0)
    level = event_times.gravity(acc_g)[:, UP] < LEVEL
    activity = targets["activity"]
    if impact > 25 and level[: impact - 15].mean() > 0.9:  # out of bed
        activity[(since <= 10) | throughout(level, 31)] = bits(Label.LIE)
        return
    activity[since < -25] = bits(*ACTIVITIES) & ~bits(Label.LIE, Label.LIE_TO_SIT, Label.LIE_TO_STAND)
    if level[impact + 15 : impact + 25].all():
        activity[(since > -6) & (since <= 3)] = bits(Label.STAND_TO_LIE, Label.SIT_TO_LIE)
        activity[(since > 3) & (since <= 20)] = bits(Label.STAND_TO_LIE, Label.SIT_TO_LIE, Label.LIE)
        activity[(since > 20) & throughout(level, 31)] = bits(Label.LIE)


def _label_pace(targets: Targets, recording: TrainingRecording) -> None:
    walking = targets["activity"] == bits(Label.WALK)
    if not walking.any():
        return
    steps_s = np.sort(recording.truth.only(Label.STEP).start_s)
    if len(steps_s) > 4:
        strides_s = steps_s[2:] - steps_s[:-2]
        usual = np.abs(np.log(strides_s / np.median(strides_s))) < 0.25
        step_s = np.interp(np.arange(len(targets)) / TICK_HZ, steps_s[1:-1][usual], strides_s[usual] / 2)
    else:
        step_s = event_times.step_times_s(recording.acc_g if recording.thigh_g is None else recording.thigh_g)
        step_s = np.resize(step_s, len(targets))
        if recording.counted_steps:
            usual_s = walking.sum() / TICK_HZ / recording.counted_steps
            near = np.abs(np.log(step_s / usual_s)) < 0.3
            step_s = np.where(near, step_s, np.median(step_s[near]) if near.any() else usual_s)
        elif np.isfinite(step_s[walking]).any():  # far from the usual pace, it is a multiple or a half
            step_s[np.abs(np.log(step_s / np.nanmedian(step_s[walking]))) > 0.45] = np.nan
    targets["step_s"][walking] = step_s[walking]
