"""What a column or an EDF signal holds, from its name."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from analysis.messages import about_signal
from analysis.readers.base import Unit
from analysis.spreadsheets.cells import plain, unaccented

Sensor = Literal["acc", "unnamed", "linear", "gravity", "gyr", "mag", "quaternion", "other"]

_AXES = {"x": 0, "y": 1, "z": 2, "w": 3}
_NUMBERED_AXES = {"1": 0, "2": 1, "3": 2}
_BODY_AXES = {"v": 0, "vt": 0, "is": 0, "si": 0, "vertical": 0, "ml": 1, "lateral": 1, "mediolateral": 1}
_BODY_AXES |= {"ap": 2, "pa": 2, "anteroposterior": 2, "sagittal": 2, "frontal": 2}
_STEM = r"a|g|m|w|q|b|gf|ac|acc[a-z]*|gy|gyro?|gyroscope|magn?|quat|raw|axis"
_SENSORS: tuple[tuple[Sensor, str], ...] = (
    (
        "other",
        r"orient|euler|angle$|pos|mat$|diff|sum$|std|sd$|mean|count$|dv$|dq$|inc$|bias|e[ceom]g$|ekg$|角度",
    ),
    ("quaternion", r"quat|q$"),
    ("gyr", r"gyr|gy$|giro|rot|angular|omega|w$|dreh|角速"),
    ("mag", r"mag(?!nitude)|compass|磁"),
    ("linear", r"lin|user|free|dynamic"),
    ("acc", r"acc|ac$|acel|beschl|versnel|akcel|gf$|force|ускор|加速"),
    ("gravity", r"grav"),
)
_ONE_LETTER: dict[str, Sensor] = {"a": "acc", "g": "gyr", "m": "mag", "b": "mag"}
_TIME_WORD = re.compile(
    r".*time.*|.*stamp|date|epoch?|unix|utc|elapsed|clock|.*zeit.*|datum|temps|heure|horodatage|tiempo|tempo"
    r"|hora|ora|fecha|tijd|tid|czas|время|.*(时间|時間|時刻)"
)
_TIME_IF_FIRST = re.compile(r"t|ts|s|secs?|seconds?|ms|msec|millis.*|us|micros.*|ns|nanos.*")
_TIME_UNITS_S = (
    (r"ms|msecs?|milli(s.*)?", 1e-3),
    (r"us|μs|usecs?|micro(s.*)?", 1e-6),
    (r"ns|nsecs?|nano(s.*)?", 1e-9),
    (r"s|secs?|seconds?", 1.0),
    (r"min|minutes?", 60.0),
    (r"h|hours?", 3_600.0),
    (r"d|days?", 86_400.0),
)
_COUNTER_WORDS = {"packet", "sample", "index", "idx", "counter", "seq", "nseq", "sequence", "frame", "row"}
_TRUNK = {"back", "lowerback", "trunk", "chest", "waist", "hip", "lumbar", "sternum", "torso", "thorax"}
_TRUNK |= {"pelvis", "sacrum", "spine", "belt", "abdomen"}
_LIMB = re.compile(rf"(?:l|r|left|right|upper|lower)?({'|'.join(about_signal.WORN_ON)})")
_UNCALIBRATED = {"raw", "uncal", "uncalibrated"}


@dataclass(frozen=True)
class AxisColumns:
    """The columns of one sensor: x, y, z, and w for a quaternion."""

    sensor: Sensor
    columns: tuple[int, ...]
    label: str = ""
    """The name of its first column."""


def words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unaccented(plain(name[:200]))).lower()
    found = []
    for word in re.findall(r"[\u2e80-\u9fff]+|[^\W\d_\u2e80-\u9fff]+|\d+", spaced):
        if word != "gravity" and (
            match := re.fullmatch(rf"({_STEM})([xyz])|([xyz])({_STEM})|(q|quat)(w)", word)
        ):
            found += [part for part in match.groups() if part]
        else:
            found.append(word)
    return found


def acceleration_unit(name: str) -> Unit | None:
    text = plain(name).lower()
    if re.search(r"(?<![a-z])m[ /_]*\(?s(ec)?[ ^*(]*(-?2|/s|s)|mps2", text):
        return "m/s2"
    found = set(words(name)[1:] or words(name))
    return "mg" if "mg" in found else "g" if "g" in found else "counts" if found & {"counts", "lsb"} else None


def degrees_per_unit(name: str) -> float | None:
    text = plain(name).lower()
    if re.search(r"(?<![a-z])(rad|rps)", text):
        return math.degrees(1)
    if "mdps" in text:
        return 1e-3
    return 1.0 if re.search(r"deg|dps|°|\bd/s", text) else None


def seconds_per_unit(name: str) -> float | None:
    found = words(name)
    return next((size for unit, size in _TIME_UNITS_S if any(re.fullmatch(unit, w) for w in found)), None)


def is_time(name: str) -> bool:
    found = words(re.sub(r"(?i)\S*/\S*", "", name) or name)  # "m/s" holds no time
    if not found or set(found) & set(_AXES):
        return False
    return any(map(_TIME_WORD.fullmatch, found)) or bool(_TIME_IF_FIRST.fullmatch(found[0]))


def is_temperature(name: str) -> bool:
    return any(re.fullmatch(r"temp|temperatu.*", word) for word in words(name))


def counts_rows(name: str) -> bool:
    return bool(_COUNTER_WORDS & set(words(name))) and not is_time(name)


def is_trunk(name: str) -> bool:
    return bool(_TRUNK & set(words(name))) and not limb(name)


def limb(name: str) -> str | None:
    """The part of the body that a name mentions, if that is not the trunk."""
    return next((found[1] for word in words(name) if (found := _LIMB.fullmatch(word))), None)


def _preference(rest: tuple[str, ...]) -> tuple[bool, bool, bool, tuple[str, ...]]:
    name = " ".join(rest)
    return not is_trunk(name), bool(limb(name)), bool(_UNCALIBRATED & set(rest)), rest


def site(name: str) -> set[str]:
    """The words of a column's name that tell one worn sensor from another."""
    found = words(name)
    return {word for word in found if word in _TRUNK or word in ("left", "right") or _LIMB.fullmatch(word)}


