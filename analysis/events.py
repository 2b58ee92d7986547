"""Labelled spans and instants, kept as arrays so that weeks of steps stay small."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.numerics.arrays import Floats, Indices, Mask, runs


class Label(StrEnum):
    """Stored timelines hold each label's position in this list: only ever add at the end."""

    MISSING = "missing"
    NOT_WORN = "not_worn"
    LIE = "lie"
    SIT = "sit"
    STAND = "stand"
    WALK = "walk"
    FLAT = "flat"
    STAIRS_UP = "stairs_up"
    STAIRS_DOWN = "stairs_down"
    SLOPE_UP = "slope_up"
    SLOPE_DOWN = "slope_down"
    SIT_TO_STAND = "sit_to_stand"
    STAND_TO_SIT = "stand_to_sit"
    STAND_TO_LIE = "stand_to_lie"
    SIT_TO_LIE = "sit_to_lie"
    LIE_TO_STAND = "lie_to_stand"
    LIE_TO_SIT = "lie_to_sit"
    STEP = "step"
    FALL = "fall"
    ON_FLOOR = "on_floor"
    DOUBT = "doubt"
    """Of a timeline from before doubts kept their reason."""
    DOUBT_WAY_UP = "doubt_way_up"
    DOUBT_WEAR = "doubt_wear"
    DOUBT_BED_OR_CHAIR = "doubt_bed_or_chair"
    DOUBT_FLOOR = "doubt_floor"

    @property
    def code(self) -> int:
        return _CODES[self]


LABELS = tuple(Label)
_CODES = {label: code for code, label in enumerate(LABELS)}

PATTERNS = (Label.FLAT, Label.STAIRS_UP, Label.STAIRS_DOWN, Label.SLOPE_UP, Label.SLOPE_DOWN)
WALKING = (Label.WALK, *PATTERNS)
POSTURES = (Label.LIE, Label.SIT, Label.STAND)
WORN = (*POSTURES, *WALKING)
TRANSITIONS = (
    Label.SIT_TO_STAND,
    Label.STAND_TO_SIT,
    Label.STAND_TO_LIE,
    Label.SIT_TO_LIE,
    Label.LIE_TO_STAND,
    Label.LIE_TO_SIT,
)
INSTANTS = (Label.STEP, Label.FALL)
DOUBTS = (Label.DOUBT, Label.DOUBT_WAY_UP, Label.DOUBT_WEAR, Label.DOUBT_BED_OR_CHAIR, Label.DOUBT_FLOOR)


_TOUCHING_S = 1e-6


@cache
def _wanted(labels: tuple[Label, ...]) -> Mask:
    return np.array([label in labels for label in LABELS])


class Event(NamedTuple):
    start_s: float
    end_s: float
    label: Label


