"""The two models are fitted apart, so that a folder with labels for only one still gives that one."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from analysis.detectors.fleury import PATTERNS_MODEL, WALK_MODEL
from analysis.detectors.fleury.walking import FINE_FRAME_S, FRAME_RATE_HZ, FRAME_S, band_content_g
from analysis.detectors.fleury.wavelets import BED, CHAIR, Pattern
from analysis.errors import InputError
from analysis.events import TRANSITIONS, Label
from analysis.numerics.weights import Weights, save_weights
from analysis.training.corpus import Corpus
from analysis.training.fleury.patterns import fit_pattern
from analysis.training.fleury.realisations import Realisation, kind_of, realisations
from analysis.training.walking_examples import WalkingExamples, tells_walking

FEWEST_REALISATIONS = 3


def train(corpus: Corpus, out: Path, seed: int) -> None:
    """Nothing here is random, so `seed` changes nothing."""
    contents = {frame_s: WalkingExamples(FRAME_RATE_HZ) for frame_s in (FRAME_S, FINE_FRAME_S)}
    populations: dict[tuple[str, Label], list[Realisation]] = defaultdict(list)
    for recording in corpus.train():
        if tells_walking(recording) or len(recording.truth.only(*TRANSITIONS)):
            for window in recording.windows():
                for frame_s, examples in contents.items():
                    examples.add(recording, window, band_content_g(window, frame_s))
                for realisation in realisations(recording, window):
                    populations[recording.set, realisation.kind].append(realisation)

    outcomes, lacking = [], False
    for name, model, fit in (
        ("band_walk", WALK_MODEL, lambda: _thresholds(contents)),
        ("transitions", PATTERNS_MODEL, lambda: _patterns(populations)),
    ):
        try:
            save_weights(out, model, fit())
            outcomes.append(f"`{name}` alone was fitted.")
        except InputError as error:
            lacking = True
            outcomes.append(f"`{name}` keeps its shipped model: {error}")
    if lacking:
        raise InputError(" ".join(outcomes))


def _thresholds(contents: Mapping[float, WalkingExamples]) -> dict[str, float]:
    coarse, fine = contents[FRAME_S], contents[FINE_FRAME_S]
    coarse.require_complete()
    return {"threshold_g": coarse.threshold(coarse.rows), "fine_threshold_g": fine.threshold(fine.rows)}


def _patterns(populations: Mapping[tuple[str, Label], list[Realisation]]) -> Weights:
    patterns = [
        fit_pattern(each) for _, each in sorted(populations.items()) if len(each) >= FEWEST_REALISATIONS
    ]
    fitted = {pattern.kind for pattern in patterns}
    if missing := [kind for kind in (*CHAIR, *BED) if kind not in fitted]:
        names = (" or ".join(label for label in TRANSITIONS if kind_of(label) is kind) for kind in missing)
        raise InputError(f"No set has {FEWEST_REALISATIONS} or more labelled {'; '.join(names)}.")
    return Pattern.arrays(patterns)
