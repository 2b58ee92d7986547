"""The forward-backward algorithm, for a hidden state that seldom changes."""

import numpy as np

from analysis.numerics.arrays import Floats
from analysis.runtime.compiled import compiled


def posteriors(scores: Floats, switch: Floats, moves: Floats) -> Floats:
    """The probability of each state at each step, given all the steps.

    `scores` has the logarithm of each state's likelihood, a row for each step. Before step `i` the state
    changes with probability `switch[i]`, and then goes from `a` to `b` with probability `moves[a, b]`.
    """
    likelihood = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -200))
    switch = np.maximum(switch, 1e-30)
    before = _predicted(likelihood, switch, moves)
    after = _predicted(likelihood[::-1].copy(), np.roll(switch[::-1], 1), moves.T.copy())[::-1]
    joint = before * likelihood * after
    shares: Floats = joint / joint.sum(axis=1, keepdims=True)
    return shares


@compiled
def _predicted(likelihood: Floats, switch: Floats, moves: Floats) -> Floats:
    """In proportion to each state's probability given only the steps before it."""
    steps, states = likelihood.shape
    predicted = np.ones((steps, states))
    for step in range(1, steps):
        total = 0.0
        for state in range(states):
            total += predicted[step - 1, state] * likelihood[step - 1, state]
            predicted[step, state] = 0.0
        for old in range(states):
            share = predicted[step - 1, old] * likelihood[step - 1, old] / total
            predicted[step, old] += share * (1 - switch[step])
            for new in range(states):
                predicted[step, new] += share * switch[step] * moves[old, new]
    return predicted
