"""Fits the resting day's cues: what real trunks read in each posture, and a sensor in a hand."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from analysis.events import WALKING, Label, seconds_within
from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.numerics.weights import save_weights
from analysis.prepare.orientation import body_gravity
from analysis.prepare.recording import prepare
from analysis.readers import ReadOptions, open_recording
from analysis.readers.base import Block
from analysis.resting.cues import MODEL, Cues
from analysis.resting.evidence import restlessness
from analysis.resting.poses import LASTING_S, Poses
from analysis.resting.wear import TWITCHING, signs_of_life
from analysis.signal.window import FORWARD, RIGHT, UP
from analysis.training.corpus import Corpus, LabelledRecording

SHORTEST_S = 25
"""A shorter recording holds no pose."""
ADDED_NOISE_G = 0.012
"""Each recording gets up to this much, since a home's sensor may be noisier than a laboratory's."""
FEWEST_POSES = 3
"""With fewer examples, a cue keeps its present value."""
_HANDLING = ("putting_on", "taking_off")


@dataclass(frozen=True, eq=False)
class _Labelled:
    recording: LabelledRecording
    poses: Poses
    gravity: Signal

    def share(self, *labels: str) -> Floats:
        return (
            seconds_within(self.recording.spans(*labels), self.poses.first, self.poses.end)
            / self.poses.seconds
        )

    def held(self, *labels: str) -> Mask:
        return self.poses.held & (self.share(*labels) > 0.8)


def train(corpus: Corpus, out: Path, seed: int) -> None:
    save_weights(out, MODEL, asdict(fit(corpus.train(), seed)))


def evaluate(corpus: Corpus, out: Path) -> str:
    used, tested = asdict(Cues.load()), asdict(fit(corpus.test(), 0))
    rows = [f"| `{name}` | {used[name]:.3g} | {tested[name]:.3g} |" for name in used]
    return "\n".join(
        ["## The resting day's cues", "", "| Cue | In use | Test subjects |", "|---|---|---|", *rows, ""]
    )


def fit(recordings: Sequence[LabelledRecording], seed: int) -> Cues:
    labelled = list(_labelled(recordings, np.random.default_rng(seed)))
    if not labelled:
        return Cues.load()

    def column(values: list[Floats | Signal | Mask]) -> Floats:
        return np.concatenate(values).astype(np.float64)

    gravity = np.concatenate([each.gravity for each in labelled]).clip(-1, 1)
    tilt_deg = np.degrees(np.arccos(gravity[:, UP]))
    seconds = column([each.poses.seconds * 1.0 for each in labelled])
    lying, seated, walking = (
        column([each.held(*labels) for each in labelled]) > 0
        for labels in ([Label.LIE], [Label.SIT], WALKING)
    )
    # A long pose counts for more, but not in proportion: it is still one person in one chair.
    weights = np.sqrt(seconds)
    found: dict[str, float] = {}

    def mean(values: Floats | Signal, where: Mask) -> float:
        return float(np.average(values[where], weights=weights[where]))

    def spread(values: Floats | Signal, where: Mask, centre: float = 0.0) -> float:
        return max(mean((values - centre) ** 2, where) ** 0.5, 5.0)

    if lying.sum() >= FEWEST_POSES:
        found["lying_deg"] = mean(tilt_deg, lying)
        found["lying_spread_deg"] = spread(tilt_deg, lying, found["lying_deg"])
    if seated.sum() >= FEWEST_POSES:
        pitch_deg = np.degrees(np.arctan2(gravity[:, FORWARD], gravity[:, UP]))
        found["seated_deg"] = mean(pitch_deg, seated)
        found["seated_spread_deg"] = spread(pitch_deg, seated, found["seated_deg"])
        found["seated_sideways_deg"] = spread(np.degrees(np.arcsin(gravity[:, RIGHT])), seated)
    if (walking := walking & (tilt_deg < 60)).sum() >= FEWEST_POSES:
        found["feet_spread_deg"] = spread(tilt_deg, walking)
    lasting = seconds >= LASTING_S
    if min((lying & lasting).sum(), (seated & lasting).sum()) >= FEWEST_POSES:
        rests, restless = (lying | seated) & lasting, column([restlessness(each.poses) for each in labelled])
        line = LogisticRegression(class_weight="balanced").fit(restless[rests, None], seated[rests])
        found |= {"restless_odds": float(line.intercept_[0]), "restless_slope": float(line.coef_[0, 0])}
    still = lying & lasting & (column([each.poses.moving for each in labelled]) <= TWITCHING[0])
    if still.sum() >= FEWEST_POSES:
        hidden = 1 - mean(column([signs_of_life(each.poses) for each in labelled]), still)
        found["breathing_hidden"] = float(np.clip(hidden, 0.05, 0.95))
    tumbling_s = column([each.poses.tumbling_s for each in labelled])
    in_hand = column([each.share(*_HANDLING) for each in labelled])
    worn = column(
        [np.full(len(each.poses), not len(each.recording.spans(*_HANDLING, Label.FALL))) for each in labelled]
    )
    moving = (worn > 0) & (column([each.poses.held for each in labelled]) == 0)
    if min((in_hand > 0).sum(), moving.sum()) >= FEWEST_POSES:
        found["tumbling_in_hand"] = min(tumbling_s[in_hand > 0].sum() / (in_hand @ seconds), 0.9)
        found["tumbling_on_body"] = max(tumbling_s[moving].sum() / seconds[moving].sum(), 0.01)
    return replace(Cues.load(), **found)


def _labelled(recordings: Sequence[LabelledRecording], random: np.random.Generator) -> Iterator[_Labelled]:
    for recording in recordings:
        if max((end for _, end, _ in recording.rows), default=0) < SHORTEST_S:
            continue
        noise_g = random.uniform(0, ADDED_NOISE_G)
        with closing(open_recording([recording.path], ReadOptions())) as source:
            blocks = [
                Block(
                    block.time_s,
                    block.acc_g + random.normal(0, noise_g, block.acc_g.shape).astype(np.float32),
                )
                for block in source.blocks
            ]
            with prepare(replace(source, blocks=iter(blocks)), up="+x", forward="+z") as prepared:
                gravity, _ = body_gravity(prepared.poses, prepared.windows.attachments)
                yield _Labelled(recording, prepared.poses, gravity)
