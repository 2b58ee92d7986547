"""From labelled recordings to the network's weights."""

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.errors import InputError
from analysis.numerics.weights import Weights
from analysis.signal.window import RATE_HZ
from analysis.training.timeline.augmentation import Augmenter
from analysis.training.timeline.optimiser import fit
from analysis.training.timeline.recordings import TrainingRecording
from analysis.training.timeline.training_set import build_training_set

STEPS = 22000
STEPS_AN_HOUR = 1000
"""A small corpus is learnt by heart long before `STEPS`."""
FEWEST_STEPS = 50
SHORTEST_S = 5
NEEDED = {"flat": "walking", "stand": "standing", "sit": "sitting", "lie": "lying"}


def train_network(recordings: Sequence[TrainingRecording], seed: int, most_steps: int = STEPS) -> Weights:
    """Half-precision weights. The same seed gives the same ones on the same processor and NumPy."""
    usable = [recording for recording in recordings if len(recording.acc_g) >= SHORTEST_S * RATE_HZ]
    if not usable:
        raise InputError(f"The timeline needs training recordings of {SHORTEST_S} s or more; there are none.")
    training_set = build_training_set(usable)
    if lacking := [words for kind, words in NEEDED.items() if kind not in training_set.kinds]:
        raise InputError(f"The timeline cannot be trained: no training recording has labelled {lacking[0]}.")
    hours = len(training_set.acc_g) / RATE_HZ / 3600
    steps = min(most_steps, max(FEWEST_STEPS, round(hours * STEPS_AN_HOUR)))
    random = np.random.default_rng(seed)
    with threadpool_limits(1):  # the order of a sum, and so the result, would depend on the thread count
        parameters = fit(Augmenter(training_set, random).batch, steps, random)
    return {name: value.astype(np.float16) for name, value in parameters.items()}
