"""A small temporal convolutional network, as matrix products.

Strided layers reduce the waveform to one vector a frame. Dilated residual layers then let each frame
see about nine seconds to either side. Arrays are `(time, examples, channels)`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.numerics.arrays import Signal
from analysis.numerics.weights import Weights
from analysis.runtime.compiled import compiled


class Layer(NamedTuple):
    name: str
    taps: int = 1
    stride: int = 1
    dilation: int = 1

    @property
    def padding(self) -> tuple[int, int]:
        total = (self.taps - 1) * self.dilation + 1 - self.stride
        return total // 2, total - total // 2

    def slices(self, outputs: int) -> list[slice]:
        """For each tap, the padded input's rows that it reads."""
        starts = range(0, self.taps * self.dilation, self.dilation)
        return [slice(start, start + (outputs - 1) * self.stride + 1, self.stride) for start in starts]


WAVE_LAYERS = (Layer("wave1", 8, 2), Layer("wave2", 6, 2), Layer("wave3", 7, 3))
SUMMARY_LAYER = Layer("summary", 3)
CONTEXT_LAYERS = tuple(Layer(f"context{i}", 3, 1, reach) for i, reach in enumerate((1, 2, 4, 8, 2, 1), 1))
OUTPUT_LAYER = Layer("output")
_UNRECTIFIED = -np.inf


def run(
    weights: Weights, waves: Signal, summaries: Signal, keep: Callable[[Layer, Signal], None] | None = None
) -> Signal:
    """The raw outputs for each frame. `keep` is shown what each layer read, which training needs."""

    def apply(layer: Layer, values: Signal, floor: float = 0.0) -> Signal:
        before, _ = layer.padding
        read = _gathered(
            np.ascontiguousarray(values), floor, layer.taps, layer.stride, layer.dilation, before
        )
        if keep:
            keep(layer, read)
        result: Signal = read.reshape(-1, read.shape[-1]) @ weights[layer.name]
        result += weights[f"{layer.name}_bias"]
        return result.reshape(*read.shape[:2], -1)

    state = apply(WAVE_LAYERS[0], waves, _UNRECTIFIED)
    for layer in WAVE_LAYERS[1:]:
        state = apply(layer, state)
    state += apply(SUMMARY_LAYER, summaries, _UNRECTIFIED)
    for layer in CONTEXT_LAYERS:
        state += apply(layer, state)
    return apply(OUTPUT_LAYER, state)


def fits(weights: Weights, waves: int, summaries: int, outputs: int) -> bool:
    """Whether the weights are those of a network with so many inputs and outputs."""
    layers = (*WAVE_LAYERS, SUMMARY_LAYER, *CONTEXT_LAYERS, OUTPUT_LAYER)
    return (
        all(layer.name in weights and f"{layer.name}_bias" in weights for layer in layers)
        and len(weights[WAVE_LAYERS[0].name]) == WAVE_LAYERS[0].taps * waves
        and len(weights[SUMMARY_LAYER.name]) == SUMMARY_LAYER.taps * summaries
        and weights[OUTPUT_LAYER.name].shape[-1] == outputs
    )


@compiled
def _gathered(values: Signal, floor: float, taps: int, stride: int, dilation: int, before: int) -> Signal:
    """For each output, what its taps read, side by side and raised to `floor`. The padding is zeros."""
    length, examples, channels = values.shape
    read = np.empty((length // stride, examples, taps, channels), values.dtype)
    least = values.dtype.type(floor)
    for output in range(len(read)):
        for tap in range(taps):
            at = output * stride + tap * dilation - before
            if not 0 <= at < length:
                read[output, :, tap] = 0
                continue
            for example in range(examples):
                for channel in range(channels):
                    read[output, example, tap, channel] = max(values[at, example, channel], least)
    return read.reshape(len(read), examples, taps * channels)
