"""Fits Wang's networks, and repeats the paper's three experiments."""

import sys
from pathlib import Path

import numpy as np

from analysis.detectors import wang
from analysis.detectors.wang.features import HOP
from analysis.errors import InputError
from analysis.events import PATTERNS, Label
from analysis.numerics.arrays import Mask
from analysis.numerics.weights import save_weights
from analysis.training import metrics
from analysis.training.corpus import Corpus
from analysis.training.reporting import Cell, confusion_table, table
from analysis.training.trials import by_set, run, trial
from analysis.training.wang.fit import Frames, fit_network, labelled_frames, people, random_turn

_TURNED_COPIES = 4
_GROUPS = 5
_TESTED_SHARE = 0.3
_PUBLISHED = {
    ("Random frames", True): "92.05",
    ("Random frames", False): "77.65",
    ("By subject", True): "88.54",
    ("By subject", False): "69.83",
}
_NEEDS = (
    "It needs {} subjects who each have five seconds or more labelled `flat`, and some walking labelled "
    "`stairs_up`, `stairs_down`, `slope_up` or `slope_down`."
)


def train(corpus: Corpus, out: Path, seed: int) -> None:
    random = np.random.default_rng(seed)
    parts = []
    for number, person in enumerate(people(corpus.train())):
        parts += labelled_frames(person, number)
        for _ in range(_TURNED_COPIES):
            parts += labelled_frames(
                person, number, turn=random_turn(random), shift=int(random.integers(HOP))
            )
    labels = [label for i, label in enumerate(PATTERNS) if any(i in part.patterns for part in parts)]
    if len(labels) < 2:
        raise InputError(_NEEDS.format("training"))
    if lacking := [f"`{label}`" for label in PATTERNS if label not in labels]:
        print(
            f"wang: nothing is labelled {' or '.join(lacking)}, so it will never be found.", file=sys.stderr
        )
    frames = Frames.join(parts)
    arrays = fit_network(frames, normalised=True, seed=seed).arrays("normalised")
    arrays |= fit_network(frames, normalised=False, seed=seed).arrays("plain")
    save_weights(out, wang.MODEL, {**arrays, "labels": [label.value for label in labels]})


def evaluate(corpus: Corpus, out: Path) -> str:
    return "\n\n".join(["## Wang: walking patterns", *_experiments(corpus), *_in_use(corpus)]) + "\n"


def _experiments(corpus: Corpus) -> list[str]:
    tested = people(corpus.test())
    everyone = enumerate([*tested, *people(corpus.train())])
    parts = [part for number, person in everyone for part in labelled_frames(person, number, brief=True)]
    numbers = {number for part in parts for number in part.people.tolist()}
    if len(numbers) < 2 or min(numbers) >= len(tested):
        raise InputError(_NEEDS.format("two or more") + " One of them must be a test subject.")
    frames = Frames.join(parts)
    test = frames.people < len(tested)
    splits = {
        "Random frames": [test & (np.random.default_rng(0).random(len(test)) < _TESTED_SHARE)],
        "By subject": [test & (frames.people % _GROUPS == group) for group in range(_GROUPS)],
    }
    results = {key: _cross_validated(frames, splits[key[0]], normalised=key[1]) for key in _PUBLISHED}
    rows: list[list[Cell]] = [
        [split, "Yes" if normalised else "No", confusion.balanced, _PUBLISHED[split, normalised]]
        for (split, normalised), confusion in results.items()
    ]
    sections = [
        f"The paper's experiments, on single frames of {len(tested)} test subjects, with five seconds "
        "of labelled flat walking as the reference. Networks are fitted afresh to all other frames, the "
        "training subjects' included, and then discarded. By random frames, 30% of the test subjects' frames "
        "are held out; by subject, each of five groups of them in turn.",
        table(["Held out", "Normalised", "Mean recall, %", "Published, on other data"], rows),
    ]
    for (split, normalised), confusion in results.items():
        sections += [
            f"{split}, {'with' if normalised else 'without'} normalisation:",
            confusion_table(confusion),
        ]
    return sections


def _cross_validated(frames: Frames, folds: list[Mask], *, normalised: bool) -> metrics.Confusion:
    true, given = [], []
    for held in filter(np.any, folds):
        network = fit_network(frames[~held], normalised=normalised, seed=0)
        outputs = network.likelihoods(frames[held].inputs(normalised=normalised)).argmax(axis=1)
        true += frames.patterns[held].tolist()
        given += np.unique(frames.patterns[~held])[outputs].tolist()
    return metrics.Confusion.of(PATTERNS, true, given)


def _in_use(corpus: Corpus) -> list[str]:
    (detector,) = wang.detectors()
    rows: list[list[Cell]] = []
    for name, members in by_set([each for each in corpus.test() if each.truth.has(PATTERNS).any()]).items():
        trials = [trial(each, run(detector, each.windows())) for each in members]
        confusion = metrics.confusion(trials, PATTERNS)
        mean = confusion.balanced if len(confusion.recalls) > 1 else None
        unsorted = metrics.confusion(trials, (Label.WALK, Label.STAIRS_UP, Label.STAIRS_DOWN)).counts[0]
        false_stairs = metrics.percent(unsorted[1:3].sum(), unsorted.sum())
        rows.append([name, *map(confusion.recalls.get, PATTERNS), mean, false_stairs])
    return [
        "`patterns` as it runs on a card, finding the walking and the reference by itself (recall, %):",
        table(["Set", *(f"`{label}`" for label in PATTERNS), "Mean", "`walk` taken for stairs"], rows),
    ]
