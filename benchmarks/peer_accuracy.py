"""Scores mobgap and a plain fall rule on the test subjects of a labelled folder, with the axes given.

    python -m benchmarks.peer_accuracy FOLDER --peers /some/folder

FOLDER is labelled as for `autonomy train`, and the scoring is that of `autonomy evaluate`. mobgap runs with
its default settings, from an environment of its own that is built in the `--peers` folder.
"""

import argparse
import json
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Signal, runs
from analysis.readers import ReadOptions, open_recording
from analysis.signal.filters import length, unit
from analysis.training import metrics
from analysis.training.corpus import Corpus, LabelledRecording
from analysis.training.reporting import Cell, table
from analysis.training.trials import by_set, trial
from benchmarks.analysis_speed import peers_python

WALKING_SETS = ("har70", "voisard", "mobilised", "felius", "stanford_fog")
FALL_SETS = ("sisfall", "sfu", "fallalld")

IMPACT_G, TILT_DEG = 2.0, 60.0
SETTLED_S = (1.0, 2.0)
"""The tilt is read over this time after the impact."""


def evenly_sampled(recording: LabelledRecording) -> tuple[Signal, float]:
    """The acceleration as recorded, at its own rate. Gaps are bridged, so that sample numbers give times."""
    with closing(open_recording([recording.path], ReadOptions())) as source:
        blocks = list(source.blocks)
    time_s = np.concatenate([block.time_s for block in blocks])
    acc_g = np.concatenate([block.acc_g for block in blocks])
    intervals_s = np.diff(time_s)
    rate_hz = round(1 / float(intervals_s[intervals_s < 2 * np.median(intervals_s)].mean()), 1)
    grid_s = np.arange(round(time_s[-1] * rate_hz) + 1) / rate_hz
    return np.column_stack([np.interp(grid_s, time_s, axis) for axis in acc_g.T]), rate_hz


def impact_and_tilt(acc_g: Signal, rate_hz: float) -> Events:
    """A fall is a peak above `IMPACT_G` after which the trunk is more than `TILT_DEG` from upright."""
    first, last = (round(after_s * rate_hz) for after_s in SETTLED_S)
    falls_s = [
        at / rate_hz
        for at in runs(length(acc_g) > IMPACT_G)[0]
        if unit(acc_g[min(at + first, len(acc_g) - 1) : at + last].mean(axis=0))[0]
        < np.cos(np.radians(TILT_DEG))
    ]
    return Events.instants(falls_s, Label.FALL)


def mobgap_findings(recordings: Sequence[LabelledRecording], peers: Path) -> Iterator[dict[str, Events]]:
    """For each recording in turn, by the name of mobgap's walking detector."""
    with TemporaryDirectory() as folder:
        rates_hz = []
        for number, recording in enumerate(recordings):
            acc_g, rate_hz = evenly_sampled(recording)
            np.savez(Path(folder, f"{number}.npz"), acc_g=acc_g, rate_hz=rate_hz)
            rates_hz.append(rate_hz)
        subprocess.run([peers_python(peers), Path(__file__).with_name("peer_mobgap.py"), folder], check=True)
        for number, rate_hz in enumerate(rates_hz):
            found = json.loads(Path(folder, f"{number}.json").read_text())
            yield {name: _events(walks, steps, rate_hz) for name, (walks, steps) in found.items()}


def _events(walks: list[list[int]], steps: list[int], rate_hz: float) -> Events:
    spans = Events.of((start / rate_hz, end / rate_hz, Label.WALK) for start, end in walks)
    return Events.join([spans, Events.instants(np.array(steps) / rate_hz, Label.STEP)])


def walking_table(recordings: Sequence[LabelledRecording], peers: Path) -> str:
    found = dict(zip(recordings, mobgap_findings(recordings, peers), strict=True))
    rows: list[list[Cell]] = []
    for name, of_set in by_set(recordings).items():
        for detector in found[of_set[0]]:
            trials = [trial(each, found[each][detector]) for each in of_set]
            rates = metrics.walking(trials)
            rows.append([name, detector, rates.sensitivity, rates.specificity, metrics.steps(trials).error])
    return table(["Set", "mobgap's detector", "Walking sensitivity", "Specificity", "Step error"], rows)


def falls_table(recordings: Sequence[LabelledRecording]) -> str:
    rows: list[list[Cell]] = []
    for name, of_set in by_set(recordings).items():
        rates = metrics.falls(trial(each, impact_and_tilt(*evenly_sampled(each))) for each in of_set)
        rows.append([name, rates.positives, rates.sensitivity, rates.negatives, rates.specificity])
    return table(
        ["Set", "Falls", "Impact and tilt: sensitivity", "Fall-free recordings", "Specificity"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peers", type=Path, required=True, help="a folder for mobgap's environment")
    parser.add_argument(
        "--walking", nargs="+", default=WALKING_SETS, metavar="SET", help="the sets for mobgap"
    )
    parser.add_argument("--falls", nargs="+", default=FALL_SETS, metavar="SET", help="the sets for the rule")
    args = parser.parse_args()
    corpus = Corpus.open(args.folder)
    if absent := [name for name in (*args.walking, *args.falls) if not corpus.test(name)]:
        parser.error(f"there are no test subjects in {', '.join(absent)}")
    print(falls_table(corpus.test(*args.falls)), end="\n\n", flush=True)
    print(walking_table(corpus.test(*args.walking), args.peers))


if __name__ == "__main__":
    main()
