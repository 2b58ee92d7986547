"""From a file's numbers to g. At rest every accelerometer reads 1 g, which gives or checks the scale."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError, Question
from analysis.messages import Message, about_scale, sentences
from analysis.numerics.arrays import runs
from analysis.readers.base import ReadOptions, Unit

Values = NDArray[np.float64]

STANDARD_GRAVITY = 9.80665
PER_G: dict[Unit, float] = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0}
_CHOICES = (
    ("g", "g"),
    ("mg", about_scale.CHOICE_MG()),
    ("m/s2", "m/s²"),
    ("counts", about_scale.CHOICE_COUNTS()),
)
_FEWEST_COUNTS_PER_G = 14
_SOUND_S = 20
_NEAR, _FAR = 0.12, 0.25
"""Logarithms of gravity in g. Within the first, calibration suffices. Past the second, the scale is wrong."""


class NoGravity(InputError):
    def __init__(self) -> None:
        super().__init__(about_scale.NO_GRAVITY())


@dataclass(frozen=True)
class Scale:
    unit: Unit
    per_g: float
    zero: float = 0.0
    warning: Message | None = None
    modulus: int = 0
    """Where negative counts were written without their sign, what was added to them: -1 shows as 65535."""

    def in_g(self, values: Values) -> Values:
        if self.modulus:
            values = _signed(values, self.modulus)
        return (values - self.zero) * (1 / self.per_g) if self.zero or self.per_g != 1 else values


@dataclass(frozen=True)
class _RestWindows:
    """Windows of about a second."""

    means: Values
    spreads: Values

    @classmethod
    def of(cls, values: Values, rate_hz: float) -> "_RestWindows":
        length = max(min(round(rate_hz), len(values) // 3), 1)
        windows = values[: len(values) // length * length].reshape(-1, length, 3)
        return cls(windows.mean(axis=1), np.sqrt(windows.var(axis=1).sum(axis=1)))

    def still(self) -> Values:
        return self.means[self.spreads <= np.median(self.spreads)]

    def gravity(self, zero: float = 0.0) -> float:
        """The median of the shorter resting vectors, since swinging and vehicles only lengthen them."""
        lengths = np.linalg.norm(self.still() - zero, axis=1)
        return float(np.median(lengths[lengths <= 1.15 * np.quantile(lengths, 0.3)]))

    def is_steady(self, zero: float = 0.0) -> bool:
        """Whether one vector of a constant length stands out from the movement, as gravity does."""
        lengths, gravity = np.linalg.norm(self.means - zero, axis=1), self.gravity(zero)
        near = (lengths > 0.75 * gravity) & (lengths < 1.5 * gravity)
        return bool(near.mean() >= 0.6 and np.quantile(self.spreads, 0.25) < 2.5 * gravity)


def _misfit(gravity: float, per_g: float) -> float:
    return abs(float(np.log(max(gravity, 1e-30) / per_g)))


def _all_axes_move(values: Values) -> bool:
    return bool(np.ptp(values, axis=0).all())


def shows_gravity(values: Values, rate_hz: float) -> bool:
    modulus = _modulus(values)
    rest = _RestWindows.of(_signed(values, modulus) if modulus else values, rate_hz)
    return rest.is_steady() and rest.gravity() > 0.5


def has_usual_scale(values: Values, rate_hz: float, within: float = 0.06) -> bool:
    """Tells gravity from what else is steady: a compass, or the bias of a gyroscope."""
    gravity = _RestWindows.of(values, rate_hz).gravity()
    usual = (*PER_G.values(), _nearest_power_of_two(max(gravity, 1)))
    return any(abs(gravity / per_g - 1) < within for per_g in usual)


def movement_g(values: Values, rate_hz: float) -> float:
    """The 90th percentile of the movement within a second."""
    rest = _RestWindows.of(values, rate_hz)
    return float(np.quantile(rest.spreads, 0.9)) / rest.gravity()


def find_scale(
    values: Values,
    rate_hz: float,
    *,
    named: Unit | None,
    options: ReadOptions,
    preview: Sequence[str] = (),
    more: Callable[[], Values] | None = None,
) -> Scale:
    """`values` are the first readings. `more` fetches a sample of the rest, to see more postures."""
    # A sensor that fails part way must not cost the good signal before or after it, nor set the scale.
    sound = _sound_stretch(values, rate_hz)
    try:
        scale = _any_scale(values, rate_hz, named, options, preview, more)
        if sound is None or _RestWindows.of(scale.in_g(sound), rate_hz).gravity() > 0.5:
            return scale
    except (NoGravity, Question):
        if sound is None and more:
            sound = _sound_stretch(more(), rate_hz)
        if sound is None:
            raise
    return _any_scale(sound, rate_hz, named, options, preview, None)


def known_scale(values: Values, rate_hz: float, models: Iterable[tuple[float, float]]) -> Scale | None:
    """The best of a maker's zeros and counts to 1 g. If it fits only roughly, gravity gives the scale."""
    rest = _RestWindows.of(values, rate_hz)
    fits = [(_misfit(rest.gravity(zero), per_g), zero, per_g) for zero, per_g in models]
    misfit, zero, per_g = min(fits, default=(np.inf, 0.0, 0.0))
    if misfit > _FAR:
        return None
    return Scale("counts", per_g, zero) if misfit < _NEAR else _counts(rest.gravity(zero), zero, None)


