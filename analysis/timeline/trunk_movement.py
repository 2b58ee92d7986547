"""What is measured of everyone, also of those who never walk: turns in bed, and time spent moving."""

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats
from analysis.prepare.resampled import spread_g
from analysis.prepare.windows import Windows
from analysis.signal.window import FORWARD, RIGHT

MOVING_G = 0.03
"""A second's spread beyond the sensor's own noise. Breathing gives under 0.01, and talking up to this."""
LASTING_S = 60
SIDE_DEG = (35, 135)
"""Rolled by less than the first is on the back, and by more than the second on the front."""
LEAST_ROLL_DEG = 25
"""Less is no turn, even from just short of a side to just on it."""
BLIND_ROLL_DEG = 45
"""Where forward is not known, any roll of this much is a turn."""


def find_moving(windows: Windows) -> Events:
    least_g = np.hypot(MOVING_G, min(windows.resampled.noise_g, MOVING_G))
    return Events.join(
        Events.where(
            windows.worn[span] & (spread_g(seconds) > least_g), Label.STAND, rate_hz=1, start_s=span.start
        )
        for span, seconds in windows.resampled.chunks()
    ).merged()


def find_turns(windows: Windows, lying: Events) -> Floats:
    """When each lasting change between back, front and either side began, within one of the spans."""
    turns_s = []
    for attachment in windows.attachments:
        poses = windows.poses.between(attachment.first, attachment.end)
        middles_s = (poses.first + poses.end) / 2
        poses = poses[(poses.seconds >= LASTING_S) & lying.covers(middles_s)]
        stays = np.searchsorted(lying.start_s, (poses.first + poses.end) / 2, side="right")
        gravity = poses.gravity @ attachment.turn.T
        rolls_deg = np.degrees(np.arctan2(gravity[:, RIGHT], gravity[:, FORWARD]))
        last_stay, last_deg = -1, 0.0
        for first, stay, roll_deg in zip(
            poses.first.tolist(), stays.tolist(), rolls_deg.tolist(), strict=True
        ):
            turned = stay == last_stay and _is_turn(last_deg, roll_deg, attachment.forward_known)
            if turned:
                turns_s.append(first)
            if turned or stay != last_stay:
                last_stay, last_deg = stay, roll_deg
    return np.array(turns_s, np.float64)


def _is_turn(before_deg: float, after_deg: float, forward_known: bool) -> bool:
    rolled_deg = abs((after_deg - before_deg + 180) % 360 - 180)
    if not forward_known:
        return rolled_deg >= BLIND_ROLL_DEG
    return rolled_deg >= LEAST_ROLL_DEG and _position(before_deg) != _position(after_deg)


def _position(roll_deg: float) -> str:
    if abs(roll_deg) < SIDE_DEG[0]:
        return "back"
    return "front" if abs(roll_deg) > SIDE_DEG[1] else "left" if roll_deg > 0 else "right"
