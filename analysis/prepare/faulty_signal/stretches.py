"""Runs of seconds that pass a test, found a chunk at a time."""

from dataclasses import dataclass

import numpy as np

from analysis.faults import FaultKind
from analysis.numerics.arrays import Mask, runs


@dataclass(frozen=True)
class Stretch:
    first: int
    end: int
    kind: FaultKind
    axis: str | None = None


class RunFinder:
    """Keeps only the runs that last long enough and hold enough seconds of evidence."""

    def __init__(self, *, shortest_s: int, evidence_s: int = 0) -> None:
        self._shortest_s, self._evidence_s = shortest_s, evidence_s
        self._kept: list[tuple[int, int]] = []
        self._open = (0, 0, 0)  # the first second, end and evidence of the latest run, which may go on

    def add(self, first: int, mask: Mask, evidence: Mask | None = None) -> None:
        """`first` is the second at which the masks begin."""
        at_an_edge = mask[0] or mask[-1]
        if np.count_nonzero(mask) < (1 if at_an_edge else self._shortest_s):
            return
        starts, ends = runs(mask)
        counts = np.add.reduceat(mask if evidence is None else mask & evidence, starts, dtype=np.int64)
        found = np.column_stack([starts + first, ends + first, counts])
        if self._open[1] == found[0, 0]:
            found[0] = self._open[0], found[0, 1], found[0, 2] + self._open[2]
        else:
            found = np.vstack([self._open, found])
        self._open = tuple(found[-1].tolist())
        self._kept += self._passing(found[:-1])

    def runs(self) -> list[tuple[int, int]]:
        return self._kept + self._passing(np.array([self._open])) if self._open[1] else []

    def _passing(self, found: np.ndarray) -> list[tuple[int, int]]:
        passing = (found[:, 1] - found[:, 0] >= self._shortest_s) & (found[:, 2] >= self._evidence_s)
        return [(first, end) for first, end, _ in found[passing].tolist()]
