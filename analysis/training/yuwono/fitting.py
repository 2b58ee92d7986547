"""One network for each input signal: centroids by the swarm, then the perceptron by Rprop."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.detectors.yuwono import MODEL
from analysis.detectors.yuwono.images import IMAGE_S, Input, features, inputs_of, spectrogram
from analysis.detectors.yuwono.network import Network, kernels, squared_distances
from analysis.events import WALKING
from analysis.numerics.arrays import Signal
from analysis.numerics.weights import save_weights
from analysis.training.corpus import Corpus
from analysis.training.walking_examples import WalkingExamples, tells_walking
from analysis.training.yuwono.rprop import Examples, fit_perceptron
from analysis.training.yuwono.swarm import estimate_centroids

# The paper gives none of these. Twice the kernels gained nothing on held-out training subjects.
KERNELS, HIDDEN_UNITS, CLUSTERED_IMAGES = 32, 10, 3000
SPREAD = 2.0
"""A kernel's width, in standard deviations of its cluster."""
WEAKEST, STRONGEST = 0.4, 2.0
LEAST_WALKING_S = 400
"""A strength is drawn for each 20 s. Less walking is used several times, so that it covers their range."""


def train(corpus: Corpus, out: Path, seed: int) -> None:
    """Without both walking and rest from a gyroscope, there is no network for the torso angle."""
    examples = {source: WalkingExamples(rate_hz=1) for source in Input}
    random = np.random.default_rng(seed)
    recordings = list(filter(tells_walking, corpus.train()))
    walking_s = sum(float(recording.truth.only(*WALKING).duration_s.sum()) for recording in recordings)
    draws = math.ceil(LEAST_WALKING_S / max(walking_s, IMAGE_S)) if walking_s else 1
    for recording in recordings:
        for window in recording.windows():
            for source in inputs_of(window):
                bels = spectrogram(window, source)
                for _ in range(draws):
                    examples[source].add(recording, window, features(_varied(bels, random)))
    examples[Input.MAGNITUDE].require_complete()
    networks = {source: fit_network(each, random) for source, each in examples.items() if each.complete}
    arrays = {
        name: array for source, network in networks.items() for name, array in network.arrays(source).items()
    }
    save_weights(out, MODEL, arrays)


def fit_network(examples: WalkingExamples, random: np.random.Generator) -> Network:
    fitting, validation = _split(examples)
    images, shares = fitting.rows, fitting.weights.astype(np.float64)
    clustered = images[
        random.choice(len(images), min(len(images), CLUSTERED_IMAGES), p=shares / shares.sum())
    ]
    centroids = estimate_centroids(clustered, KERNELS, random)
    spreads = _spreads(clustered, centroids)
    hidden, output = fit_perceptron(
        *(
            Examples(kernels(part.rows, centroids, spreads), part.walking, part.weights)
            for part in (fitting, validation)
        ),
        hidden_units=HIDDEN_UNITS,
        random=random,
    )
    network = Network(centroids, spreads, hidden, output, threshold=np.array(0.5, np.float32))
    return replace(network, threshold=np.array(examples.threshold(network(examples.rows)), np.float32))


def _varied(bels: Signal, random: np.random.Generator) -> Signal:
    """As if the movement grew weaker and stronger: frail people swing less than most volunteers."""
    knots = random.uniform(np.log(WEAKEST), np.log(STRONGEST), len(bels) // IMAGE_S + 2)
    gain = np.exp(np.interp(np.arange(len(bels)) / IMAGE_S, np.arange(len(knots)), knots))
    return np.asarray(np.log10(1 + gain[:, None] ** 2 * (10**bels - 1)), np.float32)


def _split(examples: WalkingExamples) -> tuple[WalkingExamples, WalkingExamples]:
    """Every fourth subject decides when to stop. With too few for that, all do both."""
    held_out = sorted({(recording.set, recording.subject) for recording, _, _ in examples.parts})[3::4]
    fitting, validation = WalkingExamples(examples.rate_hz), WalkingExamples(examples.rate_hz)
    for part in examples.parts:
        (validation if (part[0].set, part[0].subject) in held_out else fitting).parts.append(part)
    return (fitting, validation) if fitting.complete and validation.complete else (examples, examples)


def _spreads(images: Signal, centroids: Signal) -> Signal:
    """A cluster of a few like images would give a kernel that nothing else reaches, hence the lower limit."""
    distances = squared_distances(images, centroids)
    nearest = distances.argmin(axis=1)
    totals = np.bincount(nearest, distances.min(axis=1), minlength=len(centroids))
    deviations = np.sqrt(totals / np.maximum(np.bincount(nearest, minlength=len(centroids)), 1))
    return np.asarray(SPREAD * np.maximum(deviations, max(float(np.median(deviations)) / 2, 1.0)), np.float32)
