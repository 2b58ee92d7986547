"""The likeliest run of postures, in which each is entered and left only through a transition.

This is Viterbi decoding, fed a window at a time. Frames are let go as soon as every surviving path
agrees on them, so memory does not grow with the recording.
"""

import numpy as np
from numpy.typing import NDArray

from analysis.events import POSTURES, TRANSITIONS, Events, Label
from analysis.numerics.arrays import Floats, Signal, runs
from analysis.runtime.compiled import compiled
from analysis.timeline.motion import FRAME_S

Path = NDArray[np.uint8]

STATES = (*POSTURES, *TRANSITIONS)
"""`STAND` stands for being on one's feet, walking included."""
_CODES = np.array([state.code for state in STATES], np.uint8)
_ENDS = {change: tuple(STATES.index(Label(end)) for end in change.split("_to_")) for change in TRANSITIONS}

CHANGE_COST = 3.0
"""Of starting any transition, as a natural logarithm of odds."""
SEEN = 0.9
"""A transition that never reaches this probability has no duration. Half seen, it would seem quick."""
MOST_PENDING = 20_000


class PostureDecoder:
    """Decodes one stretch of wear."""

    def __init__(self) -> None:
        self._best = np.where(np.arange(len(STATES)) < len(POSTURES), 0.0, -CHANGE_COST)
        self._back: Path = np.empty((0, len(STATES)), np.uint8)
        self._starts_s: Floats = np.empty(0)
        self._changing: Signal = np.empty(0, np.float32)
        self._end_s = 0.0
        self._postures: list[Events] = []
        self._transitions: list[Events] = []

    def feed(self, scores: Signal, changing: Signal, edges_s: Floats) -> None:
        """Add frames: scores, the probability of any transition, and edges in the recording's time."""
        self._back = np.concatenate([self._back, _advance(self._best, scores, _MOVES)])
        self._starts_s = np.concatenate([self._starts_s, edges_s[:-1]])
        self._changing = np.concatenate([self._changing, changing])
        self._end_s = float(edges_s[-1])
        path, agreed = _trace(self._back, int(self._best.argmax()))
        agreed = max(agreed, len(path) - MOST_PENDING)
        resting = path[:agreed] < len(POSTURES)
        if len(calm := np.flatnonzero(resting[:-1] & resting[1:])):
            self._settle(path[: calm[-1] + 1])

    def finish(self) -> tuple[Events, Events]:
        """The postures, without a hole, and the transitions that lie on top of them."""
        if len(self._back):
            self._settle(_trace(self._back, int(self._best.argmax()))[0])
        return Events.join(self._postures).merged(), Events.join(self._transitions)

    def _settle(self, path: Path) -> None:
        count = len(path)
        edges_s = np.append(self._starts_s, self._end_s)[: count + 1]
        under, changes = path.copy(), []
        for first, last in zip(*runs(path >= len(POSTURES)), strict=True):
            change = STATES[path[first]]
            middle = (first + last) // 2
            under[first:middle], under[middle:last] = _ENDS[change]
            changes.append((*self._timed(first, last, edges_s), change))
        starts = np.flatnonzero(np.diff(under, prepend=len(STATES)))
        self._postures.append(
            Events(edges_s[starts], edges_s[np.append(starts[1:], count)], _CODES[under[starts]])
        )
        self._transitions.append(Events.of(changes))
        self._back, self._starts_s = self._back[count:], self._starts_s[count:]
        self._changing = self._changing[count:]

    def _timed(self, first: int, last: int, edges_s: Floats) -> tuple[float, float]:
        """A transition's ends, finer than frames: each moves by how much of it the frames there hold."""
        middle_s = float(edges_s[(first + last) // 2])
        peak = self._changing[first:last].max()
        if peak < SEEN:
            return middle_s, middle_s
        outer = max(first - 1, 0), min(last, len(edges_s) - 2)
        before, opening, closing, after = (self._changing[[outer[0], first, last - 1, outer[1]]] / peak).clip(
            0, 1
        )
        early_s = ((last - first) // 2 + before + opening - 1).clip(0) * FRAME_S
        late_s = ((last - first + 1) // 2 + closing + after - 1).clip(0) * FRAME_S
        return max(middle_s - float(early_s), edges_s[outer[0]]), min(
            middle_s + float(late_s), edges_s[outer[1] + 1]
        )


def _moves() -> NDArray[np.float64]:
    moves = np.where(np.eye(len(STATES), dtype=np.bool_), 0.0, -np.inf)
    for change, (before, after) in _ENDS.items():
        moves[before, STATES.index(change)] = -CHANGE_COST
        moves[STATES.index(change), after] = 0.0
    return moves


_MOVES = _moves()


@compiled
def _advance(best: NDArray[np.float64], scores: Signal, moves: NDArray[np.float64]) -> Path:
    """Carry `best` through the frames, in place, and give each state's best predecessor in each."""
    frames, states = scores.shape
    back = np.empty((frames, states), np.uint8)
    ahead = np.empty(states)
    for frame in range(frames):
        for state in range(states):
            origin = state
            for other in range(states):
                if best[other] + moves[other, state] > best[origin] + moves[origin, state]:
                    origin = other
            back[frame, state] = origin
            ahead[state] = best[origin] + moves[origin, state] + scores[frame, state]
        for state in range(states):
            best[state] = ahead[state]
    return back


@compiled
def _trace(back: Path, last: int) -> tuple[Path, int]:
    """The path that ends in `last`, and over how many of its first frames all paths agree with it."""
    frames, states = back.shape
    path = np.empty(frames, np.uint8)
    heads = np.arange(states)
    agreed = 0
    for frame in range(frames - 1, -1, -1):
        path[frame] = heads[last]
        together = True
        for state in range(states):
            together = together and heads[state] == path[frame]
            heads[state] = back[frame, heads[state]]
        if together and not agreed:
            agreed = frame + 1
    return path, agreed
