"""What each frame of signal looks like, before its neighbours and the day so far are weighed."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.events import TRANSITIONS, Label
from analysis.messages import about_models
from analysis.numerics.arrays import Signal
from analysis.numerics.weights import Weights, load_weights
from analysis.signal.window import Placement, Window
from analysis.timeline import network
from analysis.timeline.features import SUMMARIES, WAVES, Mounting, features
from analysis.timeline.motion import Motion

MODEL = "timeline"

ACTIVITIES = (Label.LIE, Label.SIT, Label.STAND, Label.WALK, *TRANSITIONS)
LIE, SIT, STAND, WALK = range(4)
CHANGES = slice(4, None)
WALK_PATTERNS = (Label.FLAT, Label.STAIRS_UP, Label.STAIRS_DOWN, Label.SLOPE_UP)
USUAL_STEP_S = 0.6
SLOTS = 6
"""A frame is divided into this many, to say when in it a foot lands."""

# The network's outputs.
ACTIVITY_OUTPUTS = slice(0, len(ACTIVITIES))
PATTERN_OUTPUTS = slice(len(ACTIVITIES), len(ACTIVITIES) + len(WALK_PATTERNS))
FALL_OUTPUT, STEP_OUTPUT = PATTERN_OUTPUTS.stop, PATTERN_OUTPUTS.stop + 1
LANDING_OUTPUTS = slice(STEP_OUTPUT + 1, STEP_OUTPUT + 1 + SLOTS)
OUTPUTS = LANDING_OUTPUTS.stop


@dataclass(frozen=True, eq=False)
class Probabilities:
    """One row for each frame."""

    activity: Signal
    """The probability of each of `ACTIVITIES`."""
    pattern: Signal
    """The probability of each of `WALK_PATTERNS`, should the person be walking."""
    fall: Signal
    step_s: Signal
    """The time from one step to the next, should the person be walking."""
    landing: Signal
    """For each of `SLOTS`, how near a landing is: 1 if one is certain, and falling away on both sides."""

    @classmethod
    def of(cls, outputs: Signal) -> "Probabilities":
        return cls(
            activity=_softmax(outputs[..., ACTIVITY_OUTPUTS]),
            pattern=_softmax(outputs[..., PATTERN_OUTPUTS]),
            fall=_sigmoid(outputs[..., FALL_OUTPUT]),
            step_s=USUAL_STEP_S * np.exp(outputs[..., STEP_OUTPUT].clip(-2, 2)),
            landing=_sigmoid(outputs[..., LANDING_OUTPUTS]),
        )


def network_weights(weights: Weights | None = None) -> Weights:
    """These weights or else the shipped ones, in the single precision that `frame_probabilities` needs."""
    weights = weights or load_weights(MODEL)
    if not network.fits(weights, WAVES, SUMMARIES, OUTPUTS):
        raise InputError(about_models.OTHER_VERSION(name=MODEL))
    return {name: np.asarray(value, np.float32) for name, value in weights.items()}


def frame_probabilities(weights: Weights, window: Window, motion: Motion) -> Probabilities:
    placement = window.sensors.placement
    mounting = Mounting(
        levelled=window.upright is not None,
        forward_known=window.forward_known,
        on_chest=placement is Placement.CHEST,
        on_pelvis=placement not in (None, Placement.CHEST),
    )
    waves, summaries = features(motion, mounting)
    return Probabilities.of(network.run(weights, waves[:, None], summaries[:, None])[:, 0])


def _sigmoid(scores: Signal) -> Signal:
    shares: Signal = (0.5 + 0.5 * np.tanh(scores / 2)).astype(scores.dtype)
    return shares


def _softmax(scores: Signal) -> Signal:
    odds = np.exp(np.maximum(scores - scores.max(axis=-1, keepdims=True), -30))
    shares: Signal = odds / odds.sum(axis=-1, keepdims=True)
    return shares
