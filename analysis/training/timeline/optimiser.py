"""Gradient descent on the network, in NumPy alone."""

from collections.abc import Callable

import numpy as np

from analysis.numerics.arrays import Signal
from analysis.timeline import network
from analysis.timeline.features import SUMMARIES, WAVES
from analysis.timeline.network import CONTEXT_LAYERS, OUTPUT_LAYER, SUMMARY_LAYER, WAVE_LAYERS, Layer
from analysis.timeline.probabilities import (
    ACTIVITY_OUTPUTS,
    FALL_OUTPUT,
    LANDING_OUTPUTS,
    OUTPUTS,
    PATTERN_OUTPUTS,
    STEP_OUTPUT,
    Probabilities,
)
from analysis.training.timeline.example import Batch
from analysis.training.timeline.targets import UNKNOWN, Targets

Parameters = dict[str, Signal]

WAVE_CHANNELS = (28, 48)
CHANNELS = 96
BATCH = 32
RATE = 0.0035
DECAY = 0.1
PATTERN_WEIGHT = 1.0
FALL_WEIGHT = 2.0
LANDING_WEIGHT = 0.6
STEP_WEIGHT = 0.6
STEP_TOLERANCE = 0.1
"""Beyond this error in the logarithm of the step time, the loss grows only linearly."""


def fit(batch: Callable[[int], Batch], steps: int, random: np.random.Generator) -> Parameters:
    """Hidden layers take orthogonalised momentum steps (Muon), and the rest take Adam's."""
    parameters = initial(random)
    momentum = {name: np.zeros_like(value) for name, value in parameters.items()}
    power = {name: np.zeros_like(value) for name, value in parameters.items()}
    for step in range(1, steps + 1):
        rate = RATE * min(step / 50, 1, 0.01 + (1 - step / steps) / 0.7)
        for name, gradient in gradients(parameters, batch(BATCH)).items():
            momentum[name] += 0.08 * (gradient - momentum[name])
            if gradient.ndim == 2 and name != OUTPUT_LAYER.name:
                change = _orthogonal(0.92 * momentum[name] + 0.08 * gradient) * (
                    0.2 * max(gradient.shape) ** 0.5
                )
                change += DECAY * parameters[name]
            else:
                power[name] += 0.01 * (gradient**2 - power[name])
                change = momentum[name] / (np.sqrt(power[name] / (1 - 0.99**step)) + 1e-8)
            parameters[name] -= rate * change
    return parameters


def initial(random: np.random.Generator) -> Parameters:
    widths = (WAVES, *WAVE_CHANNELS, CHANNELS)
    shapes = [
        *((layer, widths[i], widths[i + 1], 1.0) for i, layer in enumerate(WAVE_LAYERS)),
        (SUMMARY_LAYER, SUMMARIES, CHANNELS, 0.7),
        *((layer, CHANNELS, CHANNELS, 0.3) for layer in CONTEXT_LAYERS),
        (OUTPUT_LAYER, CHANNELS, OUTPUTS, 0.1),
    ]
    parameters = {}
    for layer, inputs, outputs, gain in shapes:
        spread = gain * (2 / (layer.taps * inputs)) ** 0.5
        parameters[layer.name] = random.normal(0, spread, (layer.taps * inputs, outputs)).astype(np.float32)
        parameters[f"{layer.name}_bias"] = np.zeros(outputs, np.float32)
    parameters[f"{OUTPUT_LAYER.name}_bias"][FALL_OUTPUT] = -5
    parameters[f"{OUTPUT_LAYER.name}_bias"][LANDING_OUTPUTS] = -2
    return parameters


def gradients(parameters: Parameters, batch: Batch) -> Parameters:
    """Of the mean loss over frames, by back-propagation."""
    read: dict[Layer, Signal] = {}
    outputs = network.run(parameters, batch.waves, batch.summaries, keep=read.__setitem__)
    found: Parameters = {}

    def accumulate(layer: Layer, error: Signal) -> Signal:
        flat = error.reshape(-1, error.shape[-1])
        found[layer.name] = read[layer].reshape(len(flat), -1).T @ flat
        found[f"{layer.name}_bias"] = np.ones(len(flat), flat.dtype) @ flat
        return flat

    def back(layer: Layer, error: Signal) -> Signal:
        """Through the layer and the rectifier before it."""
        spread = (accumulate(layer, error) @ parameters[layer.name].T).reshape(read[layer].shape)
        spread *= read[layer] > 0
        taps = spread.reshape(*error.shape[:2], layer.taps, -1)
        before, after = layer.padding
        total = np.zeros((before + len(error) * layer.stride + after, *taps[0, :, 0].shape), error.dtype)
        for tap, rows in enumerate(layer.slices(len(error))):
            total[rows] += taps[:, :, tap]
        return total[before : len(total) - after]

    error = back(OUTPUT_LAYER, _errors(outputs, batch.targets, batch.landings))
    for layer in reversed(CONTEXT_LAYERS):
        error += back(layer, error)
    accumulate(SUMMARY_LAYER, error)
    for layer in reversed(WAVE_LAYERS[1:]):
        error = back(layer, error)
    accumulate(WAVE_LAYERS[0], error)
    return found


def _errors(outputs: Signal, targets: Targets, landings: Signal) -> Signal:
    """The mean loss's slope at each output: cross-entropy for the labels, Huber's loss for the step time."""
    said = Probabilities.of(outputs)
    errors = np.zeros_like(outputs)
    errors[..., ACTIVITY_OUTPUTS] = _among(said.activity, targets, "activity")
    errors[..., PATTERN_OUTPUTS] = PATTERN_WEIGHT * _among(said.pattern, targets, "pattern")
    errors[..., FALL_OUTPUT] = FALL_WEIGHT * (said.fall - targets["fall"]) * (targets["fall"] != UNKNOWN)
    miss = np.nan_to_num(np.log(said.step_s / targets["step_s"]))
    errors[..., STEP_OUTPUT] = STEP_WEIGHT * (miss / STEP_TOLERANCE).clip(-1, 1)
    errors[..., LANDING_OUTPUTS] = LANDING_WEIGHT * np.nan_to_num(said.landing - landings)
    errors /= targets.size
    return errors


def _among(shares: Signal, targets: Targets, field: str) -> Signal:
    """The slope of minus the logarithm of the probability given to all the right answers together."""
    allowed = targets[field][..., None]
    right = shares * ((allowed >> np.arange(shares.shape[-1], dtype=allowed.dtype)) & 1)
    slope: Signal = (shares - right / (right.sum(axis=-1, keepdims=True) + 1e-20)) * (allowed > 0)
    return slope


def _orthogonal(matrix: Signal) -> Signal:
    """Singular values brought near one, by the Newton-Schulz iteration."""
    tall = matrix.shape[0] > matrix.shape[1]
    result = (matrix.T if tall else matrix) / (np.linalg.norm(matrix) + np.float32(1e-12))
    for _ in range(5):
        square = result @ result.T
        result = 3.4445 * result + (2.0315 * square @ square - 4.775 * square) @ result
    return result.T if tall else result
