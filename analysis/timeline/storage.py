"""A timeline and the detectors' findings as one versioned `.npz` file: arrays and JSON, no pickles."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from analysis.detectors.findings import Findings
from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.messages import about_models
from analysis.timeline.model import Fall, Gait, Tilts, Timeline

FORMAT_VERSION = 3
"""Format 1 has no turns or trunk movement, and 2 no floor, tilts or reasons for doubt: they are unknown."""
_EVENTS = ("states", "transitions", "with_thigh", "uncertain", "moving", "floor")


def to_bytes(timeline: Timeline, detectors: Mapping[str, Findings] | None = None) -> bytes:
    detectors = detectors or {}
    index = {
        "format_version": FORMAT_VERSION,
        "falls": [
            {
                "time_s": float(fall.time_s),
                "peak_g": float(fall.peak_g),
                "down_s": float(fall.down_s),
                "got_up": bool(fall.got_up),
                "signal_start_s": float(fall.signal_start_s),
                "signal_rate_hz": float(fall.signal_rate_hz),
            }
            for fall in timeline.falls
        ],
        "detectors": {
            name: {"labels": list(found.labels), "unmet": found.unmet, "failure": found.failure}
            for name, found in detectors.items()
        },
    }
    events = {name: found for name in _EVENTS if (found := getattr(timeline, name)) is not None}
    events |= {
        f"detector.{name}": found.events for name, found in detectors.items() if found.events is not None
    }
    arrays: dict[str, Any] = {"index": np.frombuffer(json.dumps(index).encode(), np.uint8)}
    arrays["steps_s"] = timeline.steps_s
    if timeline.turns_s is not None:
        arrays["turns_s"] = timeline.turns_s
    arrays |= {f"gait.{each.name}": getattr(timeline.gait, each.name) for each in fields(Gait)}
    arrays |= {f"tilts.{each.name}": getattr(timeline.tilts, each.name) for each in fields(Tilts)}
    arrays |= {f"fall.{number}": fall.signal_g for number, fall in enumerate(timeline.falls)}
    for name, found in events.items():
        arrays |= {f"{name}.{each.name}": getattr(found, each.name) for each in fields(Events)}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def from_bytes(data: bytes) -> tuple[Timeline, dict[str, Findings]]:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as file:
            index = json.loads(file["index"].tobytes())
            if index["format_version"] > FORMAT_VERSION:
                raise InputError(about_models.TIMELINE_TOO_NEW())
            return _unpack(index, dict(file))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(about_models.TIMELINE_DAMAGED()) from error


def _unpack(index: dict[str, Any], arrays: dict[str, Any]) -> tuple[Timeline, dict[str, Findings]]:
    def events(name: str) -> Events:
        return Events(*(arrays[f"{name}.{each.name}"] for each in fields(Events)))

    timeline = Timeline(
        steps_s=arrays["steps_s"],
        turns_s=arrays.get("turns_s"),
        falls=tuple(
            Fall(signal_g=arrays[f"fall.{number}"], **fall) for number, fall in enumerate(index["falls"])
        ),
        gait=Gait(*(arrays[f"gait.{each.name}"] for each in fields(Gait))),
        tilts=Tilts(*(arrays.get(f"tilts.{each.name}", np.empty(0)) for each in fields(Tilts))),
        **{name: events(name) for name in _EVENTS if f"{name}.codes" in arrays},
    )
    if index["format_version"] < 3:
        timeline = replace(timeline, uncertain=timeline.uncertain.relabelled(Label.DOUBT))
    detectors = {
        name: Findings(
            labels=tuple(Label(label) for label in found["labels"]),
            events=events(f"detector.{name}") if f"detector.{name}.codes" in arrays else None,
            unmet=found["unmet"],
            failure=found["failure"],
        )
        for name, found in index["detectors"].items()
    }
    return timeline, detectors
