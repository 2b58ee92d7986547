"""Known signals, plain tables of them, and a recording read whole."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from analysis.faults import totals
from analysis.readers import Ending, ReadOptions, open_recording

START = datetime(2025, 3, 17, 8, 30)
PARIS = ZoneInfo("Europe/Paris")
HEADER = "time,acc_x,acc_y,acc_z"


def swaying(count=500, rate_hz=50, seed=0):
    """An upright trunk that sways, in g to three decimals."""
    phase = 2 * np.pi * np.arange(count) / rate_hz
    sway = np.column_stack(
        [0.96 + 0.1 * np.sin(2 * phase), 0.08 * np.sin(phase), -0.27 + 0.05 * np.cos(2 * phase)]
    )
    return np.round(sway + np.random.default_rng(seed).normal(0, 0.01, sway.shape), 3)


def moments(count=500, rate_hz=50, start=START):
    return [start + timedelta(seconds=index / rate_hz) for index in range(count)]


def stamps(count=500, rate_hz=50, start=START):
    return [moment.isoformat(" ", "milliseconds") for moment in moments(count, rate_hz, start)]


def lines(times, values, header=HEADER):
    """The rows of a table. Without `times` or `header` it has none."""
    rows = [",".join(f"{value:.10g}" for value in row) for row in values]
    if times is not None:
        rows = [f"{time},{row}" for time, row in zip(times, rows, strict=True)]
    return [header, *rows] if header else rows


def text(rows):
    return "\n".join(rows) + "\n"


def saved(folder, content, name="recording.csv"):
    content = text(content) if isinstance(content, list) else content
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@dataclass
class Whole:
    format: str
    start: datetime | None
    serial: str | None
    warnings: list
    faults: dict
    ending: Ending
    time_s: np.ndarray
    held: np.ndarray
    acc_g: np.ndarray
    gyr_dps: np.ndarray | None
    mag: np.ndarray | None
    temperature_c: np.ndarray | None

    @property
    def wall_start(self):
        return self.start.replace(tzinfo=None)

    @property
    def said(self):
        return " ".join(self.warnings)


def read(*paths, names=None, **options):
    """Also checks what every reader promises."""
    source = open_recording(paths, ReadOptions(**options), names=names)
    blocks = list(source.blocks)
    channels = {
        name: None
        if getattr(blocks[0], name) is None
        else np.concatenate([getattr(block, name) for block in blocks])
        for name in ("time_s", "acc_g", "gyr_dps", "mag", "temperature_c")
    }
    assert channels["time_s"][0] == 0
    assert (np.diff(channels["time_s"]) > 0).all()
    assert all(np.isfinite(values).all() for values in channels.values() if values is not None)
    assert all(
        block.acc_g.dtype == np.float32 and len(block.acc_g) == len(block.time_s) > 0 for block in blocks
    )
    held = np.concatenate([np.full(len(block.time_s), block.held) for block in blocks])
    faults = {fault.kind: fault.seconds for fault in totals(source.faults)}
    return Whole(
        source.format,
        source.start,
        source.serial,
        source.warnings,
        faults,
        source.ending(),
        held=held,
        **channels,
    )


def assert_holds(recording, acc_g, rate_hz=50, within_g=1e-6, within_s=1e-5):
    np.testing.assert_allclose(recording.acc_g, acc_g, rtol=0, atol=within_g)
    np.testing.assert_allclose(recording.time_s, np.arange(len(acc_g)) / rate_hz, rtol=0, atol=within_s)


def gaps(recording):
    """Where each pause of over a second begins, and its length, to a tenth of a second."""
    steps = np.diff(recording.time_s)
    return [(round(recording.time_s[at], 1), round(steps[at], 1)) for at in np.flatnonzero(steps > 1)]
