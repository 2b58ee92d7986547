"""All the labelled signal end to end, and the places from which examples of each kind are drawn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.events import Label
from analysis.numerics.arrays import Indices, Mask, Signal, runs
from analysis.signal.filters import block_means, moving_mean, throughout, unit
from analysis.timeline.motion import smooth
from analysis.training.timeline.contacts import Contacts, contacts_of
from analysis.training.timeline.event_times import TICK, TICK_HZ, liveliness_g
from analysis.training.timeline.labels import targets_of
from analysis.training.timeline.recordings import TrainingRecording
from analysis.training.timeline.targets import TRIAL_S, Targets, bits, pattern_bits

SHARES = {
    "chair": 0.13,
    "bed": 0.06,
    "fall": 0.13,
    "trial": 0.09,
    "flat": 0.21,
    "pottering": 0.07,
    "starting": 0.07,
    "stairs": 0.12,
    "slope": 0.04,
    "running": 0.01,
    "cycling": 0.02,
    "freezing": 0.035,
    "parkinsonian": 0.035,
    "ride": 0.015,
    "handling": 0.02,
    "stand": 0.06,
    "sit": 0.13,
    "lie": 0.05,
}
"""How often, against one another, an example is centred on each kind of moment.

A `trial` is a bend, a stumble or the like. `pottering` is the walking of short bouts, as indoors, and
`parkinsonian` that of people who also freeze.
"""
STILL_G = 0.025
HANDLED_G = 0.25
BRIDGE_TICKS = 4


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Arrays have a row for each tick, but for the first three, which have one for each sample."""

    acc_g: Signal
    swing_g: Signal
    """The movement of the thigh below a sensor on the pelvis; zero where there is none."""
    contacts: Contacts
    targets: Targets
    still: Mask
    piece: Indices
    """Which unbroken piece of real signal the tick is in."""
    bounds: Indices
    """By piece: its first tick and one past its last."""
    upright: Signal
    """By piece: gravity during the recording's walking, and during all of that person's."""
    on_chest: Mask
    person: Indices
    kinds: dict[str, Indices]
    """The ticks of each kind."""
    chances: dict[str, NDArray[np.float64]]
    """Their cumulative chances. A set counts by the root of its size, so that small ones are heard."""

    def draw(self, kind: str, random: np.random.Generator) -> int:
        return int(self.kinds[kind][np.searchsorted(self.chances[kind], random.random())])


