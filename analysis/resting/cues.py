"""What real bodies and sensors read. `autonomy train --only resting` fits them."""

from dataclasses import dataclass, fields

from analysis.errors import InputError
from analysis.messages import about_models
from analysis.numerics.weights import load_weights

MODEL = "resting"


@dataclass(frozen=True)
class Cues:
    lying_deg: float
    lying_spread_deg: float
    """The trunk's tilt from upright when lying flat."""
    seated_deg: float
    seated_spread_deg: float
    seated_sideways_deg: float
    """The spread of a seated trunk's lean to one side."""
    feet_spread_deg: float
    restless_odds: float
    restless_slope: float
    """The log-odds on a chair against a bed, in the logarithm of the share of time spent moving."""
    breathing_hidden: float
    """The share of a wearer's motionless poses in which no breathing shows."""
    tumbling_in_hand: float
    tumbling_on_body: float
    """The share of seconds of movement in which the sensor tumbles."""

    @classmethod
    def load(cls) -> "Cues":
        weights = load_weights(MODEL)
        try:
            return cls(*(float(weights[each.name]) for each in fields(cls)))
        except (KeyError, TypeError) as error:
            raise InputError(about_models.OTHER_VERSION(name=MODEL)) from error
