"""A care-home resident's days, as a card to try the upload with."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from analysis.events import Events
from analysis.simulation.routine import DAY_S, HOUR_S, Habits, Routine, between
from analysis.simulation.sensor import simulate
from analysis.simulation.writers import write_cwa

SAMPLE_HABITS = Habits(walk_min=48, outings=19, stand_s=140, nap_min=75, speed_mps=0.92, rise_s=2.8)


def write_sample_card(
    path: Path,
    start: datetime,
    *,
    days: float = 2,
    serial: int = 1,
    seed: int = 0,
    fall: bool = True,
    rate_hz: float = 25,
) -> Events:
    """Write an Axivity `.cwa` file, 9 MB a day at 25 Hz, and return its truth.

    The resident keeps to the hours of `start`'s clock: a night in bed with about one trip,
    a shower without the sensor, a nap and walks. With `fall`, they fall on the first afternoon.
    """
    routine = Routine(np.random.default_rng(seed))
    from_s = start.hour * HOUR_S + start.minute * 60 + start.second
    until_s = from_s + days * DAY_S
    fall_day = int(from_s > 16 * HOUR_S) if fall else None
    script = (
        activity
        for day in range(int(until_s // DAY_S) + 1)
        for activity in routine.day(replace(SAMPLE_HABITS, fall=(16.3, 150) if day == fall_day else None))
    )
    simulation = simulate(between(script, from_s, until_s), rate_hz=rate_hz, seed=seed)
    write_cwa(path, simulation, start=start, serial=serial)
    return simulation.truth