def build_training_set(recordings: Sequence[TrainingRecording]) -> TrainingSet:
    signals = [recording.acc_g[: len(recording.acc_g) // TICK * TICK] for recording in recordings]
    targets = [targets_of(recording)[: len(recording.acc_g) // TICK] for recording in recordings]
    contacts = list(map(contacts_of, recordings, targets))
    people = {who: i for i, who in enumerate(dict.fromkeys((r.set_name, r.subject) for r in recordings))}
    person = [people[recording.set_name, recording.subject] for recording in recordings]
    own = [np.zeros(3, np.float32) if each.upright is None else each.upright for each in recordings]
    usual = np.zeros((len(people), 3), np.float32)
    np.add.at(usual, person, own)
    usual[:, 0] += 1e-3

    offset, bounds, owners, still = 0, [], [], []
    found: dict[str, dict[str, list[Indices]]] = defaultdict(lambda: defaultdict(list))
    for i, (recording, acc_g, labels) in enumerate(zip(recordings, signals, targets, strict=True)):
        level_g = liveliness_g(acc_g)
        real = ~_bridged(acc_g, labels)
        for first, last in zip(*runs(real), strict=True):
            bounds.append((offset + first, offset + last))
            owners.append(i)
        for kind, where in _kinds(recording, labels, level_g).items():
            found[kind][recording.set_name].append(offset + np.flatnonzero(where & real))
        still.append(level_g < STILL_G)
        offset += len(labels)

    by_set = {kind: [np.concatenate(ticks) for ticks in sets.values()] for kind, sets in found.items()}
    by_set = {kind: sets for kind, sets in by_set.items() if sum(map(len, sets))}
    weights = {
        kind: np.concatenate([np.ones(len(ticks)) / np.sqrt(len(ticks) + 300) for ticks in sets])
        for kind, sets in by_set.items()
    }
    uprights = [(own[i] if own[i].any() else usual[person[i]], usual[person[i]]) for i in owners]
    return TrainingSet(
        acc_g=np.concatenate(signals),
        swing_g=np.concatenate(list(map(_swing_g, recordings, signals))),
        contacts=Contacts(*map(np.concatenate, zip(*contacts, strict=True))),
        targets=np.concatenate(targets),
        still=np.concatenate(still),
        piece=np.searchsorted(np.array(bounds)[:, 0], np.arange(offset), side="right") - 1,
        bounds=np.array(bounds),
        upright=unit(np.array(uprights)),
        on_chest=np.array([recordings[i].on_chest for i in owners]),
        person=np.array(person)[owners],
        kinds={kind: np.concatenate(sets) for kind, sets in by_set.items()},
        chances={kind: np.cumsum(weight) / np.cumsum(weight)[-1] for kind, weight in weights.items()},
    )


def _swing_g(recording: TrainingRecording, acc_g: Signal) -> Signal:
    swing_g = np.zeros_like(acc_g)
    if recording.thigh_g is not None and not recording.on_chest:
        thigh_g = recording.thigh_g[: len(acc_g)]
        swing_g[: len(thigh_g)] = thigh_g - smooth(thigh_g, 41)
    return swing_g


def _bridged(acc_g: Signal, targets: Targets) -> Mask:
    """Unlabelled straight lines, with which some sets fill their gaps. They must not even be context."""
    bend = block_means(
        np.abs(np.diff(acc_g, 2, axis=0, prepend=acc_g[:1], append=acc_g[-1:])).max(axis=1), TICK
    )
    straight = (bend < 0.0015) & (targets["activity"] == 0)
    core = throughout(straight, BRIDGE_TICKS - 1)
    return moving_mean(core.astype(np.float32), BRIDGE_TICKS + 1) > 0.001


def _kinds(recording: TrainingRecording, targets: Targets, level_g: Signal) -> dict[str, Mask]:
    activity, pattern = targets["activity"], targets["pattern"]
    times_s = (np.arange(len(targets)) + 0.5) / TICK_HZ
    running = recording.spans("run").covers(times_s)
    walking = activity == bits(Label.WALK)
    nearby = moving_mean(walking.astype(np.float32), 21)
    around = moving_mean(walking.astype(np.float32), 201)
    chair = np.isin(activity, [bits(Label.SIT_TO_STAND), bits(Label.STAND_TO_SIT)])
    beds = bits(Label.STAND_TO_LIE, Label.SIT_TO_LIE, Label.LIE_TO_STAND, Label.LIE_TO_SIT)
    bed = (activity > 0) & (activity | beds == beds) & (targets["fall"] == 0)
    handling, riding = recording.handling.covers(times_s), recording.spans("ride").covers(times_s)
    other = chair | bed | walking | riding | (targets["fall"] == 1)
    trial = len(targets) <= TRIAL_S * TICK_HZ and not other.any()
    return {
        "chair": chair,
        "bed": bed,
        "fall": targets["fall"] == 1,
        "trial": trial & (level_g > np.quantile(level_g, 0.85)),
        "flat": (pattern == pattern_bits(Label.FLAT)) & ~running,
        "pottering": (pattern == pattern_bits(Label.FLAT)) & ~running & (around < 0.7),
        "starting": (nearby > 0.2) & (nearby < 0.8) & (activity == bits(Label.STAND)),
        "stairs": (pattern & pattern_bits(Label.STAIRS_UP, Label.STAIRS_DOWN)) > 0,
        "slope": pattern == pattern_bits(Label.SLOPE_UP),
        "running": running,
        "cycling": activity == bits(Label.SIT, Label.STAND),
        "freezing": recording.freezes.covers(times_s),
        "parkinsonian": walking & bool(len(recording.freezes)),
        "ride": riding,
        "handling": handling & (level_g > HANDLED_G),
        "stand": (activity == bits(Label.STAND)) & ~riding,
        "sit": (activity == bits(Label.SIT)) & ~riding,
        "lie": activity == bits(Label.LIE),
    }
