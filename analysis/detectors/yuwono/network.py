"""The augmented radial basis function network (section III.E): Gaussian kernels that feed a perceptron."""

from dataclasses import dataclass, fields

import numpy as np

from analysis.numerics.arrays import Signal
from analysis.numerics.weights import Weights


@dataclass(frozen=True, eq=False)
class Network:
    centroids: Signal
    spreads: Signal
    hidden: Signal
    """Like `output`, with the biases in the last row."""
    output: Signal
    threshold: Signal
    """The output above which a second is walking."""

    @classmethod
    def load(cls, weights: Weights, prefix: str) -> "Network":
        return cls(*(weights[f"{prefix}.{field.name}"] for field in fields(cls)))

    def arrays(self, prefix: str) -> Weights:
        return {f"{prefix}.{field.name}": getattr(self, field.name) for field in fields(self)}

    def __call__(self, features: Signal) -> Signal:
        """From 0 to 1 for each row: how much it is like walking."""
        return layer(layer(kernels(features, self.centroids, self.spreads), self.hidden), self.output)[:, 0]


def squared_distances(points: Signal, centroids: Signal) -> Signal:
    own, others = np.einsum("ij,ij->i", points, points), np.einsum("ij,ij->i", centroids, centroids)
    distances: Signal = np.maximum(own[:, None] + others - 2 * (points @ centroids.T), 0)
    return distances


def kernels(features: Signal, centroids: Signal, spreads: Signal) -> Signal:
    # The limit keeps far kernels clear of subnormal numbers, which are very slow to multiply.
    activations: Signal = np.exp(-np.minimum(squared_distances(features, centroids) / (2 * spreads**2), 30))
    return activations


def layer(inputs: Signal, weights: Signal) -> Signal:
    """The logistic function of the weighted sums, written so that it cannot overflow."""
    outputs: Signal = 0.5 + 0.5 * np.tanh(0.5 * (inputs @ weights[:-1] + weights[-1]))
    return outputs
