"""Trains the timeline's network, and measures the whole timeline."""

from pathlib import Path

from analysis.numerics.weights import save_weights
from analysis.timeline.probabilities import MODEL
from analysis.training.corpus import Corpus
from analysis.training.timeline.recordings import read_recording
from analysis.training.timeline.report import accuracy_report
from analysis.training.timeline.trainer import train_network


def train(corpus: Corpus, out: Path, seed: int) -> None:
    save_weights(out, MODEL, train_network([read_recording(recording) for recording in corpus.train()], seed))


def evaluate(corpus: Corpus, out: Path) -> str:
    return accuracy_report(corpus)
