"""How findings are compared with labels. Figures are percentages, and NaN where nothing was labelled."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import nan

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.events import POSTURES, TRANSITIONS, WALKING, WORN, Events, Label
from analysis.numerics.arrays import Floats, Mask

TICK_HZ = 10
"""States are compared this many times a second."""
SLACK_S = 2.0
"""By how much a transition or a fall may miss its label."""

# The way into bed and out of it leads through sitting, so either name for each counts.
_SAME_KIND = {Label.SIT_TO_LIE: Label.STAND_TO_LIE, Label.LIE_TO_SIT: Label.LIE_TO_STAND}
_CHAIR = (Label.SIT_TO_STAND, Label.STAND_TO_SIT)


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording's labels beside what was found in it. Unlabelled time counts for nothing."""

    truth: Events
    found: Events
    other: Events = field(default_factory=Events.empty)
    """Spans known only not to be walking, such as cycling. Their labels are ignored."""
    counts: Sequence[tuple[float, float, int]] = ()
    """Spans whose steps were counted but not timed, each with its count."""


def percent(part: float, whole: float) -> float:
    return 100 * float(part) / float(whole) if whole else nan


@dataclass(frozen=True)
class Rates:
    hits: int
    positives: int
    rejections: int
    negatives: int

    @property
    def sensitivity(self) -> float:
        return percent(self.hits, self.positives)

    @property
    def specificity(self) -> float:
        return percent(self.rejections, self.negatives)


@dataclass(frozen=True, eq=False)
class Confusion:
    """Rows are the true labels, columns the labels given, and a last column for none of them."""

    labels: tuple[Label, ...]
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, labels: Sequence[Label], true: ArrayLike, given: ArrayLike) -> "Confusion":
        """From positions in `labels`."""
        counts = np.zeros((len(labels), len(labels) + 1), np.int64)
        np.add.at(counts, (np.asarray(true, np.int64), np.asarray(given, np.int64)), 1)
        return cls(tuple(labels), counts)

    @property
    def recalls(self) -> dict[Label, float]:
        """For the labels that occur."""
        totals = self.counts.sum(axis=1)
        return {
            name: percent(self.counts[i, i], totals[i]) for i, name in enumerate(self.labels) if totals[i]
        }

    @property
    def balanced(self) -> float:
        recalls = self.recalls
        return sum(recalls.values()) / len(recalls) if recalls else nan


@dataclass(frozen=True)
class Matches:
    hits: int
    labelled: int
    false: int

    @property
    def recall(self) -> float:
        return percent(self.hits, self.labelled)

    @property
    def f1(self) -> float:
        return percent(2 * self.hits, self.labelled + self.hits + self.false)


@dataclass(frozen=True)
class StepCounts:
    true: int
    counted: int
    off: int
    """Each recording's miscount, whatever its sign, summed."""

    @property
    def error(self) -> float:
        return percent(self.off, self.true)

    @property
    def bias(self) -> float:
        return percent(self.counted - self.true, self.true)


@dataclass(frozen=True, eq=False)
class Roc:
    """Point `i` takes every score above `thresholds[i]` for a positive. Thresholds fall."""

    thresholds: NDArray[np.float64]
    sensitivity: NDArray[np.float64]
    specificity: NDArray[np.float64]

    @property
    def auc(self) -> float:
        """The area under the curve, from 0 to 1."""
        return float(np.trapezoid(self.sensitivity, 100 - self.specificity)) / 100**2

    @property
    def best(self) -> int:
        """The point where the lower of sensitivity and specificity is highest."""
        lower = np.minimum(self.sensitivity, self.specificity)
        return int(np.lexsort((self.sensitivity + self.specificity, lower))[-1])


def walking(trials: Iterable[Trial]) -> Rates:
    """Over labelled time, in ticks."""
    counts = np.zeros(4, np.int64)
    for trial in trials:
        times = _ticks(trial)
        walks, rests = walking_truth(trial.truth, trial.other, times)
        said = inside(trial.found.only(*WALKING), times)
        counts += [(walks & said).sum(), walks.sum(), (rests & ~said).sum(), rests.sum()]
    return Rates(*counts.tolist())


def walking_truth(truth: Events, other: Events, times_s: Floats) -> tuple[Mask, Mask]:
    """Which of the times are known to be walking, and which known not to be."""
    walks = inside(truth.only(*WALKING), times_s)
    return walks, inside(Events.join([truth.only(*POSTURES), other]), times_s) & ~walks


def confusion(trials: Iterable[Trial], labels: Sequence[Label]) -> Confusion:
    """Over labelled time, in ticks; `labels` is usually `POSTURES` or `PATTERNS`."""
    counts = np.zeros((len(labels), len(labels) + 1), np.int64)
    for trial in trials:
        times = _ticks(trial)
        said = np.array([inside(trial.found.only(label), times) for label in labels])
        said = np.vstack([said, ~said.any(axis=0)])
        for row, label in enumerate(labels):
            counts[row] += said[:, inside(trial.truth.only(label), times)].sum(axis=1)
    return Confusion(tuple(labels), counts)


