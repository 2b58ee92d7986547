"""The second pass: cuts the signal into windows, leaving out the middle of long stillness."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from analysis.numerics.arrays import Mask, Signal, runs
from analysis.prepare.calibration import Calibration
from analysis.prepare.orientation import Attachment
from analysis.prepare.resampled import Resampled, spread_g
from analysis.prepare.thigh import Thigh
from analysis.runtime.compiled import compiled
from analysis.signal.window import RATE_HZ, Sensors, Window

CORE_S, MARGIN_S = 1200, 30

MOVING_G = 0.035
"""The slowest walking spreads by about 0.06 g within a second; sitting and talking by 0.01 to 0.03."""
SLUMP_G = 0.08
"""A slow change of posture counts as movement each time it adds up to this, about five degrees."""
KEPT_AROUND_S = 12
SHORTEST_CUT_S = 6
_BLEND_S = 2


@compiled
def _slumps(mean: Signal, anchor: Signal) -> Mask:
    moved = np.zeros(len(mean), np.bool_)
    for i in range(len(mean)):
        x, y, z = mean[i, 0] - anchor[0], mean[i, 1] - anchor[1], mean[i, 2] - anchor[2]
        if x * x + y * y + z * z > SLUMP_G * SLUMP_G:
            moved[i] = True
            anchor[0], anchor[1], anchor[2] = mean[i, 0], mean[i, 1], mean[i, 2]
    return moved


@dataclass(frozen=True, eq=False)
class Windows:
    """Can be gone through any number of times while the scratch files are open."""

    resampled: Resampled
    calibration: Calibration
    attachments: list[Attachment]
    sensors: Sensors
    thigh: Thigh | None = None

    def __iter__(self) -> Iterator[Window]:
        for attachment in self.attachments:
            starts, ends = runs(self.resampled.present[attachment.first : attachment.end])
            for first, end in (attachment.first + np.column_stack([starts, ends])).tolist():
                yield from self._stretch(attachment, first, end)

    def _kept(self, first: int, end: int) -> Mask:
        moving, anchor = np.zeros(end - first, np.bool_), np.zeros(3, np.float32)
        for span, seconds in self.resampled.chunks(first, end):
            spread = spread_g(seconds)
            if self.thigh:
                spread = np.maximum(spread, self.thigh.spread_g(span.start, span.stop) / 2)
            slumps = _slumps(np.ascontiguousarray(seconds["mean"]), anchor)
            moving[span.start - first : span.stop - first] = (spread > MOVING_G) | slumps
        kept = np.ones(end - first, np.bool_)
        starts, ends = runs(~moving)
        long = ends - starts >= 2 * KEPT_AROUND_S + SHORTEST_CUT_S
        for start, stop in zip(starts[long], ends[long], strict=True):
            kept[start + KEPT_AROUND_S : stop - KEPT_AROUND_S] = False
        return kept

    def _stretch(self, attachment: Attachment, first: int, end: int) -> Iterator[Window]:
        starts, ends = runs(self._kept(first, end))
        offsets = np.append(0, np.cumsum(ends - starts))  # of each kept piece, with the cuts closed up
        total = int(offsets[-1])
        for core in range(0, total, CORE_S):
            low, high = max(core - MARGIN_S, 0), min(core + CORE_S + MARGIN_S, total)
            within = np.flatnonzero((offsets[1:] > low) & (offsets[:-1] < high))
            origins = first + starts[within] - offsets[within]
            pieces = np.column_stack(
                [origins + np.maximum(offsets[within], low), origins + np.minimum(offsets[within + 1], high)]
            )
            samples = (high - low) * RATE_HZ
            if pieces[-1, 1] == len(self.resampled):  # the recording's last second is rarely whole
                samples -= len(self.resampled) * RATE_HZ - max(
                    round(self.resampled.sampling.seconds * RATE_HZ), 1
                )
            yield Window(
                **{
                    name: signal[:samples]
                    for name, signal in self.signals(attachment, pieces.tolist()).items()
                },
                core_s=(core - low, min(core + CORE_S - low, samples / RATE_HZ)),
                sensors=self.sensors,
                start_s=float(pieces[0, 0]),
                cuts_at_s=(offsets[within[1:]] - low).astype(np.float64),
                cuts_s=(pieces[1:, 0] - pieces[:-1, 1]).astype(np.float64),
                first=core == 0,
                last=core + CORE_S >= total,
                upright=attachment.upright,
                up_known=attachment.up_known,
                forward_known=attachment.forward_known,
            )

    def signals(self, attachment: Attachment, pieces: list[list[int]]) -> dict[str, Signal]:
        """The spans of seconds end to end, calibrated and on the body's axes, by `Window`'s names."""
        rotation, calibration = attachment.rotation, self.calibration
        raw = _joined(self.resampled.acceleration, pieces)
        signals = {
            "acc_g": raw[:, :3] @ (rotation * calibration.gain).T + rotation @ calibration.offset_g,
            "peak_g": raw[:, 3] * calibration.gain.mean(),
        }
        for name in ("gyr_dps", "mag"):
            if self.resampled.has(name):
                signals[name] = _joined(partial(self.resampled.extra, name), pieces) @ rotation.T
        if self.thigh:
            signals["thigh_g"] = _joined(self.thigh.signal, pieces)
        return signals


def _joined(read: Callable[[int, int], Signal], pieces: list[list[int]]) -> Signal:
    """The pieces end to end, each eased in from where the one before left off."""
    parts = [read(first, end) for first, end in pieces]
    ease = (1 + np.cos(np.linspace(0, np.pi, _BLEND_S * RATE_HZ, dtype=np.float32)))[:, None] / 2
    for before, after in pairwise(parts):
        step = np.nan_to_num(before[-RATE_HZ:].mean(axis=0) - after[:RATE_HZ].mean(axis=0))
        after[: len(ease)] += ease[: len(after)] * step
    return np.concatenate(parts)
