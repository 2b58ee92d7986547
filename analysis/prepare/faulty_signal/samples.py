"""Faults that pass for movement, and show only in the samples: noise, held readings and a looping buffer."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from analysis.faults import FaultKind
from analysis.numerics.arrays import Mask, Signal
from analysis.prepare.faulty_signal.stretches import RunFinder, Stretch
from analysis.prepare.resampled import CHUNK_S, Resampled
from analysis.runtime.compiled import compiled
from analysis.signal.window import RATE_HZ

_NOISE_G, _VIOLENT_G = 0.3, 3.5
_SLOW_HZ, _SLOW_NOISE_G = 40, 1.3
"""A slow sensor makes any hard movement look rough."""
_NOISE_ROUGHNESS = 1.0
"""The variance of the changes over that of the samples: 1.5 to 2 for white noise."""
_NOISE_ECHO = 0.25
"""Hard steps are as rough as noise, but they correlate with the step or stride before by more."""
_NOISE_KURTOSIS = 4.5
"""Knocks and falls are far more peaked. Such noise counts only if it lasts."""
_LASTING_S, _JUDGED_S = 15, 30
_BEYOND_A_FALL_G = 3.0
"""An impact passes this for a tenth of a second, never for half of one."""
_MOST_UPDATES = 4
"""A second with no more new readings than this cannot show steps."""
_JUMP_G, _SEAM_G = 0.08, 0.05
_LONGEST_LOOP = 5 * RATE_HZ
_LOOK_AROUND_S = 600

# The rows that `_measure` gives.
_SPREAD, _ROUGHNESS, _LARGE_SHARE, _UPDATES, _REPEATED_SHARE, _JUMP, _BEND, _LOOP = range(8)


def faults_in_movement(resampled: Resampled, movement: Sequence[tuple[int, int]]) -> Iterator[Stretch]:
    lag = min(math.ceil(RATE_HZ / resampled.sampling.rate_hz - 0.1), 2)  # to the next true sample
    noise_g = _SLOW_NOISE_G if resampled.sampling.rate_hz < _SLOW_HZ else _NOISE_G
    held_until = 0
    for first, end in movement:
        noise, violence, burst = RunFinder(shortest_s=6), RunFinder(shortest_s=3), RunFinder(shortest_s=1)
        held, loop = RunFinder(shortest_s=6, evidence_s=5), RunFinder(shortest_s=10, evidence_s=2)
        for start in range(first, end, CHUNK_S):
            found = _measures(resampled, start, min(start + CHUNK_S, end), lag)
            rough = (found[_SPREAD] > noise_g) & (found[_ROUGHNESS] > _NOISE_ROUGHNESS)
            noise.add(start, rough)
            violence.add(start, found[_SPREAD] > _VIOLENT_G)
            burst.add(start, (found[_LARGE_SHARE] > 0.5) & rough)
            held.add(start, _is_stepped(found), found[_JUMP] > max(_JUMP_G, 4 * resampled.sampling.step_g))
            loop.add(start, found[_LOOP] > 0, found[_BEND] > _SEAM_G)
        wild = [run for run in noise.runs() if _is_noise(resampled, *run)] + violence.runs() + burst.runs()
        yield from (Stretch(*run, FaultKind.WILD_VALUES) for run in wild)
        yield from (Stretch(*run, FaultKind.FROZEN) for run in loop.runs())
        for run in held.runs():
            if run[1] > held_until:
                start, held_until = _whole_hold(resampled, *run)
                yield Stretch(start, held_until, FaultKind.FROZEN)


def _is_noise(resampled: Resampled, first: int, end: int) -> bool:
    acc_g = resampled.acceleration(first + 1, min(end - 1, first + _JUDGED_S))[:, :3]
    acc_g = acc_g - acc_g.mean(axis=0)
    echoes = np.fft.irfft((np.abs(np.fft.rfft(acc_g, 2 * len(acc_g), axis=0)) ** 2).sum(axis=1))
    strongest = acc_g[:, acc_g.var(axis=0).argmax()]
    kurtosis = np.mean(strongest**4) / np.mean(strongest**2) ** 2
    rhythmic = echoes[RATE_HZ // 5 : 2 * RATE_HZ].max() > _NOISE_ECHO * echoes[0]
    return bool(not rhythmic and (kurtosis < _NOISE_KURTOSIS or end - first >= _LASTING_S))


def _is_stepped(found: Signal) -> Mask:
    stepped: Mask = (found[_UPDATES] <= _MOST_UPDATES) & (found[_REPEATED_SHARE] >= 0.5)
    return stepped


def _whole_hold(resampled: Resampled, first: int, end: int) -> tuple[int, int]:
    """Held readings are proven in movement, and may go on through the rest on either side."""
    while first > 0:
        stepped = _is_stepped(_measures(resampled, max(first - _LOOK_AROUND_S, 0), first, 1))[::-1]
        first -= len(stepped) if stepped.all() else int(stepped.argmin())
        if not stepped.all():
            break
    while end < len(resampled):
        stepped = _is_stepped(_measures(resampled, end, min(end + _LOOK_AROUND_S, len(resampled)), 1))
        end += len(stepped) if stepped.all() else int(stepped.argmin())
        if not stepped.all():
            break
    return first, end


def _measures(resampled: Resampled, first: int, end: int, lag: int) -> Signal:
    history_s = min(first, _LONGEST_LOOP // RATE_HZ)
    return _measure(resampled.acceleration(first - history_s, end), history_s, lag)


@compiled
def _same(acc_g: Signal, one: int, other: int) -> bool:
    return bool(
        acc_g[one, 0] == acc_g[other, 0]
        and acc_g[one, 1] == acc_g[other, 1]
        and acc_g[one, 2] == acc_g[other, 2]
    )


@compiled
def _loops(acc_g: Signal, start: int) -> bool:
    """Whether the second from `start` is the exact copy of an earlier one."""
    for back in range(2, min(_LONGEST_LOOP, start) + 1):
        at = start
        while at < start + RATE_HZ and _same(acc_g, at, at - back):
            at += 1
        if at == start + RATE_HZ:
            return True
    return False


@compiled
def _measure(acc_g: Signal, skipped_s: int, lag: int) -> Signal:
    """A column for each second after the skipped ones."""
    found = np.zeros((8, len(acc_g) // RATE_HZ - skipped_s), np.float32)
    for second in range(found.shape[1]):
        start = (skipped_s + second) * RATE_HZ
        variance = change = jump = bend = 0.0
        for axis in range(3):
            total = squares = 0.0
            for at in range(start, start + RATE_HZ):
                value, before = acc_g[at, axis], acc_g[max(at - 1, 0), axis]
                total, squares = total + value, squares + value * value
                change += (value - acc_g[max(at - lag, 0), axis]) ** 2
                jump = max(jump, abs(value - acc_g[max(at - 3, 0), axis]))
                bend = max(bend, abs(value - 2 * before + acc_g[max(at - 2, 0), axis]))
            variance += max(squares - total * total / RATE_HZ, 0.0)
        large = updates = repeats = 0
        repeating = True
        for at in range(start, start + RATE_HZ):
            large += acc_g[at, 0] ** 2 + acc_g[at, 1] ** 2 + acc_g[at, 2] ** 2 > _BEYOND_A_FALL_G**2
            was_repeating, repeating = repeating, _same(acc_g, at, max(at - 1, 0))
            repeats += repeating
            updates += was_repeating and not repeating
        out = found[:, second]
        out[_SPREAD], out[_ROUGHNESS] = math.sqrt(variance / RATE_HZ), change / (variance + 1e-9)
        out[_LARGE_SHARE], out[_REPEATED_SHARE] = large / RATE_HZ, repeats / RATE_HZ
        out[_UPDATES], out[_JUMP], out[_BEND] = updates, jump, bend
        out[_LOOP] = repeats < RATE_HZ / 2 and _loops(acc_g, start)
    return found
