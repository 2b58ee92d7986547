"""The perceptron: 33 inputs, two hidden layers of ten, and an output for each pattern."""

from dataclasses import dataclass

import numpy as np

from analysis.numerics.arrays import Signal
from analysis.numerics.weights import Weights

HIDDEN = (10, 10)


@dataclass(frozen=True, eq=False)
class Network:
    layers: tuple[Signal, ...]
    """Each is a row of weights for every input, and a last row of biases."""

    @classmethod
    def read(cls, weights: Weights, name: str) -> "Network":
        return cls(tuple(weights[f"{name}.{i}"] for i in range(len(HIDDEN) + 1)))

    def arrays(self, name: str) -> dict[str, Signal]:
        return {f"{name}.{i}": layer for i, layer in enumerate(self.layers)}

    def likelihoods(self, inputs: Signal) -> Signal:
        for layer in self.layers[:-1]:
            inputs = np.maximum(inputs @ layer[:-1] + layer[-1], 0)
        scores = inputs @ self.layers[-1][:-1] + self.layers[-1][-1]
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        shares: Signal = odds / odds.sum(axis=1, keepdims=True)
        return shares
