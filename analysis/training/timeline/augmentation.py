"""Training examples: pieces of the training set, each as another person and sensor might have given it."""

import numpy as np

from analysis.events import Label
from analysis.signal.filters import unit
from analysis.timeline.features import Mounting, features
from analysis.timeline.motion import FRAME, Motion, halved, levelling
from analysis.training.timeline import disturbances, impacts
from analysis.training.timeline.example import AT, FRAMES, MIDDLES, SAMPLES, Batch, Example
from analysis.training.timeline.halting_gait import halting
from analysis.training.timeline.replay import Replayer
from analysis.training.timeline.targets import bits, unlabelled
from analysis.training.timeline.training_set import SHARES, TrainingSet

HALTING = {"flat": 0.35, "pottering": 0.25, "starting": 0.12}
"""How often each kind is turned into very slow gait."""
OUT_OF_BED = 0.05
"""How often a fall is made to start from lying."""
SEATED = 0.15
"""How often a fall is made to end sitting on the floor."""
SOFTENED = 0.3
"""How often a fall's impact is cushioned, as it is for a sensor on the chest when the arms break the fall."""
MISORIENTED = {"fall": 0.4, "trial": 0.25, "bed": 0.3, "chair": 0.1, "lie": 0.15, "handling": 0.6}
"""How often, with no walk to show which way is up, the guess is wrong. A fall must be found all the same."""
_SINKING = bits(Label.SIT_TO_LIE, Label.STAND_TO_LIE, Label.STAND_TO_SIT)


