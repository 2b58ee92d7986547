"""Steps, as the run of likely landings that best keeps the expected pace.

This is beat tracking by dynamic programming. Knowing the pace keeps a slow step with two jolts from
counting twice, and the weak side of a limp from being skipped.
"""

import numpy as np

from analysis.events import Events
from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.runtime.compiled import compiled
from analysis.timeline.motion import FRAME, FRAME_S, MOTION_HZ, frame_times_s
from analysis.timeline.probabilities import SLOTS, Probabilities

STEP_S = (0.25, 2.5)
EVEN_ODDS = 0.2
"""The network's `landing` from which a moment is more likely a step than not."""
STIFFNESS = 3.5
"""The cost of a step of the wrong length, per squared logarithm of the ratio, as a logarithm of odds."""
FAINTEST = 0.05
"""The pace may run on through a beat with less `landing` than this, but that is no step."""


def find_steps(probabilities: Probabilities, walking: Events) -> Floats:
    """The times of the steps inside the spans of walking, all in the window's time."""
    if not len(walking):
        return np.empty(0)
    frames = len(probabilities.landing)
    times_s = np.arange(frames * FRAME) / MOTION_HZ
    landing = np.interp(
        times_s, (np.arange(frames * SLOTS) + 0.5) * FRAME_S / SLOTS, probabilities.landing.ravel()
    )
    strength = np.log((landing + 1e-3) / EVEN_ODDS).astype(np.float32)
    pace = np.interp(times_s, frame_times_s(frames), probabilities.step_s.clip(*STEP_S)) * MOTION_HZ
    firsts, lasts = np.searchsorted(times_s, [walking.start_s, walking.end_s])
    at = np.concatenate(
        [a + track_beats(strength[a:b], pace[a:b], STIFFNESS) for a, b in zip(firsts, lasts, strict=True)]
    )
    at = at[landing[at] > FAINTEST]
    around = (at[:, None] + np.arange(-2, 3)).clip(0, len(landing) - 1)
    steps_s: Floats = np.average(times_s[around], axis=1, weights=landing[around])
    return steps_s


@compiled
def track_beats(strength: Signal, pace: Floats, stiffness: float) -> Indices:
    count = len(strength)
    total = np.zeros(count)
    previous = np.full(count, -1)
    logs = np.log(np.arange(1, int(4 * STEP_S[1] * MOTION_HZ)) * 1.0)
    # The best run that ended long enough ago to count as being before a pause.
    paused, waited = -1, 0
    for now in range(count):
        longest, expected = int(1.8 * pace[now]), np.log(pace[now])
        while waited < now - longest:
            if paused < 0 or total[waited] > total[paused]:
                paused = waited
            waited += 1
        best = 0.0
        if paused >= 0 and total[paused] - stiffness * 0.35 > best:
            best, previous[now] = total[paused] - stiffness * 0.35, paused
        for gap in range(int(0.5 * pace[now]) + 1, min(longest, now) + 1):
            score = total[now - gap] - stiffness * (logs[gap - 1] - expected) ** 2
            if score > best:
                best, previous[now] = score, now - gap
        total[now] = best + strength[now]
    found = np.empty(count, np.int64)
    free, now = count, -1
    for candidate in range(count):
        if now < 0 or total[candidate] > total[now]:
            now = candidate
    while now >= 0:
        free -= 1
        found[free] = now
        now = previous[now]
    return found[free:]
