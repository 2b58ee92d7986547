from itertools import product

import numpy as np
import pytest

from analysis.resting.chain import DRAWS, posteriors
from analysis.resting.habits import Choices
from analysis.resting.states import AT_THE_START, BED, CHANGES, HANDLED, SEATED, State


@pytest.mark.parametrize(("chairs", "within"), [(1, 1e-5), (2, 1 / DRAWS)])
def test_the_probabilities_are_those_of_summing_every_path(chairs, within):
    random, steps, ways = np.random.default_rng(0), 3, 2
    scores = random.normal(0, 2, (steps, ways, len(State))).astype(np.float32)
    freedom, first = np.float32([1, 0.3, 2]), np.array([0.7, 0.3])
    put_back = random.dirichlet(np.ones(ways), (2, ways))
    chair, bed = (random.uniform(0.1, 5, (count, steps, ways)).astype(np.float32) for count in (chairs, 1))
    routine = random.uniform(0.5, 1, (1, steps, len(State))).astype(np.float32)

    summed = np.zeros(scores.shape)
    for own, path in product(range(chairs), product(product(range(ways), State), repeat=steps)):
        chance = first[path[0][0]] * AT_THE_START[path[0][1]]
        for step, (way, state) in enumerate(path):
            chance *= np.exp(scores[step, way, state]) * routine[0, step, state]
            chance *= {SEATED: chair[own], BED: bed[0]}.get(state, np.ones((steps, ways)))[step, way]
            if step and path[step - 1] != (way, state):
                was_way, was = path[step - 1]
                turn = put_back[was, was_way, way] if was <= HANDLED else was_way == way
                chance *= freedom[step] * CHANGES[was, state] * turn
        for step, where in enumerate(path):
            summed[step][where] += chance

    habits = Choices(chair, np.ones(chairs) / chairs), Choices(bed, np.ones(1)), Choices(routine, np.ones(1))
    assert posteriors(scores, freedom, put_back, first, habits) == pytest.approx(
        summed / summed[0].sum(), abs=within
    )