def transitions(trials: Iterable[Trial]) -> Matches:
    """A hit is of the right kind, with its middle within `SLACK_S` of the label.

    One left over is false if it lies in labelled time, unless it is the sitting half of a bed transfer.
    """
    hits = labelled = false = 0
    for trial in trials:
        wanted, found = trial.truth.only(*TRANSITIONS), trial.found.only(*TRANSITIONS)
        kinds = np.array([_SAME_KIND.get(event.label, event.label).code for event in found], np.int64)
        spare = np.ones(len(found), np.bool_)
        for start, end, label in wanted:
            near = (found.middle_s >= start - SLACK_S) & (found.middle_s <= end + SLACK_S)
            spare[np.flatnonzero(spare & near & (kinds == _SAME_KIND.get(label, label).code))[:1]] = False
        beds = _widened(wanted.only(Label.STAND_TO_LIE, Label.LIE_TO_STAND))
        excused = found.has(_CHAIR) & inside(beds, found.middle_s)
        known = inside(Events.join([trial.truth.only(*WORN), wanted, trial.other]), found.middle_s)
        hits += int((~spare).sum())
        labelled += len(wanted)
        false += int((spare & known & ~excused).sum())
    return Matches(hits, labelled, false)


def falls(trials: Iterable[Trial]) -> Rates:
    """Sensitivity is over falls; specificity is over the recordings that hold none."""
    hits = positives = rejections = negatives = 0
    for trial in trials:
        alarms = trial.found.only(Label.FALL).start_s
        wanted = _widened(trial.truth.only(Label.FALL))
        hits += sum(bool(((alarms >= start) & (alarms <= end)).any()) for start, end, _ in wanted)
        positives += len(wanted)
        negatives += not len(wanted)
        rejections += not len(wanted) and not len(alarms)
    return Rates(hits, positives, rejections, negatives)


def steps(trials: Iterable[Trial]) -> StepCounts:
    """Timed steps count only within their unbroken runs, since references drop steps in turns."""
    true = counted = off = 0
    for trial in trials:
        spans = step_runs(trial.truth)
        wanted, said = (
            int(inside(spans, events.only(Label.STEP).start_s).sum()) for events in (trial.truth, trial.found)
        )
        for start_s, end_s, count in trial.counts:
            wanted, said = wanted + count, said + len(trial.found.only(Label.STEP).clipped(start_s, end_s))
        true, counted, off = true + wanted, counted + said, off + abs(said - wanted)
    return StepCounts(true, counted, off)


def step_runs(truth: Events) -> Events:
    """Spans of four or more labelled steps with none skipped, with half a step's room at each end."""
    times = np.sort(truth.only(Label.STEP).start_s)
    if len(times) < 2:
        return Events.empty()
    pace_s = float(np.median(np.diff(times)))
    parts = np.split(times, np.flatnonzero(np.diff(times) > 1.75 * pace_s) + 1)
    return Events.of(
        (run[0] - pace_s / 2, run[-1] + pace_s / 2, Label.WALK) for run in parts if len(run) >= 4
    )


def roc(scores: ArrayLike, positive: ArrayLike, weights: ArrayLike | None = None) -> Roc:
    """Higher scores mean positive. Both kinds must occur, and scores must be finite."""
    values, position = np.unique(np.asarray(scores, np.float64), return_inverse=True)
    truth = np.asarray(positive, np.bool_)
    weight = np.ones(len(truth)) if weights is None else np.asarray(weights, np.float64)
    if truth.all() or not truth.any():
        raise ValueError("An ROC curve needs both positives and negatives.")
    hits, alarms = (
        np.append(0.0, np.cumsum(np.bincount(position, weight * kind)[::-1])) for kind in (truth, ~truth)
    )
    between = np.concatenate([[values[0] - 1], (values[1:] + values[:-1]) / 2, [values[-1]]])
    return Roc(between[::-1], 100 * hits / hits[-1], 100 - 100 * alarms / alarms[-1])


def inside(spans: Events, times_s: Floats) -> Mask:
    """Which of the times lie in a span. Unlike `Events.covers`, the spans may overlap."""
    return spans.relabelled(Label.MISSING).merged().covers(times_s)


def _ticks(trial: Trial) -> Floats:
    end_s = max(trial.truth.end_s.max(initial=0.0), trial.other.end_s.max(initial=0.0))
    return (np.arange(np.ceil(end_s * TICK_HZ)) + 0.5) / TICK_HZ


def _widened(spans: Events) -> Events:
    return Events(spans.start_s - SLACK_S, spans.end_s + SLACK_S, spans.codes)
