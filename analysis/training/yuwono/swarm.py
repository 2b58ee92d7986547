"""Swarm Rapid Centroid Estimation (Yuwono, Su, Moulton and Nguyen).

The gait paper only cites it. This follows the form that its first author published in 2014, with the
defaults given there. A particle is one centroid, and a group of particles is one clustering. A particle
has inertia and is pulled, by a random share in each dimension, toward the points that it holds (self-
organisation) and toward the nearest centroids among all groups' best clusterings (the swarm strategy).
Now and then one jumps to the particle that holds the most points (substitution), and a group that has
stopped improving is scattered again (particle reset).
"""

from dataclasses import dataclass

import numpy as np

from analysis.detectors.yuwono.network import squared_distances
from analysis.numerics.arrays import Indices, Signal

GROUPS = 3
ITERATIONS = 100
SUBSTITUTION_CHANCE = 0.03
MAX_STAGNATION = 15


@dataclass(eq=False)
class _Group:
    positions: Signal
    velocities: Signal
    best: Signal
    best_distortion: float = np.inf
    stagnation: int = 0


def estimate_centroids(points: Signal, count: int, random: np.random.Generator) -> Signal:
    """The best clustering that any group found: at most `count` centroids, none without points."""

    def scattered() -> Signal:
        # The published form scatters over the bounding box, but in 400 dimensions nearly all of that
        # is far from any point.
        return points[random.choice(len(points), count, replace=len(points) < count)]

    jitter = 0.01 * np.ptp(points, axis=0)
    groups = [_Group(at, np.zeros_like(at), at) for at in (scattered() for _ in range(GROUPS))]
    for iteration in range(1, ITERATIONS + 1):
        inertia = float(np.exp(-10 * iteration / ITERATIONS))
        for group in groups:
            pull, held, distortion = _attraction(points, group.positions)
            group.stagnation += 1
            if distortion < group.best_distortion:
                group.best, group.best_distortion, group.stagnation = group.positions[held > 0], distortion, 0

            winner = group.positions[held.argmax()]
            pull[held == 0] = winner - group.positions[held == 0]
            pull += _attraction(np.vstack([other.best for other in groups]), group.positions)[0]
            group.velocities = inertia * group.velocities + random.random(pull.shape, np.float32) * pull
            group.positions = group.positions + group.velocities

            for particle in np.flatnonzero(random.random(count) < SUBSTITUTION_CHANCE):
                group.positions[particle] = winner + jitter * random.uniform(-1, 1, len(winner))
                group.velocities[particle] = 0
            if group.stagnation > MAX_STAGNATION:
                group.positions, group.velocities, group.stagnation = scattered(), np.zeros_like(pull), 0
    return min(groups, key=lambda group: group.best_distortion).best


def _attraction(points: Signal, positions: Signal) -> tuple[Signal, Indices, float]:
    """The way from each particle to the mean of its points, their number, and the mean squared distance."""
    distances = squared_distances(points, positions)
    nearest = distances.argmin(axis=1)
    held = np.bincount(nearest, minlength=len(positions))
    sums = np.eye(len(positions), dtype=np.float32)[nearest].T @ points
    pull = np.where(held[:, None] > 0, sums / np.maximum(held, 1)[:, None] - positions, 0)
    return pull.astype(np.float32), held, float(distances[np.arange(len(points)), nearest].mean())
