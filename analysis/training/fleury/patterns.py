"""From realisations of a transition to its four wavelets and their limits (section 4.3)."""

from collections.abc import Sequence

import numpy as np

from analysis.detectors.fleury.wavelets import BED, POINTS, Pattern, spread
from analysis.numerics.arrays import Signal
from analysis.signal.window import RIGHT
from analysis.training.fleury.realisations import SLIDE, Realisation

MAX_DEGREE, TOLERATED_ERROR = 12, 0.05
ALIGNMENTS = 4
FIRST_SCALE = 2
# Each limit starts at what all but this share of the realisations reach, and is then eased for
# people who were not among them. Chosen by cross-validation between training subjects.
WEAKEST_SHARE, LIKENESS_MARGIN, DEVIATION_MARGIN = 0.05, 0.1, 1.25
CHAIR_MARGIN, BED_MARGIN, SIDEWAYS_MARGIN = 0.2, 0.4, 0.75


def fit_pattern(examples: Sequence[Realisation]) -> Pattern:
    """Each realisation is slid and stretched to match the mean, and the mean is taken again."""
    kind = examples[0].kind
    signals = np.array([each.signals for each in examples])
    spreads, each = spread(signals), np.arange(len(examples))
    positions, scales = np.full(len(examples), SLIDE), np.full(len(examples), FIRST_SCALE)
    for _ in range(ALIGNMENTS):
        wavelets = np.array([adapted_wavelet(mean) for mean in signals[each, positions, scales].mean(axis=0)])
        coefficients = np.einsum("epski,ki->epsk", signals, wavelets)
        best = (coefficients / spreads).mean(axis=3).reshape(len(examples), -1).argmax(axis=1)
        positions, scales = np.divmod(best, signals.shape[2])
    coefficient, likeness = (
        np.quantile(values[each, positions, scales], WEAKEST_SHARE, axis=0).astype(np.float32)
        for values in (coefficients, coefficients / spreads)
    )
    deviations = [example.deviation_g[at] for example, at in zip(examples, positions, strict=True)]
    margin = np.full(len(wavelets), BED_MARGIN if kind in BED else CHAIR_MARGIN, np.float32)
    margin[RIGHT] = SIDEWAYS_MARGIN
    return Pattern(
        kind,
        wavelets,
        min_coefficient=coefficient - margin * np.abs(coefficient),
        min_likeness=likeness - LIKENESS_MARGIN,
        deviation_g=np.array(
            [min(deviations) / DEVIATION_MARGIN, max(deviations) * DEVIATION_MARGIN], np.float32
        ),
    )


def adapted_wavelet(pattern: Signal) -> Signal:
    """The closest curve with no mean, scaled to unit energy.

    It is a polynomial or a sum of cosines, whichever is closer, of the lowest degree that keeps the shape.
    """
    shape = pattern - pattern.mean()
    places = (np.arange(POINTS) + 0.5) / POINTS
    for degree in range(1, MAX_DEGREE + 1):
        bases = (
            np.polynomial.legendre.legvander(2 * places - 1, degree),
            np.cos(np.pi * np.outer(places, np.arange(degree + 1))),
        )
        curves = [basis @ np.linalg.lstsq(basis, shape)[0] for basis in bases]
        curve = min(curves, key=lambda each: float(np.linalg.norm(each - shape)))
        if np.linalg.norm(curve - shape) <= TOLERATED_ERROR * np.linalg.norm(shape):
            break
    return np.asarray(curve / max(float(np.linalg.norm(curve)), 1e-9), np.float32)
