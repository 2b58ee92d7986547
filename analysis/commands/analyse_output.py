"""What `autonomy analyse` prints for one file: JSON for programs, a table for people."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from analysis.days import DayMeasures, NightMeasures
from analysis.days.bouts import Walk
from analysis.events import Events, Label
from analysis.messages.wording import ENGLISH
from analysis.result import Result

_COLUMNS = {
    "Worn": "wear_s",
    "Walking": "walk_s",
    "Steps": "steps",
    "Falls": "falls",
    "Transitions": "transitions",
    "Sitting": "sit_s",
    "Standing": "stand_s",
    "Lying": "lie_s",
    "In doubt": "uncertain_s",
}
_NIGHT_COLUMNS = {
    "In bed": "in_bed_s",
    "Trips": "exits",
    "Turns": "turns",
    "Longest unturned": "longest_unturned_s",
}


def as_json(
    file: str, result: Result, days: Sequence[DayMeasures], nights: Sequence[NightMeasures], *, events: bool
) -> str:
    answer: dict[str, Any] = {
        "file": file,
        "start": result.start and result.start.isoformat(),
        "seconds": round(result.seconds, 3),
        "rate_hz": round(result.rate_hz, 2),
        "mean_g": round(result.mean_g, 4),
        "format": result.format,
        "serial": result.serial,
        "analysis_version": result.analysis_version,
        "warnings": result.warnings,
        "faults": [asdict(fault) for fault in result.faults],
        "days": [_plain(day.figures()) for day in days],
        "nights": [_plain(night.figures()) for night in nights],
    }
    if not events:
        return json.dumps(answer)
    found = result.detectors
    answer["falls"] = [
        {
            "time": round(fall.time_s, 2),
            "peak_g": round(float(fall.peak_g), 2),
            "down_s": round(fall.down_s, 1),
            "got_up": bool(fall.got_up),
        }
        for fall in result.timeline.falls
    ]
    answer["doubts"] = [
        {"start": round(start_s, 2), "end": round(end_s, 2), "reason": label.removeprefix("doubt_")}
        for start_s, end_s, label in result.timeline.uncertain
    ]
    answer["walks"] = [
        {
            "start": round(walk.start_s, 2),
            "end": round(walk.end_s, 2),
            "steps": walk.steps,
            "cadence_spm": walk.cadence_spm,
            "speed_mps": walk.speed_mps,
        }
        for walk in _walks(result, days)
    ]
    answer["detectors_not_run"] = {
        name: each.unmet or each.failure for name, each in found.items() if each.events is None
    }
    # Weeks of steps are written straight to text: as dictionaries they would take ten times the memory.
    detectors = ", ".join(
        f'"{name}": {_events_json(each.events)}' for name, each in found.items() if each.events is not None
    )
    timeline = _events_json(result.timeline.events())
    return f'{json.dumps(answer)[:-1]}, "events": {timeline}, "detectors": {{{detectors}}}}}'


def _walks(result: Result, days: Sequence[DayMeasures]) -> list[Walk]:
    """In seconds from the first sample."""
    first_s = result.start.timestamp() if result.start else 0.0
    return [walk.shifted(day.start_s - first_s) for day in days for walk in day.walks]


def _plain(figures: dict[str, Any]) -> dict[str, Any]:
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in figures.items()}


def _events_json(events: Events) -> str:
    rows = (f'{{"start": {start:.2f}, "end": {end:.2f}, "label": "{label}"}}' for start, end, label in events)
    return f"[{', '.join(rows)}]"


def as_text(
    file: str, result: Result, days: Sequence[DayMeasures], nights: Sequence[NightMeasures], *, events: bool
) -> str:
    start = f"from {result.start:%Y-%m-%d %H:%M:%S %z}" if result.start else "no date"
    lines = [
        f"{file}: {result.format}, {ENGLISH.duration(result.seconds)} at {result.rate_hz:.4g} Hz, {start}"
    ]
    lines += [f"  Note: {warning}" for warning in result.warnings]
    lines += _aligned([["Day", *_COLUMNS, ""], *(_row(number, day) for number, day in enumerate(days, 1))])
    if nights:
        lines += [
            "",
            *_aligned([["Night", "To bed", "Got up", *_NIGHT_COLUMNS, ""], *map(_night_row, nights)]),
        ]
    if events:
        if walks := _walks(result, days):
            lines += [
                "",
                *_aligned([["Walk from", "To", "Steps", "A minute", "m/s"], *map(_walk_row, walks)]),
            ]
        lines += ["", *_detector_lines(result, days), "", "  Seconds from the first sample (steps left out):"]
        lines += _aligned(
            [
                [label, f"{start:.1f}", f"{end:.1f}"]
                for start, end, label in result.timeline.events()
                if label != Label.STEP
            ]
        )
    return "\n".join([*lines, ""])


def _row(number: int, day: DayMeasures) -> list[str]:
    cells = [_cell(name, getattr(day, name)) for name in _COLUMNS.values()]
    return [
        str(day.date or number),
        *cells,
        "too little worn for trends" if day.date and not day.valid else "",
    ]


def _night_row(night: NightMeasures) -> list[str]:
    return [
        str(night.date),
        *(f"{moment:%H:%M}" if moment else "not seen" for moment in (night.to_bed, night.got_up)),
        *(_cell(name, getattr(night, name)) for name in _NIGHT_COLUMNS.values()),
        "" if night.complete else "part of the night is missing or in doubt",
    ]


def _walk_row(walk: Walk) -> list[str]:
    figures = ("no data" if value is None else f"{value:g}" for value in walk[2:])
    return [f"{walk.start_s:.1f}", f"{walk.end_s:.1f}", *figures]


def _cell(name: str, value: int | None) -> str:
    if value is None:
        return "no data"
    return ENGLISH.duration(value) if name.endswith("_s") else str(value)


def _detector_lines(result: Result, days: Sequence[DayMeasures]) -> Iterator[str]:
    for name, found in result.detectors.items():
        totals: dict[str, int] = {}
        for day in days:
            for key, value in day.detectors[name].totals.items() if name in day.detectors else ():
                totals[key] = totals.get(key, 0) + value
        said = ", ".join(f"{key.removesuffix('_s')} {_cell(key, value)}" for key, value in totals.items())
        yield f"  {name}: {found.unmet or found.failure or said or 'no data'}"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(["", first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in rows
    ]
