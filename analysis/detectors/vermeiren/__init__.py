"""Steps, falls and posture by thresholds (Vermeiren, Weyn and De Ron).

The paper's vertical axis reads -1 g when upright and ours +1 g, so its negative peaks are our positive
ones. It gives no threshold's value: all are fitted. Each module lists its own departures.
"""

from analysis.detectors.vermeiren.falls import Falls
from analysis.detectors.vermeiren.posture import Posture
from analysis.detectors.vermeiren.steps import Steps
from analysis.numerics.weights import load_weights

STEPS_MODEL, FALLS_MODEL, POSTURE_MODEL = "vermeiren_steps", "vermeiren_falls", "vermeiren_posture"


def detectors() -> tuple[Steps, Falls, Posture]:
    return Steps(**_numbers(STEPS_MODEL)), Falls(**_numbers(FALLS_MODEL)), Posture(**_numbers(POSTURE_MODEL))


def _numbers(model: str) -> dict[str, float]:
    return {name: float(value) for name, value in load_weights(model).items()}
