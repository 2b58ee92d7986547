"""Gait episodes from spectrogram images (Yuwono, Su, Moulton and Nguyen 2012).

Each second, the last step of a chain says whether the wearer walks: torso angle, band-pass,
autocorrelation, Bartlett spectrogram, Haar approximation of a 20 s image, and a radial basis network.

Departures, and choices where the paper is silent:
- Without a gyroscope the input is the acceleration's magnitude, the better of the paper's two others.
- The image is centred on the second that it judges. The paper's ends there, to work live, and so lags.
- The band starts at 0.5 Hz. The paper also says 1 Hz, which would cut into its own 0.6 to 2.5 Hz.
- Segments last 3 s and the image is logarithmic above a floor. Neither is given.
- Training varies each recording's strength, since few frail people have been recorded with a gyroscope.
- Thresholds favour the gentlest walkers, and the swarm's particles start on images, not at random.
- The complementary filter's axes, sign and gains: see `attitude`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.detectors.base import Detector, EachWindow, Run
from analysis.detectors.yuwono.images import Input, features, inputs_of, spectrogram
from analysis.detectors.yuwono.network import Network
from analysis.events import Events, Label
from analysis.numerics.arrays import Signal
from analysis.numerics.weights import load_weights
from analysis.signal.window import Sensors, Window

MODEL = "yuwono"


@dataclass(frozen=True, eq=False)
class GaitEpisodes:
    networks: Mapping[Input, Network]
    name: str = "gait_episodes"
    labels: tuple[Label, ...] = (Label.WALK,)

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return EachWindow(self.find)

    def find(self, window: Window) -> Events:
        with_angle = Input.TORSO_ANGLE in self.networks and Input.TORSO_ANGLE in inputs_of(window)
        source = Input.TORSO_ANGLE if with_angle else Input.MAGNITUDE
        return Events.where(
            self.scores(window, source) > self.networks[source].threshold, Label.WALK, rate_hz=1
        )

    def scores(self, window: Window, source: Input) -> Signal:
        """One for each second of the window."""
        return self.networks[source](features(spectrogram(window, source)))


def gait_episodes() -> GaitEpisodes:
    """A model that was trained without a gyroscope has no network for the torso angle."""
    weights = load_weights(MODEL)
    return GaitEpisodes({each: Network.load(weights, each) for each in Input if f"{each}.output" in weights})


def detectors() -> tuple[Detector, ...]:
    return (gait_episodes(),)
