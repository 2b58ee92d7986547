"""Runs the timeline on labelled recordings and sets what it finds beside the labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import nan
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.events import PATTERNS, WALKING, Label
from analysis.numerics.arrays import Signal
from analysis.numerics.weights import Weights
from analysis.timeline.model import Gait, Timeline
from analysis.timeline.probabilities import network_weights
from analysis.timeline.whole import build_timeline
from analysis.training.corpus import LabelledRecording, read_number, read_rows
from analysis.training.metrics import Trial, percent
from analysis.training.trials import trial

_CLIMBS = [pattern for pattern in PATTERNS if pattern is not Label.FLAT]
_SPEED_COLUMNS = ("start", "end", "height_m", "speed_m_s")


@dataclass(frozen=True, eq=False)
class Outcome:
    recording: LabelledRecording
    timeline: Timeline

    @property
    def trial(self) -> Trial:
        return trial(self.recording, self.timeline.events())


def outcome(
    recording: LabelledRecording,
    weights: Weights | None = None,
    *,
    thigh: bool = False,
    mounting: Signal | None = None,
) -> Outcome:
    """With a `mounting`, the trunk sensor is turned by it and its axes are not given, as on an upload."""
    with recording.prepared(thigh=thigh) if mounting is None else recording.turned(mounting) as prepared:
        return Outcome(recording, build_timeline(prepared, network_weights(weights)))


def false_climbing(trials: Sequence[Trial]) -> float:
    """The percentage of the walking found that is called stairs or a slope where no label says so."""
    wrong_s = sum(
        each.found.only(*_CLIMBS).without(each.truth.only(*_CLIMBS)).duration_s.sum() for each in trials
    )
    return percent(wrong_s, sum(each.found.only(*WALKING).duration_s.sum() for each in trials))


def speed_errors_mps(gaits: Mapping[LabelledRecording, Gait]) -> list[float]:
    """Found less true speed for each bout in the sets' `speeds.csv`; NaN where no speed was found."""
    errors_mps = []
    for path in sorted(filter(Path.exists, {recording.folder / "speeds.csv" for recording in gaits})):
        by_id = {each.id: gait for each, gait in gaits.items() if each.folder == path.parent}
        for row in read_rows(path, "id", *_SPEED_COLUMNS):
            start_s, end_s, height_m, speed_mps = (read_number(row.get(name, "")) for name in _SPEED_COLUMNS)
            if start_s is None or end_s is None or height_m is None or speed_mps is None:
                raise InputError(f"{path} needs numbers under {', '.join(_SPEED_COLUMNS)}.")
            if row["id"] in by_id:
                errors_mps.append(_speed_mps(by_id[row["id"]], start_s, end_s, height_m) - speed_mps)
    return errors_mps


def _speed_mps(gait: Gait, start_s: float, end_s: float, height_m: float) -> float:
    shared_s = (np.minimum(gait.end_s, end_s) - np.maximum(gait.start_s, start_s)).clip(0)
    return float(np.average(gait.speed_mps(height_m), weights=shared_s)) if shared_s.any() else nan
