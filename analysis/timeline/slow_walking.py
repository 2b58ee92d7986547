"""The walking posture of someone whose gait is too slow or faint for `prepare.strides` to find.

The network only finds walking in a trunk that is roughly upright. So walking confirms a guess at the way
up. If neither of two guesses shows any, the first stands, and stays in doubt.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.numerics.weights import Weights
from analysis.prepare.axes import cosine
from analysis.prepare.orientation import Attachment, alternative_up, modal_direction, sample_postures
from analysis.prepare.windows import Windows
from analysis.signal.window import UP, Window
from analysis.timeline.motion import FRAME, FRAME_S, frame_times_s, trunk_motion
from analysis.timeline.probabilities import WALK, frame_probabilities
from analysis.timeline.rides import without_rides
from analysis.timeline.walking import count_within, find_walking

SURE = 0.9
FEWEST_STEPS = 8
"""In a bout that counts."""
NEEDED_S, AFTER_S = (10.0, 60.0), (600.0, 6 * 3600.0)
"""The walking that is needed grows with the time that was searched, as chance findings do."""
PLENTY_S = 600.0
MOST_STOOP_DEG = 50.0


def with_slow_walking(windows: Windows, worn: Mask, weights: Weights) -> Windows:
    """The same signal, with a walking posture wherever it had none and one can be found while `worn`."""

    def guesses(attachment: Attachment) -> Iterator[Attachment]:
        yield attachment
        if not attachment.up_known:
            span = attachment.first, attachment.end
            postures = sample_postures(windows.resampled, worn, windows.calibration, *span)
            if other := alternative_up(attachment, postures):
                yield other

    def completed(attachment: Attachment) -> Attachment:
        for guess in guesses(attachment) if attachment.upright is None else ():
            upright = _upright(replace(windows, attachments=[guess]), worn, guess.end - guess.first, weights)
            if upright is not None:
                return replace(guess, upright=upright, up_known=True)
        return attachment

    return replace(windows, attachments=list(map(completed, windows.attachments)))


def _upright(windows: Iterable[Window], worn: Mask, seconds: float, weights: Weights) -> Signal | None:
    """Gravity during the walking in one attachment's windows, which span so many seconds."""
    gravity = np.empty((0, 3), np.float32)
    for window in windows:
        if len(window):
            gravity = np.concatenate([gravity, _walking_gravity(window, worn, weights)])
        if len(gravity) * FRAME_S >= PLENTY_S:
            break
    if len(gravity) * FRAME_S < np.interp(seconds, AFTER_S, NEEDED_S):
        return None
    upright = modal_direction(gravity)
    return upright if upright[UP] > cosine(MOST_STOOP_DEG) else None


def _walking_gravity(window: Window, worn: Mask, weights: Weights) -> Signal:
    motion = trunk_motion(window)
    probabilities = without_rides(frame_probabilities(weights, window, motion), window)
    bouts, steps_s = find_walking(probabilities)
    bouts = bouts[count_within(steps_s, bouts) >= FEWEST_STEPS]
    times_s = frame_times_s(motion.frames)
    sure = bouts.covers(times_s) & window.owns(times_s) & (probabilities.activity[:, WALK] > SURE)
    sure &= worn[np.minimum(window.recording_time(times_s).astype(np.int64), len(worn) - 1)]
    return motion.gravity[FRAME // 2 :: FRAME][sure]
