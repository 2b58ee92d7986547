"""What `autonomy train` and `autonomy evaluate` have in common: a corpus, a folder and the methods."""

import argparse
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol, cast

from analysis.detectors import METHODS
from analysis.errors import InputError
from analysis.training.corpus import Corpus

NAMES = (*METHODS, "timeline", "resting")


class Method(Protocol):
    def train(self, corpus: Corpus, out: Path, seed: int) -> None:
        """Fit on the training subjects and write the weights to `out`."""

    def evaluate(self, corpus: Corpus, out: Path) -> str:
        """Measure on the test subjects. Gives Markdown, and writes its pictures to `out`."""


def add_corpus_arguments(parser: argparse.ArgumentParser, *, writes: str) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="labelled recordings, with an index.csv")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help=f"where to write {writes}")
    parser.add_argument("--only", nargs="+", action="extend", choices=NAMES, help="these methods alone")


def chosen_methods(args: argparse.Namespace) -> Iterator[tuple[str, Method]]:
    if not (find_spec("sklearn") and find_spec("matplotlib")):
        raise InputError('This command needs the `train` extra: pip install ".[train]" in the checkout.')
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {args.out} cannot be made: {error.strerror}.") from error
    for name in dict.fromkeys(args.only or NAMES):
        yield name, cast(Method, import_module(f"analysis.training.{name}"))