def _sensor(rest: Sequence[str], label: str) -> Sensor:
    for sensor, pattern in _SENSORS:
        if any(re.match(pattern, word) for word in rest):
            return sensor
    if degrees_per_unit(label):
        return "gyr"
    if {"μt", "ut", "gauss", "tesla"} & set(rest):
        return "mag"
    if words(label)[0] in _AXES:
        return "unnamed"  # what follows is a unit
    return _ONE_LETTER.get(rest[0], "unnamed") if rest else "unnamed"


def axis_columns(names: Sequence[str]) -> list[AxisColumns]:
    """The sensors among these names, the likeliest to be the trunk's first, whatever the column order."""
    split = [words(name) for name in names]
    found: list[AxisColumns] = []
    for axes in (_AXES, _BODY_AXES, _NUMBERED_AXES):
        groups: dict[tuple[str, ...], dict[int, int]] = {}
        for column, name in enumerate(split):
            places = [at for at, word in enumerate(name) if word in axes]
            if places:
                at = min(places, key=lambda at: name[at] == "w")  # wx is a rate of turn about x
                rest = (*name[:at], *name[at + 1 :])
                while axes[name[at]] in groups.get(rest, ()):  # a second sensor under the same names
                    rest = (*rest, "")
                groups.setdefault(rest, {})[axes[name[at]]] = column
        for rest in sorted(groups, key=_preference):
            if {0, 1, 2} <= set(groups[rest]):
                columns = tuple(column for _, column in sorted(groups[rest].items()))
                sensor = _sensor(rest, names[columns[0]])
                found.append(
                    AxisColumns(sensor, columns if sensor == "quaternion" else columns[:3], names[columns[0]])
                )
        if any(triple.sensor in ("acc", "unnamed", "linear") for triple in found):
            break
    return found


def lone_axes(names: Sequence[str]) -> set[str]:
    """Which of x, y and z are named at all."""
    return {word for name in names for word in words(name)} & {"x", "y", "z"}
