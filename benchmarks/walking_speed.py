"""Fits the two constants of walking speed in `analysis/timeline/gait.py`.

    python benchmarks/walking_speed.py FOLDER

FOLDER is labelled as for `autonomy train`. Only training subjects with rows in a `speeds.csv` are used.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from analysis.numerics.arrays import Floats
from analysis.signal.window import Window
from analysis.timeline.gait import RHYTHM_POWER, STEP_FACTOR, measure_gait
from analysis.timeline.model import Gait
from analysis.timeline.motion import Motion, trunk_motion
from analysis.timeline.probabilities import frame_probabilities, network_weights
from analysis.timeline.walking import find_walking
from analysis.training.corpus import Corpus, LabelledRecording
from analysis.training.timeline.outcomes import speed_errors_mps

FACTORS, POWERS = np.arange(100, 161, 2) / 100, np.arange(0, 11) / 10

Walk = tuple[Window, Motion, Floats]


def walks_of(recording: LabelledRecording) -> list[Walk]:
    walks = []
    for window in recording.windows():
        motion = trunk_motion(window)
        _, steps_s = find_walking(frame_probabilities(network_weights(), window, motion))
        walks.append((window, motion, steps_s[window.owns(steps_s)]))
    return walks


def gait_of(walks: list[Walk], factor: float, power: float) -> Gait:
    pieces = [np.empty((0, 5))]
    for window, motion, steps_s in walks:
        pieces.append(measure_gait(motion, steps_s, factor=factor, power=power))
        pieces[-1][:, :2] = window.recording_time(pieces[-1][:, :2])
    return Gait(*np.concatenate(pieces).T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    recordings = Corpus.open(parser.parse_args().folder).train()
    walks = {each: walks_of(each) for each in recordings if (each.folder / "speeds.csv").exists()}
    if not walks:
        parser.error("no set with training subjects has a speeds.csv")

    def error_mps(constants: tuple[float, float]) -> float:
        errors = speed_errors_mps({each: gait_of(found, *constants) for each, found in walks.items()})
        return float(np.sqrt(np.nanmean(np.square(errors))))

    best = min(product(FACTORS.tolist(), POWERS.tolist()), key=error_mps)
    for name, constants in (("Fitted", best), ("Shipped", (STEP_FACTOR, RHYTHM_POWER))):
        print(f"{name}: STEP_FACTOR, RHYTHM_POWER = {constants}; RMS error {error_mps(constants):.3f} m/s")


if __name__ == "__main__":
    main()
