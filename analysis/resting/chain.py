"""The forward-backward algorithm over poses, for a state and a way of wearing the sensor."""

import math
from itertools import product

import numpy as np

from analysis.numerics.arrays import Floats, Signal
from analysis.resting.habits import Choices
from analysis.resting.states import AT_THE_START, BED, CHANGES, HANDLED, SEATED, State
from analysis.runtime.compiled import compiled

DRAWS = 24
"""The habits are summed over this many evenly spaced draws from their posterior."""
_STATES, _BED, _SEATED, _LOOSE = len(State), int(BED), int(SEATED), HANDLED + 1


def posteriors(
    scores: Signal, freedom: Signal, put_back: Floats, first: Floats, habits: tuple[Choices, Choices, Choices]
) -> Signal:
    """The probability of each way of wearing and each state, at each pose, given the whole recording.

    `scores` has their log-likelihoods, and `first` the prior of each way of wearing. That changes only on
    leaving `OFF` or `HANDLED`, from `a` to `b` with probability `put_back[state, a, b]`. `habits` has the
    chairs, the beds and the routines.
    """
    scores -= scores.max(axis=(1, 2), keepdims=True)
    likelihood = np.where(scores > -np.inf, np.exp(np.maximum(scores, -60)), 0)
    start, forward = np.outer(first, AT_THE_START), np.empty_like(likelihood)
    unkept = forward[:0]

    chairs, beds, routines = (each.likelihood for each in habits)

    def tables(choice: tuple[int, ...]) -> tuple[Signal, Signal, Signal, Signal]:
        return likelihood, chairs[choice[0]], beds[choice[1]], routines[choice[2]]

    choices = list(product(*(range(len(each.prior)) for each in habits)))
    fits = np.array([_forward(*tables(each), freedom, CHANGES, put_back, start, unkept) for each in choices])
    fits += np.log(np.einsum("i,j,k->ijk", *(each.prior for each in habits)).ravel() + 1e-300)
    so_far = np.cumsum(np.exp(fits - fits.max()))
    drawn = np.searchsorted(so_far, (np.arange(DRAWS) + 0.5) / DRAWS * so_far[-1])
    shares = np.zeros_like(likelihood)
    for index, count in zip(*np.unique(drawn, return_counts=True), strict=True):
        _forward(*tables(choices[index]), freedom, CHANGES, put_back, start, forward)
        _backward(*tables(choices[index]), freedom, CHANGES, put_back, forward, count / DRAWS, shares)
    return shares


@compiled
def _weigh(
    message: Floats, step: int, likelihood: Signal, chair: Signal, bed: Signal, routine: Signal
) -> float:
    """Multiply by one pose's likelihood and scale to a sum of one, in place. Gives the scale."""
    total = 0.0
    for way in range(len(message)):
        message[way, _SEATED] *= chair[step, way]
        message[way, _BED] *= bed[step, way]
        for state in range(_STATES):
            message[way, state] *= np.float64(likelihood[step, way, state]) * routine[step, state]
            total += message[way, state]
    scale = 1 / total
    for way in range(len(message)):
        for state in range(_STATES):
            message[way, state] *= scale
    return total


@compiled
def _forward(
    likelihood: Signal,
    chair: Signal,
    bed: Signal,
    routine: Signal,
    freedom: Signal,
    changes: Floats,
    put_back: Floats,
    start: Floats,
    out: Signal,
) -> float:
    """The log-likelihood of all the poses. `out`, unless empty, gets log-probabilities given those so far."""
    message, last, fit = start.copy(), start.copy(), 0.0
    leaving = np.empty(_STATES)
    for step in range(len(likelihood)):
        if step:
            message, last = last, message
            for way in range(len(message)):
                for old in range(_STATES):
                    leaving[old] = 0.0 if old < _LOOSE else last[way, old]
                for old in range(_LOOSE):
                    for other in range(len(message)):
                        leaving[old] += last[other, old] * put_back[old, other, way]
                for new in range(_STATES):
                    arriving = 0.0
                    for old in range(_STATES):
                        arriving += leaving[old] * changes[old, new]
                    message[way, new] = last[way, new] + freedom[step] * arriving
        fit += math.log(_weigh(message, step, likelihood, chair, bed, routine))
        for way in range(len(message) if len(out) else 0):
            for state in range(_STATES):
                out[step, way, state] = math.log(message[way, state] + 1e-300)
    return fit


@compiled
def _backward(
    likelihood: Signal,
    chair: Signal,
    bed: Signal,
    routine: Signal,
    freedom: Signal,
    changes: Floats,
    put_back: Floats,
    forward: Signal,
    weight: float,
    shares: Signal,
) -> None:
    """Add `weight` times the probabilities given all the poses to `shares`."""
    ways = likelihood.shape[1]
    message, last, joint = np.ones((ways, _STATES)), np.ones((ways, _STATES)), np.ones((ways, _STATES))
    leaving = np.empty((ways, _STATES))
    for step in range(len(likelihood) - 1, -1, -1):
        total = 0.0
        for way in range(ways):
            for state in range(_STATES):
                joint[way, state] = math.exp(np.float64(forward[step, way, state])) * message[way, state]
                total += joint[way, state]
        for way in range(ways):
            for state in range(_STATES):
                shares[step, way, state] += weight * joint[way, state] / total
        _weigh(message, step, likelihood, chair, bed, routine)
        message, last = last, message
        for way in range(ways):
            for old in range(_STATES):
                leaving[way, old] = 0.0
                for new in range(_STATES):
                    leaving[way, old] += freedom[step] * changes[old, new] * last[way, new]
                message[way, old] = last[way, old] + leaving[way, old] * (old >= _LOOSE)
        for way in range(ways):
            for old in range(_LOOSE):
                for other in range(ways):
                    message[way, old] += put_back[old, way, other] * leaving[other, old]
