"""Notices a sensor that was worn on a foot or a leg, whose swing no trunk has."""

import numpy as np

from analysis.messages import Message, about_signal, sentences
from analysis.numerics.arrays import runs
from analysis.prepare.resampled import Resampled, spread_g
from analysis.signal.filters import block_means, unit
from analysis.signal.window import RATE_HZ

_MOVING_G, _SWING_G = 0.15, 0.35
_ACROSS_SHARE = 0.6
"""A training subject's trunk swings by under 0.3 g, or in running with under half this share."""
_BOUT_S = 8
_ENOUGH_S = 1_200
_LONGEST_BOUT_S = 60


def limb_warning(resampled: Resampled, stated: str | None) -> Message | None:
    """`stated` is the limb that the file names, if it does."""
    advice = about_signal.NEEDS_THE_TRUNK()
    if stated:
        return sentences(about_signal.WORN_ON[stated](), advice)
    return sentences(about_signal.SWINGS_LIKE_A_LIMB(), advice) if worn_on_a_limb(resampled) else None


def worn_on_a_limb(resampled: Resampled) -> bool:
    """A runner's trunk moves as hard as a walker's foot, but along gravity and not across it."""
    seen = swinging = 0
    for span, seconds in resampled.chunks():
        starts, ends = runs(resampled.present[span] & (spread_g(seconds) > _MOVING_G))
        for first, end in (span.start + np.column_stack([starts, ends])[ends - starts >= _BOUT_S]).tolist():
            acc_g = resampled.acceleration(first, min(end, first + _LONGEST_BOUT_S))[:, :3]
            acc_g = block_means(acc_g, 5).reshape(-1, RATE_HZ // 5, 3)  # without the jolt of the heel
            gravity = acc_g.mean(axis=1, keepdims=True)
            along = (acc_g * unit(gravity)).sum(axis=2).var(axis=1)
            across = acc_g.var(axis=1).sum(axis=1) - along
            swinging += int(np.count_nonzero((across > _SWING_G**2) & (across > _ACROSS_SHARE * along)))
            seen += len(acc_g)
            if seen >= _ENOUGH_S:
                return swinging > seen / 2
    return swinging > seen / 2
