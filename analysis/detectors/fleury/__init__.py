"""Postural transitions by adapted wavelets, and walking by band power (Fleury, Noury and Vacher 2009).

Stretches whose movement is about as strong as a transition's, and that are not walking, are searched
with wavelets fitted to the mean of each of four transitions. One is found where the three axes and
the body's rotation angle all show their wavelet at the same time and scale, and the present posture
allows it.

Departures, and choices where the paper is silent:
- The angle comes from the magnetometer, else from the gyroscope, else from gravity: few loggers
  have a magnetometer. It counts from the start of each wavelet, so a long segment does no harm.
- The sideways signal is the size of its change. Left and right would cancel in a mean pattern.
- The paper has one volunteer's patterns. We fit four for each training set and try them all: a
  chair rise looks very different at the chest and on the belt.
- The segmentation's limits are those that lose no training transition, which is how the paper chose
  its 0.5 and 1.5 times the mean. Ours are wider, since they span slow and brisk people.
- A coefficient is large enough when it passes two fitted limits: one as it stands, and one against
  the standard deviation of the signal under the wavelet, which is that of all its coefficients there.
- The posture is unknown at first, not standing. Walking, a level trunk and an upright one correct it,
  and it is doubted after ten minutes' standing, so that one miss does not spoil a week. Lying down is
  also accepted from a chair, and getting up may end on the edge of the bed.
- Movements just after the sensor is put on, or before it is taken off, are handling and are ignored.
- The walking band ends at 5 Hz as in the text, not at 2 Hz as in equation 5, which is below a brisk
  cadence. Edges are refined with 1.2 s frames. Periods under 5 s do not hide transitions.
  The thresholds, which the paper does not give, favour the gentlest training walkers.
"""

from analysis.detectors.base import Detector
from analysis.detectors.fleury.detector import Transitions
from analysis.detectors.fleury.walking import BandWalk
from analysis.detectors.fleury.wavelets import Pattern
from analysis.numerics.weights import load_weights

WALK_MODEL, PATTERNS_MODEL = "fleury_walk", "fleury_patterns"


def band_walk() -> BandWalk:
    weights = load_weights(WALK_MODEL)
    return BandWalk(float(weights["threshold_g"]), float(weights["fine_threshold_g"]))


def transitions() -> Transitions:
    return Transitions(band_walk(), Pattern.load(load_weights(PATTERNS_MODEL)))


def detectors() -> tuple[Detector, ...]:
    return (transitions(), band_walk())