@dataclass(frozen=True, eq=False)
class Events:
    """Half-open spans in seconds. An instant ends where it starts."""

    start_s: Floats
    end_s: Floats
    codes: NDArray[np.uint8]

    @classmethod
    def empty(cls) -> "Events":
        return cls.spans([], [], Label.MISSING)

    @classmethod
    def spans(cls, start_s: ArrayLike, end_s: ArrayLike, label: Label) -> "Events":
        starts = np.asarray(start_s, np.float64)
        return cls(starts, np.asarray(end_s, np.float64), np.full(len(starts), label.code, np.uint8))

    @classmethod
    def instants(cls, times_s: ArrayLike, label: Label) -> "Events":
        """Both ends are one array, which a card's steps make worth keeping."""
        times_s = np.asarray(times_s, np.float64)
        return cls.spans(times_s, times_s, label)

    @classmethod
    def of(cls, events: Iterable[tuple[float, float, Label]]) -> "Events":
        rows = np.array([(start, end, label.code) for start, end, label in events], np.float64).reshape(-1, 3)
        return cls(rows[:, 0].copy(), rows[:, 1].copy(), rows[:, 2].astype(np.uint8))

    @classmethod
    def where(cls, mask: Mask, label: Label, *, rate_hz: float, start_s: float = 0.0) -> "Events":
        """A span for each run of true values; value `i` covers `i / rate_hz` up to the next."""
        starts, ends = runs(mask)
        return cls.spans(start_s + starts / rate_hz, start_s + ends / rate_hz, label)

    @classmethod
    def from_codes(cls, codes: NDArray[np.uint8], *, rate_hz: float, start_s: float = 0.0) -> "Events":
        """A span for each run of equal label codes."""
        if not len(codes):
            return cls.empty()
        edges = np.concatenate([[0], np.flatnonzero(codes[1:] != codes[:-1]) + 1, [len(codes)]])
        times = start_s + edges / rate_hz
        return cls(times[:-1], times[1:], codes[edges[:-1]])

    @classmethod
    def join(cls, parts: Iterable["Events"]) -> "Events":
        """All the parts' events, in order of start."""
        every = [cls.empty(), *parts]
        starts = np.concatenate([part.start_s for part in every])
        ends = np.concatenate([part.end_s for part in every])
        codes = np.concatenate([part.codes for part in every])
        return cls(starts, ends, codes)[np.argsort(starts, kind="stable")]

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[Event]:
        for start, end, code in zip(self.start_s, self.end_s, self.codes, strict=True):
            yield Event(float(start), float(end), LABELS[code])

    def __getitem__(self, which: Mask | Indices | slice) -> "Events":
        start_s = self.start_s[which]
        return Events(
            start_s, start_s if self.end_s is self.start_s else self.end_s[which], self.codes[which]
        )

    @property
    def duration_s(self) -> Floats:
        return self.end_s - self.start_s

    @property
    def middle_s(self) -> Floats:
        return (self.start_s + self.end_s) / 2

    def has(self, labels: Collection[Label]) -> Mask:
        return _wanted(tuple(labels))[self.codes]

    def only(self, *labels: Label) -> "Events":
        return self[self.has(labels)]

    def relabelled(self, label: Label) -> "Events":
        return Events.spans(self.start_s, self.end_s, label)

    def shifted(self, by_s: float) -> "Events":
        return Events(self.start_s + by_s, self.end_s + by_s, self.codes)

    def clipped(self, start_s: float, end_s: float) -> "Events":
        """The part of each span, and the instants, that lie in `[start_s, end_s)`."""
        kept = self[(self.start_s < end_s) & ((self.end_s > start_s) | (self.start_s >= start_s))]
        if kept.end_s is kept.start_s:
            return kept
        return Events(np.maximum(kept.start_s, start_s), np.minimum(kept.end_s, end_s), kept.codes)

    def merged(self, gap_s: float = _TOUCHING_S) -> "Events":
        """Fuse spans of one state that touch or lie within `gap_s`. Transitions and instants stay apart."""
        single = self.has((*TRANSITIONS, *INSTANTS))
        parts = [self[single]]
        for code in np.unique(self.codes[~single]):
            parts.append(self[self.codes == code]._fused(LABELS[code], gap_s))
        return Events.join(parts)

    def _fused(self, label: Label, gap_s: float) -> "Events":
        """The time that at least one span covers, whatever its label. There must be one."""
        order = self.start_s.argsort(kind="stable")
        starts, reach = self.start_s[order], np.maximum.accumulate(self.end_s[order])
        apart = starts[1:] > reach[:-1] + gap_s
        return Events.spans(
            starts[np.concatenate([[True], apart])], reach[np.concatenate([apart, [True]])], label
        )

    def covers(self, times_s: Floats) -> Mask:
        """Which of the times lie inside a span. The spans must be in order and must not overlap."""
        if not len(self):
            return np.zeros(len(times_s), np.bool_)
        at = np.searchsorted(self.start_s, times_s, side="right")
        at -= 1
        inside: Mask = (at >= 0) & (times_s < self.end_s[at])
        return inside

    def within(self, spans: "Events") -> "Events":
        """The parts that the spans cover."""
        return self.without(Events.spans([-1e12], [1e12], Label.MISSING).without(spans))

    def without(self, holes: "Events") -> "Events":
        """Cut the holes out of states; drop transitions and instants whose middle is in one."""
        if not len(holes) or not len(self):
            return self
        holes = holes._fused(Label.MISSING, _TOUCHING_S)
        single = self.has((*TRANSITIONS, *INSTANTS))
        if self.end_s is self.start_s and single.all():
            return self[~holes.covers(self.start_s)]
        spans = self[~single]
        free_start, free_end = np.append(-np.inf, holes.end_s), np.append(holes.start_s, np.inf)
        first = np.searchsorted(free_end, spans.start_s, side="right")
        count = np.maximum(np.searchsorted(free_start, spans.end_s, side="left") - first, 0)
        owner = np.repeat(np.arange(len(spans)), count)
        free = first[owner] + np.arange(len(owner)) - (np.cumsum(count) - count)[owner]
        pieces = Events(
            np.maximum(spans.start_s[owner], free_start[free]),
            np.minimum(spans.end_s[owner], free_end[free]),
            spans.codes[owner],
        )
        return Events.join([pieces[pieces.duration_s > 0], self[single & ~holes.covers(self.middle_s)]])


def seconds_within(spans: Events, start_s: ArrayLike, end_s: ArrayLike) -> Floats:
    """How much of each interval the spans cover. They must be in order and must not overlap."""
    if not len(spans):
        return np.zeros(np.shape(start_s))
    before_s = np.cumsum(spans.duration_s) - spans.duration_s

    def until(times_s: ArrayLike) -> Floats:
        times_s = np.asarray(times_s, np.float64)
        at = np.maximum(np.searchsorted(spans.start_s, times_s, side="right") - 1, 0)
        covered_s: Floats = before_s[at] + np.clip(times_s - spans.start_s[at], 0, spans.duration_s[at])
        return covered_s

    return until(end_s) - until(start_s)
