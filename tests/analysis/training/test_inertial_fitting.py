"""The optimisers behind Yuwono's network, and Fleury's adapted wavelets."""

import numpy as np
import pytest

from analysis.detectors.yuwono.network import layer
from analysis.training.fleury.patterns import adapted_wavelet
from analysis.training.yuwono.rprop import Examples, fit_perceptron
from analysis.training.yuwono.swarm import estimate_centroids


@pytest.mark.parametrize("seed", range(3))
def test_the_swarm_finds_small_clusters_beside_a_crowded_one(seed):
    random = np.random.default_rng(seed)
    centres = np.float32([[0, 0], [10, 0], [0, 10], [10, 10]])
    points = centres.repeat([120, 40, 40, 40], axis=0) + random.normal(0, 0.5, (240, 2)).astype(np.float32)
    found = estimate_centroids(points, 4, random)
    nearest = np.linalg.norm(points[:, None] - found, axis=2).argmin(axis=1)
    assert sorted(np.bincount(nearest)) == [40, 40, 40, 120]
    assert found[nearest[0]] == pytest.approx([0, 0], abs=0.3)


def test_the_swarm_gives_no_centroid_without_points():
    points = np.float32([[0, 0], [5, 5]])
    assert sorted(estimate_centroids(points, 6, np.random.default_rng(0)).tolist()) == points.tolist()


def test_resilient_back_propagation_learns_exclusive_or():
    inputs, wanted = np.float32([[0, 0], [0, 1], [1, 0], [1, 1]]), np.array([False, True, True, False])
    examples = Examples(inputs, wanted, np.ones(4, np.float32))
    hidden, output = fit_perceptron(examples, examples, hidden_units=10, random=np.random.default_rng(0))
    assert layer(layer(inputs, hidden), output)[:, 0] == pytest.approx([0, 1, 1, 0], abs=0.05)


def test_an_adapted_wavelet_has_no_mean_unit_energy_and_the_patterns_shape():
    bow = 1 - 0.5 * np.exp(-(np.linspace(-3, 3, 24) ** 2))
    wavelet = adapted_wavelet(bow + 0.02 * (-1) ** np.arange(24))
    assert (wavelet.sum(), wavelet @ wavelet) == pytest.approx((0, 1), abs=1e-5)
    assert np.corrcoef(wavelet, bow)[0, 1] > 0.998
