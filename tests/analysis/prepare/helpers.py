from dataclasses import dataclass, replace

import numpy as np

from analysis.prepare.recording import Prepared, prepare
from analysis.readers.base import Block, Source

UPSIDE_DOWN = np.diag([-1.0, -1.0, 1.0])
ON_ITS_SIDE = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])
FACING_UP = np.array([[0.0, 0, -1], [0, 1, 0], [1, 0, 0]])
OPPOSITE_SIGN = -np.eye(3)


@dataclass
class Seen:
    prepared: Prepared
    windows: list

    @property
    def missing_s(self):
        return self.prepared.missing.duration_s.sum()

    def at(self, time_s):
        """The mean acceleration over the kept second nearest to this time."""
        for window in self.windows:
            times = window.recording_time(np.arange(len(window)) / 50)
            if times[0] <= time_s <= times[-1]:
                return window.acc_g[np.argsort(np.abs(times - time_s))[:50]].mean(axis=0)
        raise AssertionError(f"no window holds {time_s} s")


def block(time_s, acc_g, **more):
    return Block(np.asarray(time_s, np.float64), np.ascontiguousarray(acc_g, np.float32), **more)


def part(whole, which):
    return replace(whole, **{k: v[which] for k, v in vars(whole).items() if isinstance(v, np.ndarray)})


def see(*blocks, start=None, thigh=None, thigh_start=None, **options):
    second = None if thigh is None else Source("test", thigh_start, iter([thigh]))
    with prepare(Source("test", start, iter(blocks)), second, **options) as prepared:
        return Seen(prepared, list(prepared.windows))
