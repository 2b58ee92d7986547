"""From labelled recordings to the network's weights."""

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.errors import InputError
from analysis.training.timeline.examples import Examples
from analysis.training.timeline.fitting import fit
from analysis.training.timeline.library import collect
from analysis.training.timeline.sources import Source
from analysis.weights import Weights
from analysis.window import RATE_HZ

STEPS = 16000
STEPS_AN_HOUR = 1000
"""A small corpus is learnt by heart long before `STEPS`."""
FEWEST_STEPS = 50
SHORTEST_S = 5
NEEDED = {"flat": "walking", "stand": "standing", "sit": "sitting", "lie": "lying"}


def learn(sources: Sequence[Source], seed: int, most_steps: int = STEPS) -> Weights:
    """Half-precision weights. The same seed gives the same ones on the same processor and NumPy."""
    usable = [source for source in sources if len(source.acc_g) >= SHORTEST_S * RATE_HZ]
    if not usable:
        raise InputError(f"The timeline needs training recordings of {SHORTEST_S} s or more; there are none.")
    library = collect(usable)
    if lacking := [words for kind, words in NEEDED.items() if kind not in library.kinds]:
        raise InputError(f"The timeline cannot be trained: no training recording has labelled {lacking[0]}.")
    hours = len(library.acc_g) / RATE_HZ / 3600
    steps = min(most_steps, max(FEWEST_STEPS, round(hours * STEPS_AN_HOUR)))
    random = np.random.default_rng(seed)
    with threadpool_limits(1):  # the order of a sum, and so the result, would depend on the thread count
        parameters = fit(Examples(library, random).batch, steps, random)
    return {name: value.astype(np.float16) for name, value in parameters.items()}
