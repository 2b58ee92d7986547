"""Resilient back-propagation (Riedmiller and Braun 1993) for the network's two sigmoid layers."""

from dataclasses import dataclass

import numpy as np

from analysis.detectors.yuwono.network import layer
from analysis.numerics.arrays import Mask, Signal

EPOCHS = 400
GROWTH, SHRINKAGE = 1.2, 0.5
FIRST_STEP, SMALLEST_STEP, LARGEST_STEP = 0.1, 1e-6, 1.0


@dataclass(frozen=True, eq=False)
class Examples:
    inputs: Signal
    walking: Mask
    weights: Signal


def fit_perceptron(
    fitting: Examples, validation: Examples, *, hidden_units: int, random: np.random.Generator
) -> tuple[Signal, Signal]:
    """The hidden and output weights of the epoch with the least squared error on `validation`."""
    shapes = ((fitting.inputs.shape[1] + 1, hidden_units), (hidden_units + 1, 1))
    layers = [random.uniform(-0.5, 0.5, shape).astype(np.float32) for shape in shapes]
    steps = [np.full(shape, FIRST_STEP, np.float32) for shape in shapes]
    signs = [np.zeros(shape, np.float32) for shape in shapes]
    best, least = (layers[0], layers[1]), np.inf
    for _ in range(EPOCHS):
        for i, gradient in enumerate(_gradients(fitting, *layers)):
            agreement = np.sign(gradient) * signs[i]
            factor = np.select([agreement > 0, agreement < 0], [GROWTH, SHRINKAGE], 1.0)
            steps[i] = np.clip(steps[i] * factor, SMALLEST_STEP, LARGEST_STEP).astype(np.float32)
            signs[i] = np.sign(gradient) * (agreement >= 0)
            layers[i] = layers[i] - signs[i] * steps[i]
        outputs = layer(layer(validation.inputs, layers[0]), layers[1])[:, 0]
        if (error := float(validation.weights @ (outputs - validation.walking) ** 2)) < least:
            best, least = (layers[0], layers[1]), error
    return best


def _gradients(examples: Examples, hidden: Signal, output: Signal) -> list[Signal]:
    middle = layer(examples.inputs, hidden)
    outputs = layer(middle, output)
    at_output = examples.weights[:, None] * (outputs - examples.walking[:, None]) * outputs * (1 - outputs)
    at_hidden = at_output * output[:-1].T * middle * (1 - middle)
    return [
        np.vstack([inputs.T @ errors, errors.sum(axis=0)])
        for inputs, errors in ((examples.inputs, at_hidden), (middle, at_output))
    ]
