"""Fitted thresholds, templates and weights, as plain arrays in versioned `.npz` files.

`AUTONOMY_MODELS_DIR` names a folder written by `autonomy train`; a model that is not in it comes
from the shipped ones.
"""

import os
import zipfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.errors import InputError
from analysis.messages import about_models

FORMAT_VERSION = 1
SHIPPED = Path(__file__).parents[1] / "models"

Weights = Mapping[str, NDArray[Any]]


def load_weights(name: str) -> Weights:
    if folder := os.environ.get("AUTONOMY_MODELS_DIR"):
        if not Path(folder).is_dir():
            raise InputError(about_models.NO_FOLDER(folder=folder))
        if (path := Path(folder, f"{name}.npz")).exists():
            return read_weights(path)
    return read_weights(SHIPPED / f"{name}.npz")


@cache
def read_weights(path: Path) -> Weights:
    try:
        with np.load(path, allow_pickle=False) as file:
            arrays = dict(file)
        version = int(arrays.pop("format_version"))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(about_models.NOT_A_MODEL(path=path)) from error
    if version > FORMAT_VERSION:
        raise InputError(about_models.TOO_NEW(path=path))
    return arrays


def save_weights(folder: Path, name: str, arrays: Mapping[str, ArrayLike]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.npz"
    plain: dict[str, Any] = {key: np.asarray(value) for key, value in arrays.items()}
    np.savez_compressed(path, allow_pickle=False, format_version=FORMAT_VERSION, **plain)
    read_weights.cache_clear()
    return path
