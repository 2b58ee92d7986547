"""Whole recordings for training, calibrated and oriented as a card is.

Unlike a card's windows they keep their stillness, from which posture is learnt, and their handling.
"""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.numerics.arrays import Signal
from analysis.pipeline import Options, prepared_recording
from analysis.prepare.axes import cosine
from analysis.prepare.resampled import Resampled
from analysis.readers import ReadOptions, open_recording
from analysis.signal.window import RATE_HZ, UP, Placement
from analysis.training.corpus import LabelledRecording, Row, counted_steps, spans_of

MISWORN_DEG = 60
"""A walk this far from the set's own up axis was recorded with the sensor turned."""


@dataclass(frozen=True, eq=False)
class TrainingRecording:
    """One recording at `RATE_HZ` in the body's axes, with what its authors say of it."""

    set_name: str
    subject: str
    note: str
    on_chest: bool
    acc_g: Signal
    thigh_g: Signal | None
    upright: Signal | None
    """Gravity while walking, where the preparation finds any."""
    truth: Events
    rows: tuple[Row, ...] = ()

    def spans(self, *labels: str) -> Events:
        return spans_of(self.rows, *labels)

    @property
    def freezes(self) -> Events:
        return self.spans("other") if "other = freeze" in self.note else Events.empty()

    @property
    def handling(self) -> Events:
        """The sensor is in somebody's hand, or lying about."""
        return self.spans("putting_on", "taking_off", Label.NOT_WORN)

    @property
    def counted_steps(self) -> int:
        return sum(count for *_, count in counted_steps(self.rows))


def read_recording(recording: LabelledRecording) -> TrainingRecording:
    try:
        acc_g, upright = _trunk_signal(recording.path, recording.options)
        if upright is not None and upright[UP] < cosine(MISWORN_DEG):
            acc_g, upright = _trunk_signal(recording.path, replace(recording.options, up=None, forward=None))
        thigh_g = _thigh_signal(recording.thigh_path) if recording.thigh_path else None
    except InputError as error:
        raise InputError(f"{recording.set}/{recording.id}: {error}") from error
    return TrainingRecording(
        set_name=recording.set,
        subject=recording.subject,
        note=recording.columns.get("note", ""),
        on_chest=recording.placement is Placement.CHEST,
        acc_g=acc_g,
        thigh_g=thigh_g,
        upright=upright,
        truth=recording.truth,
        rows=tuple(recording.rows),
    )


def _trunk_signal(path: Path, options: Options) -> tuple[Signal, Signal | None]:
    with prepared_recording([path], options) as (_, prepared):
        windows = prepared.windows
        worn = np.repeat(prepared.way_up.worn, prepared.poses.seconds)
        if not worn.any():
            raise InputError("The sensor was not worn at any time in this recording.")
        longest = max(
            windows.attachments, key=lambda attachment: worn[attachment.first : attachment.end].sum()
        )
        acc_g = windows.signals(longest, [[0, len(windows.resampled)]])["acc_g"]
        return acc_g[: round(prepared.seconds * RATE_HZ)], longest.upright


def _thigh_signal(path: Path) -> Signal:
    """Only the timing of steps is taken from it, so it needs no calibration."""
    with closing(open_recording([path], ReadOptions())) as source, closing(Resampled()) as resampled:
        resampled.record(source, lambda fraction: None)
        samples = round(resampled.sampling.seconds * RATE_HZ)
        return resampled.acceleration(0, len(resampled))[:samples, :3].copy()