def correction_of_g(stretches: Iterable[Values], rate_hz: float, options: ReadOptions) -> Scale:
    """For readings said to be in g. One sound stretch proves them right: the rest is then a faulty sensor."""
    steady = []
    for values in (each for each in stretches if len(each) > 2):
        rest = _RestWindows.of(values, rate_hz)
        if _misfit(rest.gravity(), 1) < _FAR or _sound_stretch(values, rate_hz, [1.0]) is not None:
            return Scale("g", 1.0)
        if rest.is_steady() and _all_axes_move(values):
            steady.append(rest.gravity())
    if not steady:
        return Scale("g", 1.0)
    gravity = float(np.median(steady))
    said = about_scale.STATED_SCALE_WRONG(gravity=gravity)
    if options.unit in PER_G and _misfit(gravity, PER_G[options.unit]) < _FAR:
        return Scale(options.unit, PER_G[options.unit])
    if options.unit == "counts":
        return Scale("counts", gravity, warning=sentences(said, about_scale.TAKEN_FROM_GRAVITY()))
    raise _unit_question(sentences(said, about_scale.COUNTS_GO_BY_GRAVITY()), ())


def _sound_stretch(values: Values, rate_hz: float, scales: Sequence[float] = ()) -> Values | None:
    """The longest run of seconds that show gravity at one of `scales`, by default the usual ones."""
    rest = _RestWindows.of(values, rate_hz)
    lengths, size = np.linalg.norm(rest.means, axis=1), len(values) // len(rest.means)
    whole = bool((values == np.round(values)).all())
    scales = scales or [*PER_G.values(), *(2.0**power for power in range(5, 15) if whole)]
    best = (0, 0)
    for per_g in scales:
        starts, ends = runs((np.abs(lengths / per_g - 1) < 0.12) & (rest.spreads < 0.7 * per_g))
        for first, end in zip(starts, ends, strict=True):
            alive = _all_axes_move(values[first * size : end * size])
            if alive and end - first > best[1] - best[0]:
                best = first, end
    return values[best[0] * size : best[1] * size] if best[1] - best[0] >= _SOUND_S else None


def _any_scale(
    values: Values,
    rate_hz: float,
    named: Unit | None,
    options: ReadOptions,
    preview: Sequence[str],
    more: Callable[[], Values] | None,
) -> Scale:
    if modulus := _modulus(values):
        return replace(
            _scale(_signed(values, modulus), rate_hz, named, options, preview, None), modulus=modulus
        )
    scale = _scale(values, rate_hz, named, options, preview, more)
    # The first negative count may come later. Taken as signed, 16 bits hold nothing larger.
    small = (
        scale.per_g > _FEWEST_COUNTS_PER_G and not scale.zero and 0 <= values.min() <= values.max() < 1 << 15
    )
    return replace(scale, modulus=1 << 16) if small and scale.per_g < 17_000 else scale


def _scale(
    values: Values,
    rate_hz: float,
    named: Unit | None,
    options: ReadOptions,
    preview: Sequence[str],
    more: Callable[[], Values] | None,
) -> Scale:
    rest = _RestWindows.of(values, rate_hz)
    gravity = rest.gravity()
    whole = bool((values == np.round(values)).all())
    unit = options.unit or named
    if unit is None and options.counts_per_g and gravity > 1.5 * STANDARD_GRAVITY:
        unit = "counts"

    # Constant movement or a stuck axis also moves gravity, and says nothing against the stated unit.
    allowed = _FAR if rest.is_steady() and _all_axes_move(values) else np.log(2)
    if unit in PER_G and _misfit(gravity, PER_G[unit]) < allowed:
        return Scale(unit, PER_G[unit])
    if not rest.is_steady() or gravity < 0.4:
        raise NoGravity
    if unit in PER_G:
        raise _unit_question(about_scale.UNIT_DOES_NOT_FIT(unit=unit, gravity=gravity / PER_G[unit]), preview)
    if (whole or unit == "counts") and _is_unsigned(values, rest):
        values = more() if more else values
        rest = _RestWindows.of(values, rate_hz)
        if _is_unsigned(values, rest):
            if (zero := _zero_point(rest)) is not None:
                return _counts(rest.gravity(zero), zero, options.counts_per_g)
            if unit is None and abs(gravity / 1000 - 1) < 0.06 and not options.counts_per_g:
                raise _unit_question(about_scale.MG_OR_COUNTS(), preview)
            # A signed sensor that stays tilted on all three axes looks the same, but has a usual scale.
            if abs(gravity / (options.counts_per_g or _nearest_power_of_two(gravity)) - 1) > 0.03:
                raise InputError(about_scale.NO_ZERO_POINT())
    if unit is None:
        for name, per_g in PER_G.items():
            # A thousand is near enough to 1024 counts for calibration to settle the difference.
            if _misfit(gravity, per_g) < (_NEAR if name == "mg" else min(allowed, 0.3)):
                return Scale(name, per_g)
        if not whole or gravity < _FEWEST_COUNTS_PER_G:
            raise _unit_question(about_scale.NO_USUAL_UNIT(gravity=gravity), preview)
    return _counts(gravity, 0.0, options.counts_per_g)


