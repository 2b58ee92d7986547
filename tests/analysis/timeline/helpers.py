from contextlib import closing
from dataclasses import replace

import numpy as np

from analysis.events import Events
from analysis.signal.window import RATE_HZ, Window
from analysis.simulation import simulate
from analysis.timeline.builder import RestingDay, build
from analysis.timeline.movement import Movement


def built(*windows, weights=None):
    """With no resting day: worn throughout, and each impact judged by its own odds."""
    with closing(Movement(windows[0].sensors, weights)) as movement:
        for window in windows:
            movement.feed(window, movement.judge(window))
        falls = [impact.fall for impact in movement.impacts if impact.odds > 0]
        return build(movement, RestingDay(*[Events.empty()] * 4, falls))


def lived(script, *, thigh=False, seed=0, **changes):
    """The timeline of a simulated script, and its truth."""
    simulation = simulate(script, seed=seed)
    return built(replace(simulation.window(thigh=thigh), **changes)), simulation.truth


def window_of(acc_g, **fields):
    acc_g = np.asarray(acc_g, np.float32)
    return Window(acc_g, np.linalg.norm(acc_g, axis=1), (0.0, len(acc_g) / RATE_HZ), **fields)


def split(window, core_s, margin_s=24):
    """The same signal as several overlapping windows."""
    for start in range(0, round(window.seconds), core_s):
        low, high = max(0, start - margin_s), start + core_s + margin_s
        rows = slice(low * RATE_HZ, high * RATE_HZ)
        yield replace(
            window,
            acc_g=window.acc_g[rows],
            peak_g=window.peak_g[rows],
            core_s=(start - low, min(start + core_s, window.seconds) - low),
            start_s=low,
            first=start == 0,
            last=start + core_s >= window.seconds,
        )


def seconds(timeline, *labels):
    return timeline.states.only(*labels).duration_s.sum()


def labels(events):
    return [event.label for event in events]
