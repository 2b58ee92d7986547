"""Labelled frames, and fitting a network to them."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from analysis.detectors.wang.features import HOP, log_features
from analysis.detectors.wang.network import HIDDEN, Network
from analysis.events import PATTERNS, Label
from analysis.numerics.arrays import Indices, Mask, Signal
from analysis.signal.window import RATE_HZ, Window
from analysis.training.corpus import LabelledRecording

REFERENCE_FRAMES = 3
"""Three frames in a row span the paper's five seconds."""
_TURN_DEG = (25, 8, 8)
"""How a sensor's seat varies: mostly round the belt, and a little in tilt."""
_DRAWS, _PASSES = 24_000, 40

Person = list[list[tuple[LabelledRecording, Window]]]
"""Each recording's windows."""


@dataclass(frozen=True, eq=False)
class Frames:
    logs: Signal
    references: Signal
    patterns: Indices
    """Positions in `PATTERNS`."""
    people: Indices

    @classmethod
    def join(cls, parts: Sequence["Frames"]) -> "Frames":
        return cls(
            *(np.concatenate(column) for column in zip(*(vars(p).values() for p in parts), strict=True))
        )

    def __getitem__(self, which: Mask) -> "Frames":
        return Frames(self.logs[which], self.references[which], self.patterns[which], self.people[which])

    def inputs(self, *, normalised: bool) -> Signal:
        return self.logs - self.references if normalised else self.logs


def people(recordings: Sequence[LabelledRecording]) -> list[Person]:
    """Those who walked on the flat and in some other way.

    From people who did only one, a network would learn who is walking and not how.
    """
    subjects = defaultdict(list)
    for recording in recordings:
        if recording.truth.has(PATTERNS).any():
            subjects[recording.set, recording.subject].append(recording)
    chosen = []
    for own in subjects.values():
        done = {event.label for recording in own for event in recording.truth.only(*PATTERNS)}
        if Label.FLAT in done and len(done) > 1:
            chosen.append([[(recording, window) for window in recording.windows()] for recording in own])
    return chosen


def random_turn(random: np.random.Generator) -> Signal:
    return np.asarray(Rotation.from_rotvec(random.normal(0, _TURN_DEG), degrees=True).as_matrix(), np.float32)


def labelled_frames(
    person: Person, number: int, *, turn: Signal | None = None, shift: int = 0, brief: bool = False
) -> list[Frames]:
    """Each recording's frames, with its own flat walking for reference, or else the person's.

    A `brief` reference is the middle five seconds of that walking. Nothing is returned if there is less.
    """
    recordings = []
    for windows in filter(None, person):
        found = [_frames(*each, turn, shift) for each in windows]
        recordings.append((np.vstack([logs for logs, _ in found]), np.hstack([kinds for _, kinds in found])))
    flats = [logs[patterns == PATTERNS.index(Label.FLAT)] for logs, patterns in recordings]
    if sum(map(len, flats)) < REFERENCE_FRAMES:
        return []
    parts = []
    for (logs, patterns), own in zip(recordings, flats, strict=True):
        flat = own if len(own) >= REFERENCE_FRAMES else np.concatenate(flats)
        if brief:
            flat = flat[(len(flat) - REFERENCE_FRAMES) // 2 :][:REFERENCE_FRAMES]
        references = np.broadcast_to(flat.mean(axis=0), logs.shape)
        parts.append(Frames(logs, references, patterns, np.full(len(logs), number)))
    return parts


def fit_network(frames: Frames, *, normalised: bool, seed: int) -> Network:
    """By back-propagation, with an output for each pattern present, in the order of `PATTERNS`.

    Frames are drawn so that patterns count equally, and within a pattern, people.
    """
    _, group, sizes = np.unique(
        frames.people * len(PATTERNS) + frames.patterns, return_inverse=True, return_counts=True
    )
    chance = 1 / sizes[group]
    chance /= np.bincount(frames.patterns, chance)[frames.patterns]
    drawn = np.random.default_rng(seed).choice(len(chance), _DRAWS, p=chance / chance.sum())
    inputs = frames.inputs(normalised=normalised)[drawn].astype(np.float64)
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    model = MLPClassifier(
        HIDDEN, alpha=0.3, batch_size=400, learning_rate_init=0.005, max_iter=_PASSES, random_state=seed
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit((inputs - mean) / spread, frames.patterns[drawn])
    layers = [np.vstack(pair) for pair in zip(model.coefs_, model.intercepts_, strict=True)]
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    if len(model.classes_) == 2:  # one logistic output is a softmax against zero
        layers[-1] = np.hstack([np.zeros_like(layers[-1]), layers[-1]])
    return Network(tuple(layer.astype(np.float32) for layer in layers))


def _frames(
    recording: LabelledRecording, window: Window, turn: Signal | None, shift: int
) -> tuple[Signal, Indices]:
    middles = np.arange(HOP // 2 + shift, len(window), HOP)
    times_s = window.recording_time(middles / RATE_HZ)
    patterns = np.full(len(middles), -1)
    for position, label in enumerate(PATTERNS):
        patterns[recording.spans(label).covers(times_s)] = position
    known = (patterns >= 0) & window.owns(middles / RATE_HZ)
    return log_features(window.acc_g if turn is None else window.acc_g @ turn, middles[known]), patterns[
        known
    ]