class Augmenter:
    def __init__(self, training_set: TrainingSet, random: np.random.Generator) -> None:
        self._training_set, self._random = training_set, random
        self._replayed = Replayer(training_set, random)
        self._kinds = [kind for kind in SHARES if kind in training_set.kinds]
        self._shares = np.array([SHARES[kind] for kind in self._kinds]) / sum(SHARES[k] for k in self._kinds)
        self._by_person = {
            kind: {int(who): ticks[people == who] for who in np.unique(people)}
            for kind, ticks in training_set.kinds.items()
            for people in [training_set.person[training_set.piece[ticks]]]
        }

    def batch(self, size: int) -> Batch:
        kinds = self._random.choice(len(self._kinds), size, p=self._shares)
        drawn, mountings = zip(*(self._one(self._kinds[kind]) for kind in kinds), strict=True)
        acc_g = np.stack([example.acc_g for example in drawn], axis=1)
        limit_g = self._random.choice(np.array([2, 2, 4, 16], np.float32), (size, 1))
        acc_g = halved(acc_g.clip(-limit_g, limit_g))
        noise_g = self._random.exponential(0.0012, (size, 1)).astype(np.float32)
        acc_g += self._random.standard_normal(acc_g.shape, np.float32) * noise_g
        motion = Motion.of(acc_g, unit(np.array([example.worn_up for example in drawn])))
        return Batch(
            *features(motion, Mounting(*np.array(mountings).T)),
            targets=np.stack([example.targets for example in drawn], axis=1),
            landings=np.stack([example.landings() for example in drawn], axis=1),
        )

    def _one(self, kind: str) -> tuple[Example, Mounting]:
        random, training_set = self._random, self._training_set
        tick = training_set.draw(kind, random)
        piece = training_set.piece[tick]
        on_chest, levelled = bool(training_set.on_chest[piece]), random.random() < 0.65
        halts = random.random() < HALTING.get(kind, 0)
        example = self._replayed(kind, tick, levelled=levelled, slowed=not halts)
        if halts:
            example = halting(random, example, stooped=not levelled)
        self._join(example, kind, int(training_set.person[piece]), levelled)
        self._disturb(example, kind, on_chest)
        self._mount(example, levelled)
        placed, forward_known = random.random() < 0.7, random.random() < 0.72
        if not levelled and random.random() < MISORIENTED.get(kind, 0):
            self._misorient(example)
            forward_known = random.random() < 0.5
        return example, Mounting(levelled, forward_known, placed and on_chest, placed and not on_chest)

    def _misorient(self, example: Example) -> None:
        """Take another of the sensor's axes for up. Then only whether it is a fall can be taught."""
        order = np.roll(np.arange(3), self._random.integers(1, 3))
        example.acc_g = example.acc_g[:, order] * self._random.choice(np.array([-1, 1], np.float32), 3)
        falls = example.targets["fall"].copy()
        example.targets[:] = unlabelled(1)
        example.targets["fall"], example.counted[:] = falls, False

    def _mount(self, example: Example, levelled: bool) -> None:
        """As another sensor would have felt it, worn at another angle."""
        random = self._random
        lean = random.normal(0, 0.04 if levelled else 0.14, 2) * [0.7, 1.3]
        heading = random.normal(0, 0.3) if random.random() < 0.88 else random.uniform(-np.pi, np.pi)
        cosine, sine, mirror = np.cos(heading), np.sin(heading), 1 if random.random() < 0.5 else -1
        turn = np.array([[1, 0, 0], [0, cosine * mirror, sine], [0, -sine * mirror, cosine]])
        rotation = (levelling(np.array([1, *lean], np.float32)) @ turn).astype(np.float32)
        gain, offset_g = random.normal([[1], [0]], [[0.015], [0.02]], (2, 3)).astype(np.float32)
        example.acc_g = example.acc_g @ (rotation.T * gain) + offset_g
        if levelled:
            askew = random.normal(0, 0.08 if random.random() < 0.85 else 0.25, 3)
            example.worn_up = rotation @ example.worn_up + askew.astype(np.float32)
        if random.random() < 0.12:
            example.acc_g = disturbances.sampled_at(random, example.acc_g, random.uniform(20, 32))

    def _join(self, example: Example, kind: str, person: int, levelled: bool) -> None:
        """Cross over to other signal of the same person.

        The sets have people stand about before sitting and after rising, where at home they walk. And
        posture must be told afresh after a transition that was too gentle to see.
        """
        random, activity = self._random, example.targets["activity"]
        frame = min(example.anchor // (2 * FRAME), FRAMES - 1)
        standing = np.flatnonzero((activity & bits(Label.STAND)) > 0)
        if kind in ("chair", "bed") and len(standing) and random.random() < 0.45:
            edge = standing[np.abs(standing - frame).argmin()]
            other, later, width = ("flat", "starting")[random.integers(2)], edge > frame, 30
            at = MIDDLES[edge] + (1 if later else -1) * random.integers(-20, 50)
            if abs(edge - frame) > 10:
                return
        elif kind in ("sit", "stand", "lie", "starting") and random.random() < 0.2:
            others = ("sit", "sit", "lie") if kind in ("stand", "starting") else ("starting", "sit")
            other = others[random.integers(len(others))]
            later, width = random.random() < 0.5, int(random.integers(40, 200))
            at = random.integers(200, SAMPLES - 200)
        else:
            return
        if (ticks := self._by_person.get(other, {}).get(person)) is None:
            return
        second = self._replayed(other, int(ticks[random.integers(len(ticks))]), levelled=levelled)
        share = (0.5 + (AT - at) / width * (1 if later else -1)).clip(0, 1).astype(np.float32)
        example.acc_g += share[:, None] * (second.acc_g - example.acc_g)
        example.targets[share[MIDDLES] > 0] = unlabelled(1)
        example.targets[share[MIDDLES] == 1] = second.targets[share[MIDDLES] == 1]
        example.landing = np.where(share < 0.5, example.landing, second.landing)
        example.counted = (example.counted & (share == 0)) | (second.counted & (share == 1))

    def _disturb(self, example: Example, kind: str, on_chest: bool) -> None:
        random, targets = self._random, example.targets
        chance = random.random()
        sitting, standing, lying = map(example.only, (Label.SIT, Label.STAND, Label.LIE))
        seated = (targets["activity"] & bits(Label.SIT) > 0) & (targets["activity"] & bits(Label.STAND) == 0)
        if kind == "chair" and seated.any() and random.random() < 0.3:
            example.acc_g = disturbances.reclined(random, example.acc_g, seated.repeat(2 * FRAME))
        if lying and kind == "lie" and random.random() < 0.35:
            example.acc_g = disturbances.propped(random, example.acc_g)
        if kind == "fall":
            if chance < OUT_OF_BED:
                self._start_in_bed(example)
            elif chance < OUT_OF_BED + SEATED:
                self._end_seated(example)
            elif chance > 1 - SOFTENED:
                example.acc_g = impacts.cushioned(random, example.acc_g)
        elif kind == "handling":
            example.acc_g = impacts.held_otherwise(random, example.acc_g)
        elif kind in ("sit", "stand") and (sitting or standing) and random.random() < 0.06:
            example.acc_g = disturbances.trembling(random, example.acc_g)
        elif (kind == "stand" and standing and random.random() < 0.08) or (sitting and chance < 0.3):
            example.acc_g = disturbances.ride(random, example.acc_g)
        elif (sitting and chance < 0.55) or (standing and chance < 0.2):
            example.acc_g = disturbances.fidget(random, example.acc_g, on_chest=on_chest)
        elif lying and chance < 0.4:
            example.acc_g = impacts.roll_over(random, example.acc_g)
        elif (lying and chance < 0.55) or (sitting and chance < 0.6) or (standing and chance < 0.25):
            example.acc_g = impacts.shaken(random, example.acc_g, int(random.integers(SAMPLES - 100)))
        elif kind in ("bed", "chair") and chance < 0.25:
            activity = targets["activity"]
            if len(frames := np.flatnonzero((activity > 0) & (activity | _SINKING == _SINKING))):
                at = int(MIDDLES[random.choice(frames[len(frames) // 2 :])])
                example.acc_g = impacts.knocked(random, example.acc_g, at, random.uniform(0.2, 1.5))
        elif kind in ("stand", "sit", "starting", "lie") and chance > 0.85:
            at = int(random.integers(100, SAMPLES - 400))
            example.acc_g = impacts.taken_off(random, example.acc_g, at)
            targets[at <= MIDDLES] = unlabelled(1)
            targets["fall"] = 0
            targets["activity"][at <= MIDDLES] = bits(Label.LIE, Label.SIT, Label.STAND)
            example.landing[at:], example.counted[at:] = False, True

    def _end_seated(self, example: Example) -> None:
        if (landed := impacts.ends_seated(self._random, example.acc_g, example.anchor)) is not None:
            example.acc_g, impact = landed
            example.targets["activity"][impact - 50 < MIDDLES] = 0

    def _start_in_bed(self, example: Example) -> None:
        if (rolled := impacts.out_of_bed(self._random, example.acc_g, example.anchor)) is not None:
            example.acc_g, impact = rolled
            example.targets["activity"][impact + 100 > MIDDLES] = bits(Label.LIE)
            example.targets["fall"][impact - 100 > MIDDLES] = 0
