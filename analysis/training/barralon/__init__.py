"""Fits Barralon's six detectors, and repeats the paper's ROC curves and timings."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path

import numpy as np

from analysis.detectors import barralon
from analysis.detectors.barralon import CwtWalk, DwtWalk, StftWalk, Walk
from analysis.numerics.weights import save_weights
from analysis.signal.window import Window
from analysis.training import metrics
from analysis.training.barralon.decisions import Decisions, require_both, says_walking_or_not
from analysis.training.corpus import Corpus, LabelledRecording
from analysis.training.reporting import Cell, roc_picture, table
from analysis.training.trials import by_set, run, trial

_FLOORS_G = (0.02, 0.03, 0.045, 0.07, 0.1, 0.15, 0.22, 0.33)
_SPANS_S = (1.0, 2.0, 3.0, 5.0)
_WAVELETS = ("db10", "morl")

_PUBLISHED = {
    "stft": (47.1, 38.0),
    "stft_thresholded": (62.3, 63.0),
    "dwt": (68.7, 56.7),
    "dwt_thresholded": (78.5, 67.6),
    "cwt": (58.2, 60.1),
    "cwt_thresholded": (78.4, 68.7),
}
_PUBLISHED_S_PER_HOUR = {StftWalk: 0.6, DwtWalk: 1.1, CwtWalk: 23.9}


def train(corpus: Corpus, out: Path, seed: int) -> None:
    """The search is exhaustive, so the seed changes nothing."""
    known = Decisions.of(corpus.train())
    require_both(known.walking, "training")
    stft, dwt = StftWalk(name="", threshold=0), DwtWalk(name="", threshold=0, span_s=0)
    cwt = CwtWalk(name="", threshold=0, span_s=0, wavelet="")
    both = list(product(_FLOORS_G, _SPANS_S))
    fitted = {
        "stft": _best(known, [stft]),
        "stft_thresholded": _best(known, (replace(stft, floor_g=floor) for floor in _FLOORS_G)),
        "dwt": _best(known, (replace(dwt, span_s=span) for span in _SPANS_S)),
        "dwt_thresholded": _best(known, (replace(dwt, floor_g=floor, span_s=span) for floor, span in both)),
        "cwt_thresholded": _best(
            known,
            (
                replace(cwt, floor_g=floor, span_s=span, wavelet=name)
                for name in _WAVELETS
                for floor, span in both
            ),
        ),
    }
    # With one wavelet for both, the transform is computed once.
    cwt = replace(cwt, wavelet=asdict(fitted["cwt_thresholded"])["wavelet"])
    fitted["cwt"] = _best(known, (replace(cwt, span_s=span) for span in _SPANS_S))
    arrays = {
        f"{name}.{key}": getattr(walk, key)
        for name, walk in fitted.items()
        for key in barralon.fitted_fields(type(walk))
    }
    save_weights(out, barralon.MODEL, arrays)


def _best(known: Decisions, candidates: Iterable[Walk]) -> Walk:
    """The candidate and threshold at which the lower of sensitivity and specificity is highest."""
    points = []
    for walk in candidates:
        curve = known.worst_case_roc(walk)
        at = curve.best
        merit = min(curve.sensitivity[at], curve.specificity[at]), curve.auc
        points.append((merit, replace(walk, threshold=max(float(curve.thresholds[at]), 0.0))))
    return max(points, key=lambda point: point[0])[1]


def evaluate(corpus: Corpus, out: Path) -> str:
    detectors = barralon.detectors()
    recordings = by_set(list(filter(says_walking_or_not, corpus.test())))
    sets = {name: Decisions.of(members) for name, members in recordings.items()}
    require_both(np.concatenate([np.empty(0, np.bool_), *(each.walking for each in sets.values())]), "test")
    sections = [
        "## Barralon: walking",
        "Sensitivity / specificity (%) at the fitted thresholds:",
        table(["Set", *(f"`{walk.name}`" for walk in detectors)], _as_fitted(detectors, recordings)),
        "The best point of each ROC curve, sensitivity / specificity (%), and the area under it. Unlike the "
        "fitted thresholds, these points are chosen on the test subjects, as the paper's were.",
    ]
    rows, pictures = [], []
    for name, decisions in sets.items():
        if decisions.walking.any() and not decisions.walking.all():
            curves = {walk.name: decisions.roc(walk) for walk in detectors}
            rows.append([name, *map(_best_point, curves.values())])
            title = f"Barralon's walk detectors on {name}"
            picture = roc_picture(curves, out / f"barralon-roc-{name}.png", title=title, published=_PUBLISHED)
            pictures.append(f"![ROC curves of {title}]({picture.name})")
    rows.append(["Published, on other data", *(_pair(*_PUBLISHED[walk.name]) for walk in detectors)])
    windows = [window for decisions in sets.values() for window, _ in decisions.windows]
    timings: list[list[Cell]] = [
        [f"`{walk.name}`", f"{_seconds_per_hour(walk, windows):.3f}", _PUBLISHED_S_PER_HOUR[type(walk)]]
        for walk in detectors
    ]
    sections += [
        table(["Set", *(f"`{walk.name}`" for walk in detectors)], rows),
        *pictures,
        "CPU seconds for an hour of signal, each detector alone:",
        table(["Detector", "Here", "Published in 2006"], timings),
    ]
    return "\n\n".join(sections) + "\n"


def _as_fitted(detectors: Sequence[Walk], sets: dict[str, list[LabelledRecording]]) -> list[list[str]]:
    rows = []
    for name, recordings in sets.items():
        loaded = [(recording, recording.windows()) for recording in recordings]
        rates = [
            metrics.walking(trial(each, run(walk, windows)) for each, windows in loaded) for walk in detectors
        ]
        rows.append([name, *(_pair(each.sensitivity, each.specificity) for each in rates)])
    return rows


def _best_point(curve: metrics.Roc) -> str:
    return f"{_pair(curve.sensitivity[curve.best], curve.specificity[curve.best])}, {curve.auc:.3f}"


def _pair(sensitivity: float, specificity: float) -> str:
    return f"{sensitivity:.1f} / {specificity:.1f}".replace("nan", "-")


def _seconds_per_hour(walk: Walk, windows: Sequence[Window]) -> float:
    """On the longer windows, which are like a card's, and on copies that share nothing already computed."""
    longest_s = max(window.seconds for window in windows)
    timed = [window for window in windows if window.seconds >= longest_s / 2]
    began = time.process_time()
    run(walk, map(replace, timed))
    return (time.process_time() - began) * 3600 / sum(window.seconds for window in timed)
