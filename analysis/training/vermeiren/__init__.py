"""Fits Vermeiren's three rules, and repeats the paper's step and fall tables."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from analysis.detectors import vermeiren
from analysis.detectors.vermeiren.falls import Falls
from analysis.detectors.vermeiren.posture import Posture
from analysis.detectors.vermeiren.steps import Steps
from analysis.errors import InputError
from analysis.events import POSTURES
from analysis.numerics.weights import save_weights
from analysis.training import metrics
from analysis.training.corpus import Corpus, LabelledRecording
from analysis.training.reporting import Cell, table
from analysis.training.trials import by_set, run, trial
from analysis.training.vermeiren import falls, posture, steps


def train(corpus: Corpus, out: Path, seed: int) -> None:
    """Fits each rule that the labels allow, then names those they do not. The seed changes nothing."""
    written, problems = [], []
    for model, fit in (
        (vermeiren.STEPS_MODEL, steps.fit),
        (vermeiren.FALLS_MODEL, falls.fit),
        (vermeiren.POSTURE_MODEL, posture.fit),
    ):
        try:
            rule: Steps | Falls | Posture = fit(corpus.train())
            written.append(save_weights(out, model, asdict(rule)).name)
        except InputError as error:
            problems.append(str(error))
    if problems:
        rest = [f"The rest was fitted: {', '.join(written)}."] if written else []
        raise InputError(" ".join([*dict.fromkeys(problems), *rest]))


def evaluate(corpus: Corpus, out: Path) -> str:
    step_rule, fall_rule, posture_rule = vermeiren.detectors()
    tested = corpus.test()
    sections = [*_steps(step_rule, tested), *_falls(fall_rule, tested), *_posture(posture_rule, tested)]
    return "\n\n".join(["## Vermeiren: steps, falls and posture", *sections]) + "\n"


def _steps(own: Steps, recordings: Sequence[LabelledRecording]) -> list[str]:
    rows: list[list[Cell]] = []
    for name, members in by_set([each for each in recordings if len(metrics.step_runs(each.truth))]).items():
        loaded = [(each, each.windows()) for each in members]
        for kind, rule in (("Common", replace(own, own_strike=0.0)), ("Learnt per person", own)):
            counts = metrics.steps(trial(each, run(rule, windows)) for each, windows in loaded)
            rows.append(
                [name, kind, counts.true, counts.counted, counts.bias, counts.error, 100 - counts.error]
            )
    if not rows:
        return ["Steps were not measured: no test recording has heel strikes labelled `step`."]
    header = ["Set", "Thresholds", "Steps taken", "Counted", "Bias, %", "Error, %", "Accuracy, %"]
    return [
        "`steps`. The error sums each recording's miscount, over or under:",
        table(header, [*rows, ["Published, on other data", "Common", None, None, None, 2.2, 97.8]]),
    ]


def _falls(rule: Falls, recordings: Sequence[LabelledRecording]) -> list[str]:
    rows: list[list[Cell]] = []
    for name, members in by_set(recordings).items():
        trials = [trial(each, run(rule, each.windows())) for each in members]
        rates = metrics.falls(trials)
        false = sum(len(each.found) for each in trials) - rates.hits
        missed = rates.positives - rates.hits
        rows.append([name, len(trials), rates.positives, missed, false, rates.sensitivity, rates.specificity])
    header = ["Set", "Recordings", "Falls", "Missed", "False", "Sensitivity, %", "Specificity, %"]
    published: list[list[Cell]] = [
        ["Published, mixed events", None, 35, 2, 2, metrics.percent(33, 35), None],
        ["Published, falls only", None, 100, 3, None, 97.0, None],
    ]
    return [
        "`falls`. Specificity is the share of recordings without a fall that raised no alarm:",
        table(header, [*rows, *published]),
    ]


def _posture(rule: Posture, recordings: Sequence[LabelledRecording]) -> list[str]:
    rows: list[list[Cell]] = []
    for name, members in by_set(list(filter(posture.shows_posture, recordings))).items():
        found = metrics.confusion(
            (trial(each, run(rule, each.windows(thigh=True))) for each in members), POSTURES
        )
        rows.append(
            [name, *map(found.recalls.get, POSTURES), found.balanced if len(found.recalls) > 1 else None]
        )
    if not rows:
        return ["Posture was not measured: no test recording has both a thigh file and labelled postures."]
    return [
        "`posture`, recall (%). The paper gives no figure:",
        table(["Set", *(f"`{label}`" for label in POSTURES), "Mean"], rows),
    ]