def _unit_question(doubt: Message, preview: Sequence[str]) -> Question:
    return Question(sentences(doubt, about_scale.ASK_UNIT()), topic="unit", choices=_CHOICES, preview=preview)


def _nearest_power_of_two(value: float) -> float:
    return float(2.0 ** round(np.log2(value)))


def _counts(gravity: float, zero: float, stored: float | None) -> Scale:
    if stored and 0.7 < gravity / stored < 1.4:
        return Scale("counts", stored, zero)
    binary = _nearest_power_of_two(gravity)
    per_g = binary if abs(gravity / binary - 1) < 0.03 else gravity
    held = about_scale.COUNTS_AROUND(zero=zero) if zero else about_scale.COUNTS()
    scaled = (
        about_scale.COUNTS_RESCALED(per_g=per_g, given=stored)
        if stored
        else about_scale.COUNTS_SCALED(per_g=per_g)
    )
    return Scale("counts", per_g, zero, sentences(held, scaled))


def _is_unsigned(values: Values, rest: _RestWindows) -> bool:
    """Counts around the middle of a converter's range: no axis ever comes near 0, as a level one would."""
    still = rest.still()
    return bool(values.min() >= 0 and np.quantile(still.min(axis=1) / still.max(axis=1).clip(1), 0.1) > 0.4)


def _zero_point(rest: _RestWindows) -> float | None:
    still = rest.still()
    # Resting readings lie on a sphere around (zero, zero, zero): |p|² = 2 zero sum(p) + constant.
    sums = still.sum(axis=1)
    if np.ptp(sums) > 0.05 * np.median(still):
        zero = float(np.polyfit(sums - sums.mean(), (still**2).sum(axis=1), 1)[0] / 2)
        gravity = rest.gravity(zero)
        level = np.median(np.abs(still - zero).min(axis=1)) < 0.35 * gravity
        if (
            np.ptp(sums) > 0.7 * gravity
            and gravity >= _FEWEST_COUNTS_PER_G
            and level
            and rest.is_steady(zero)
        ):
            return zero
    # Else the middle of the range, if that shows somebody upright, lying, or leaning at rest.
    zero = _nearest_power_of_two(max(float(np.median(still)), 1))
    gravity = rest.gravity(zero)
    if gravity < _FEWEST_COUNTS_PER_G or not rest.is_steady(zero):
        return None
    least, _, most = np.median(np.sort(np.abs(still - zero), axis=1), axis=0) / gravity
    usual = abs(gravity / _nearest_power_of_two(gravity) - 1) < 0.06
    leaning = least < (0.35 if usual else 0.15) and np.quantile(rest.spreads, 0.25) < 0.3 * gravity
    return zero if most > 0.85 or leaning else None


def _signed(values: Values, modulus: int) -> Values:
    return np.where(values >= modulus / 2, values - modulus, values)


def _modulus(values: Values) -> int:
    """Counts without their sign crowd at both ends of the range, and leap from one end to the other."""
    if values.min() < 0 or values.max() < 128 or (values != np.round(values)).any():
        return 0
    modulus = 1 << int(values.max()).bit_length()
    leaps = np.abs(np.diff(values, axis=0)) > 0.8 * modulus
    # No sensor has signed counts of over 16 bits, and none with an offset reaches both ends at once.
    both_ends = (values.max(axis=1) > 0.7 * modulus) & (values.min(axis=1) < 0.3 * modulus)
    return (
        modulus
        if leaps.sum() > 2 + len(values) / 500 or (modulus == 1 << 16 and both_ends.mean() > 0.9)
        else 0
    )
