"""Small geometry: the sensor's axes by name, and the turn that takes them to the body's."""

import numpy as np

from analysis.errors import InputError
from analysis.messages import about_signal
from analysis.numerics.arrays import Signal
from analysis.signal.filters import unit

AXES: dict[str, Signal] = {
    sign + name: np.eye(3, dtype=np.float32)[index] * (1 if sign == "+" else -1)
    for index, name in enumerate("xyz")
    for sign in "+-"
}

SQUARE_DEGREES = 38
"""A sensor this close to an axis is worn square: older people walk with one pitched by up to 35 degrees."""


def signed_name(name: str) -> str:
    """The spelling of `AXES`: "X" gives "+x"."""
    return name.lower() if name[:1] in "+-" else f"+{name.lower()}"


def axis(name: str) -> Signal:
    found = AXES.get(signed_name(name))
    if found is None:
        raise InputError(about_signal.NOT_AN_AXIS(name=name, axes=list(AXES)))
    return found


def cosine(degrees: float) -> float:
    return float(np.cos(np.radians(degrees)))


def across(vectors: Signal, direction: Signal) -> Signal:
    """What is left of the vectors once their part along a unit direction is taken out."""
    rest: Signal = vectors - (vectors @ direction)[..., None] * direction
    return rest


def snapped(direction: Signal, within_degrees: float) -> Signal:
    """The nearest of the sensor's own axes if it is that close: sensors are mostly worn square."""
    nearest = max(AXES.values(), key=lambda each: float(each @ direction))
    return nearest if nearest @ unit(direction) >= cosine(within_degrees) else unit(direction)


def any_across(up: Signal) -> Signal:
    """A guess at forward: z, which is normal to the case on nearly all sensors, unless that is up."""
    return unit(across(AXES["+z"] if abs(up[2]) < cosine(45) else AXES["+y"], up))


def body_turn(up: Signal, forward: Signal) -> Signal:
    """The rotation whose rows are up, right and forward."""
    forward = unit(across(forward, up))
    return np.array([up, np.cross(forward, up), forward], np.float32)
