"""The paper's table of segmentation against classification, and both detectors' figures for each set."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from analysis.detectors.fleury import transitions
from analysis.detectors.fleury.detector import Transitions
from analysis.detectors.fleury.search import Movement, movements, position_times_s, segmentation
from analysis.detectors.fleury.wavelets import CHAIR
from analysis.errors import InputError
from analysis.events import TRANSITIONS, Events
from analysis.signal.window import Window
from analysis.training import metrics
from analysis.training.corpus import Corpus, LabelledRecording
from analysis.training.fleury.realisations import kind_of
from analysis.training.reporting import Cell, table
from analysis.training.trials import run, trial
from analysis.training.walking_examples import tells_walking

# Whether each was segmented and whether it was classified, in the order of the table's columns.
_OUTCOMES = ((True, True), (True, False), (False, True), (False, False))
_PUBLISHED = {"Chair": (93, 8, 13, 10), "Bed": (72, 5, 20, 15)}


@dataclass(frozen=True, eq=False)
class _Told(Transitions):
    """Searches the labelled spans too, so that classification is judged even where segmentation failed."""

    labelled: Events = field(default_factory=Events.empty)

    def movements(self, window: Window, walking: Events) -> list[Movement]:
        told = metrics.inside(self.labelled, window.recording_time(position_times_s(window)))
        return movements(window, self.patterns, segmentation(window, self.patterns, walking) | told)


def evaluate(corpus: Corpus, out: Path) -> str:
    detector = transitions()
    moves: dict[str, list[metrics.Trial]] = defaultdict(list)
    walks: dict[str, list[metrics.Trial]] = defaultdict(list)
    outcomes: dict[tuple[str, str], Counter[tuple[bool, bool]]] = defaultdict(Counter)
    for recording in corpus.test():
        if tells_walking(recording) or len(recording.truth.only(*TRANSITIONS)):
            windows = recording.windows()
            for trials, each in ((moves, detector), (walks, detector.walk)):
                trials[recording.set].append(trial(recording, run(each, windows)))
            for group, outcome in _outcomes(detector, recording, windows):
                outcomes[recording.set, group][outcome] += 1
    if not walks:
        raise InputError("No test recording has a labelled transition, posture or walk.")

    stages = [_shares(*key, [counts[each] for each in _OUTCOMES]) for key, counts in sorted(outcomes.items())]
    matches = {name: metrics.transitions(trials) for name, trials in sorted(moves.items())}
    rates = {name: metrics.walking(trials) for name, trials in sorted(walks.items())}
    sections = [
        "## Fleury: transitions and walking",
        "Percentages of labelled transitions. One is segmented if a segment of its class, chair or bed, "
        "lies in its label, and classified if the right kind is found once the whole label is searched. "
        "The paper's figures are from other data.",
        table(
            ["Set", "Class", "Number", "Both right", "Only segmented", "Only classified", "Neither"],
            [*stages, *(_shares("Paper", group, counts) for group, counts in _PUBLISHED.items())],
        ),
        "`transitions` as it runs, on the sets that label them.",
        table(
            ["Set", "Labelled", "Found", "False", "F1"],
            [
                [name, each.labelled, each.hits, each.false, each.f1]
                for name, each in matches.items()
                if each.labelled
            ],
        ),
        "`band_walk`, for which the paper gives no figure.",
        table(
            ["Set", "Sensitivity", "Specificity"],
            [[name, each.sensitivity, each.specificity] for name, each in rates.items()],
        ),
    ]
    return "\n\n".join(sections) + "\n"


def _outcomes(
    detector: Transitions, recording: LabelledRecording, windows: Sequence[Window]
) -> Iterator[tuple[str, tuple[bool, bool]]]:
    labelled = recording.truth.only(*TRANSITIONS)
    if not len(labelled):
        return
    found = run(_Told(detector.walk, detector.patterns, labelled=labelled), windows)
    segments = [
        (pattern.kind in CHAIR, window.recording_time(position_times_s(window)[mask]))
        for window in windows
        for pattern, mask in zip(
            detector.patterns, segmentation(window, detector.patterns, detector.walking(window)), strict=True
        )
    ]
    for event in labelled:
        chair, one = kind_of(event.label) in CHAIR, Events.of([event])
        segmented = any(of_chair == chair and one.covers(times_s).any() for of_chair, times_s in segments)
        classified = metrics.transitions([metrics.Trial(one, found)]).hits > 0
        yield "Chair" if chair else "Bed", (segmented, classified)


def _shares(name: str, group: str, counts: Sequence[int]) -> list[Cell]:
    return [name, group, sum(counts), *(metrics.percent(count, sum(counts)) for count in counts)]
