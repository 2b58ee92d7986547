"""The second decoding: where the wearer was at each pose, and how sure that is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Indices, Mask, Signal, runs
from analysis.resting.evidence import Angles
from analysis.resting.model import SURE, UNSEEN, Context, infer
from analysis.resting.poses import LASTING_S, SAME_DEG, Poses
from analysis.resting.states import BED, FALLING, FEET, FLOOR, HANDLED, OFF, SEATED
from analysis.signal.window import FORWARD, RIGHT, UP

CHAIRS_DEG = tuple(np.arange(12.0, 88.0, 7.5).tolist())
BEDS_DEG = tuple(np.arange(52.0, 105.0, 7.5).tolist())
SHORTEST_REST_S, USUAL_S = 120, 600
"""A shorter stay is left to the timeline's network, which sees it whole."""
TURN_DEG = 22.0
"""A nurse's 30 degree tilt, less what pillows and the sensor's seat take from it."""

_PLACES = ((OFF, HANDLED), (BED,), (SEATED, FEET), (FALLING, FLOOR))
_AWAY, _IN_BED, _UP, _DOWN = range(len(_PLACES))


@dataclass(frozen=True, eq=False)
class Places:
    poses: Poses
    gravity: Signal
    """On the body's axes."""
    states: Signal
    """The probability of each state at each pose."""
    way_up: Signal
    """The probability that the way up is right for each pose."""
    seen: Indices

    @classmethod
    def infer(
        cls,
        poses: Poses,
        gravity: Signal,
        forward_known: Mask,
        levelled: Mask,
        way_up: Signal,
        fall_odds: Floats,
        context: Context,
    ) -> "Places":
        # Where forward is not known, a lean along either of the case's axes may be straight back.
        right = np.where(forward_known, gravity[:, RIGHT], np.abs(gravity[:, [RIGHT, FORWARD]]).min(axis=1))
        shares = infer(
            poses,
            Angles.of(gravity[:, UP, None], right[:, None], levelled),
            context,
            fall_odds=fall_odds,
            chairs_deg=CHAIRS_DEG,
            beds_deg=BEDS_DEG,
            first=np.ones(1),
            put_back=np.ones((2, 1, 1)),
        )
        return cls(poses, gravity, shares[:, 0], way_up, context.seen(poses))

    @cached_property
    def tilt_deg(self) -> Signal:
        tilt_deg: Signal = np.degrees(np.arccos(self.gravity[:, UP].clip(-1, 1)))
        return tilt_deg

    @cached_property
    def _shares(self) -> Signal:
        return np.column_stack([self.states[:, states].sum(axis=1) for states in _PLACES])

    @cached_property
    def _place(self) -> Indices:
        place: Indices = self._shares.argmax(axis=1)
        return place

    @cached_property
    def sureness(self) -> Signal:
        """The probability that each pose's place is right."""
        way_up = np.where((self._place == _AWAY) | (self.seen != UNSEEN), np.float32(1), self.way_up)
        sureness: Signal = self._shares.max(axis=1) * way_up
        return sureness

    @cached_property
    def not_worn(self) -> Events:
        """A sensor that is only adjusted, or turned round, stays worn."""
        away = self._spans(self._place == _AWAY, Label.NOT_WORN)
        left = self.poses.middle_s[self.states.argmax(axis=1) == OFF]
        was_left = np.searchsorted(left, away.end_s) > np.searchsorted(left, away.start_s)
        return away[was_left | (away.duration_s >= LASTING_S)]

    @cached_property
    def rests(self) -> Events:
        """The long stays, from their first held pose to their last: `LIE` in bed and `SIT` out of it."""
        poses, up = self.poses, self._place == _UP
        # Brief lying amid other things is left to the network, unless this person often leans as far back.
        usual = (poses.alike_nearby(poses.spans().duration_s) >= USUAL_S) | (poses.rest_s >= SHORTEST_REST_S)
        hours, usual_deg = poses.first // 3600, np.zeros(poses.end[-1] // 3600 + 3)
        np.maximum.at(usual_deg, hours + 1, self.tilt_deg * (up & usual & poses.resting))
        up &= self.tilt_deg <= np.max([usual_deg[hours + by] for by in range(3)], axis=0) + SAME_DEG
        return Events.join([self._stays(self._place == _IN_BED, Label.LIE), self._stays(up, Label.SIT)])

    @property
    def seen_rests(self) -> Events:
        return Events.join(
            [self._spans(self.seen == BED, Label.LIE), self._spans(self.seen == SEATED, Label.SIT)]
        )

    @property
    def down(self) -> Events:
        """From each fall to the end of the movement with which the floor is left."""
        down = self._place == _DOWN
        return self._spans(down | (np.append(False, down[:-1]) & ~self.poses.held), Label.ON_FLOOR)

    def fell(self, times_s: Floats, odds: Floats) -> Mask:
        """Which impacts were falls. Of several in one pose, it is the likeliest."""
        at = self.poses.at(times_s)
        likeliest = odds == np.where(at[:, None] == at, odds, -np.inf).max(axis=1, initial=-np.inf)
        fell: Mask = (self.states[at, FALLING] > 0.5) & likeliest
        return fell

    def doubts(self) -> Events:
        """Each pose in doubt is labelled with its likeliest other explanation."""
        others = self._shares.copy()
        others[np.arange(len(others)), self._place] = 0
        rivals = np.column_stack([self._place, others.argmax(axis=1)])
        reasons = np.select(
            [
                self.way_up < self._shares.max(axis=1),
                (rivals == _AWAY).any(axis=1),
                (rivals == _DOWN).any(axis=1),
            ],
            [Label.DOUBT_WAY_UP.code, Label.DOUBT_WEAR.code, Label.DOUBT_FLOOR.code],
            Label.DOUBT_BED_OR_CHAIR.code,
        )
        reasons[self._place == _AWAY] = Label.DOUBT_WEAR.code
        doubtful = (self.sureness < SURE) & ~self.poses.missing
        doubts = replace(self.poses.spans(), codes=reasons.astype(np.uint8))[doubtful].merged()
        return doubts[(doubts.duration_s >= SHORTEST_REST_S) | doubts.has([Label.DOUBT_WAY_UP])]

    def turns_s(self, lying: Events) -> Floats:
        """When each lasting roll began, within one of the spans."""
        poses = self.poses
        lasting = np.flatnonzero(poses.held & lying.covers(poses.middle_s))
        lasting = lasting[
            np.bincount(poses.rest, poses.seconds * poses.held)[poses.rest[lasting]] >= LASTING_S
        ]
        stays = np.searchsorted(lying.start_s, poses.middle_s[lasting], side="right")
        rolls_deg = np.degrees(np.arctan2(self.gravity[lasting, RIGHT], self.gravity[lasting, FORWARD]))
        turns_s, last_stay, last_deg = [], -1, 0.0
        for first, stay, roll_deg in zip(poses.first[lasting], stays, rolls_deg.tolist(), strict=True):
            turned = stay == last_stay and abs((roll_deg - last_deg + 180) % 360 - 180) >= TURN_DEG
            if turned:
                turns_s.append(first)
            if turned or stay != last_stay:
                last_stay, last_deg = stay, roll_deg
        return np.array(turns_s, np.float64)

    def _spans(self, chosen: Mask, label: Label) -> Events:
        firsts, ends = runs(chosen & ~self.poses.missing)
        return Events.spans(self.poses.first[firsts], self.poses.end[ends - 1], label)

    def _stays(self, chosen: Mask, label: Label) -> Events:
        spans, held = self._spans(chosen, label), np.flatnonzero(self.poses.held)
        firsts, ends = np.searchsorted(self.poses.middle_s[held], [spans.start_s, spans.end_s])
        firsts, ends = firsts[ends > firsts], ends[ends > firsts]
        stays = Events.spans(self.poses.first[held[firsts]], self.poses.end[held[ends - 1]], label)
        return stays[stays.duration_s >= SHORTEST_REST_S]
