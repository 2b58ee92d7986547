"""Each table's columns, and one resident's rows of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from analysis.measures import BY_SERIES, DAILY, NIGHTLY, Measure
from analysis.trends import Kind as FlagKind
from monitoring.checks import models as checks
from monitoring.falls import models as falls
from monitoring.patients.models import Patient, Placement, WalkingAid
from monitoring.privacy.home_tables.columns import (
    DATE,
    PATIENT,
    SECONDS,
    TIME,
    TRUTH,
    Column,
    Identifying,
    coded,
    typed,
)
from monitoring.trends.exports import days_csv
from monitoring.trends.models import Katz, Outcome, Reason, Review
from monitoring.trends.presenters.clinicians.reviews import lines_of
from monitoring.trends.rows import LeftOut, Row
from monitoring.trends.scales import SCALES, results_of


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[Column]
    rows: Callable[[Patient], Iterable[Row]]
    """Each has a value for every column but `patient`. Dates and times are objects, not text."""


_SPEED = "metres per second"
_EXCLUDED = Column("excluded", "A stay away or a note leaves this date out of trends.", TRUTH)
_SHARED = (
    PATIENT,
    _EXCLUDED,
    Column("analysis_version", "The oldest version of the analysis behind the row. Do not mix versions."),
    Column("marks", "Reasons not to take a figure at face value, each as column:reason.", "list"),
)


def _in_order(names: Sequence[str], measures: Sequence[Measure], *own: Column) -> list[Column]:
    """A test fails for a column that is left without a definition."""
    known = {column.name: column for column in (*_SHARED, *own, *map(Column.of, measures))}
    return [known.get(name, Column(name, definition="")) for name in names]


_DAYS = _in_order(
    days_csv.DAY_COLUMNS,
    DAILY,
    Column("date", "The day, from midnight to midnight on the home's clock.", DATE),
    Column("valid", "The sensor was worn long enough in the daytime, by the home's rule.", TRUTH),
    typed("notes", "The geriatricians' notes that cover this day."),
    coded("placement", "Where the sensor sat for most of the day.", Placement),
    Column("sensor", "The sensor's serial number or kind of file.", identifying=Identifying.NUMBER),
    Column("wear_factor", "What the day is multiplied by in a scaled median, for its hours worn.", "ratio"),
    Column("reference_for", "The measures whose usual this day is part of.", "list"),
)
_NIGHTS = _in_order(
    days_csv.NIGHT_COLUMNS,
    NIGHTLY,
    Column("date", "The date of the noon at which the night begins.", DATE),
    Column("to_bed", "When they went to bed, if that was seen.", TIME),
    Column("got_up", "When they got up, if that was seen.", TIME),
    Column("complete", "The night was seen whole. Otherwise its figures are lower bounds.", TRUTH),
)

_WALKS = (
    PATIENT,
    Column("date", "The day that holds the middle of the walk.", DATE),
    Column("start", "When the walking bout began. A pause of up to 3 seconds does not end it.", TIME),
    Column("end", "When it ended.", TIME),
    Column("duration_s", "Its length.", SECONDS),
    Column("steps", "The steps in it.", "count"),
    Column("cadence_spm", "Its cadence, if it had enough steady walking.", "steps per minute"),
    Column("speed_mps", "Its estimated speed, which also needs the resident's height.", _SPEED),
    _EXCLUDED,
)


def _walks(patient: Patient) -> Iterator[Row]:
    left_out = LeftOut.of(patient)
    for day in patient.days.only("patient", "date", "packed_walks", "packed_events"):
        midnight = datetime.combine(day.date, time(), patient.home.zone).astimezone(UTC)
        excluded = day.date in left_out
        for walk in day.walks:
            yield {
                "date": day.date,
                "start": midnight + timedelta(seconds=round(walk.start_s)),
                "end": midnight + timedelta(seconds=round(walk.end_s)),
                "duration_s": round(walk.end_s - walk.start_s, 1),
                "steps": walk.steps,
                "cadence_spm": walk.cadence_spm,
                "speed_mps": walk.speed_mps,
                "excluded": excluded,
            }


_FALLS = (
    PATIENT,
    Column("date", "The day of the fall.", DATE),
    Column("occurred_at", "Its time.", TIME),
    coded("status", "What staff made of it. The days count those that are not dismissed.", falls.Status),
    Column("detected", "The analysis finds it on a card.", TRUTH),
    Column("by_hand", "A person reported it.", TRUTH),
    Column("peak_g", "The peak of the impact.", "g"),
    Column("down_s", "The time on the floor.", SECONDS),
    Column("got_up", "False if the signal ended first, so that down_s is a lower bound.", TRUTH),
    coded("place", "Where it happened.", falls.Place),
    coded("injury", "The injury that staff recorded.", falls.Injury),
    coded("hospital", "Whether they went to hospital.", falls.Hospital),
    typed("note", "What staff wrote."),
)


def _falls(patient: Patient) -> Iterator[Row]:
    for fall in patient.falls.defer("signal"):
        yield {column.name: getattr(fall, column.name) for column in _FALLS[1:]}


_FLAG_FIELDS = (
    Column("raised", "The day whose data raised the flag.", DATE),
    Column("kind", "The kind of change.", f"one of: {', '.join(FlagKind)}"),
    Column("since", "The day on which the change began.", DATE),
    Column("until", "The last day that shows it.", DATE),
    Column("ended", "The day on which the flag closed.", DATE),
    coded("outcome", "What the days say of it now. A withdrawn flag is no longer found.", Outcome),
    coded("reason", "Why the days no longer show it.", Reason),
    coded("review", "What a geriatrician said of it.", Review),
    Column("shared", "It is shared with the family.", TRUTH),
    typed("note", "What the geriatrician wrote."),
)
_FLAGS = (
    PATIENT,
    *_FLAG_FIELDS,
    Column("measure", "The column of days.csv that heads its evidence."),
    Column("value", "That measure's median day during the change; for falls, their number."),
    Column("usual", "That measure's usual day before the change."),
    Column("other_measures", "The other columns in its evidence.", "list"),
)


def _flags(patient: Patient) -> Iterator[Row]:
    for flag in patient.flags.with_history().order_by("raised", "since"):
        pieces = flag.pieces
        keys = [BY_SERIES[each.measure].key if each.measure in BY_SERIES else each.measure for each in pieces]
        head = pieces[0] if pieces else None
        yield {column.name: getattr(flag, column.name) for column in _FLAG_FIELDS} | {
            "measure": keys[0] if head else None,
            "value": round(head.value, 3) if head else None,
            "usual": round(head.usual.median, 3) if head and head.usual else None,
            "other_measures": " ".join(dict.fromkeys(keys[1:])),
        }


_AUTHOR = typed("author", "Who recorded it.")
_REVIEWS = (
    PATIENT,
    Column("date", "The day of the periodic review. Tests timed at the bedside are in checks.csv.", DATE),
    *(Column(key, each.definition, each.unit, each.name, each.worse) for key, each in SCALES.items()),
    *(Column(f"katz_{item}", f"Independent in {item}.", TRUTH) for item in Katz.ITEMS),
    _AUTHOR,
)


def _reviews(patient: Patient) -> Iterator[Row]:
    for line in lines_of(results_of(patient)):
        if review := line.review:
            yield {
                "date": line.date,
                **dict.fromkeys(SCALES),
                **{each.scale.key: each.value for each in line.results},
                **{f"katz_{item}": getattr(review, item) for item in Katz.ITEMS},
                "author": str(review.author),
            }


_SEEN = (
    coded("kind", "The kind of check.", checks.Kind),
    Column("at", "When it was seen or began, on the home's clock. Empty if only the date is known.", TIME),
    coded("timing", "Recorded on the spot, typed in later, or typed with a review.", checks.Timing),
    coded("posture", "Where the resident was seen.", checks.Posture),
    Column("duration_s", "The time on the stopwatch.", SECONDS),
    Column("steps", "The steps that were counted.", "count"),
    Column("distance_m", "The distance walked.", "metres"),
    Column("speed_mps", "The distance divided by the time.", _SPEED),
    coded("walking_aid", "The aid in use.", WalkingAid),
)
_MEASURED = (
    coded("sensor_outcome", "What the card holds near that time. Empty until it comes.", checks.Outcome),
    Column("sensor_offset_s", "How far the sensor's clock seems to be ahead of the home's.", SECONDS),
    coded("sensor_posture", "Where the analysis placed the resident.", checks.Posture),
    Column("sensor_in_doubt", "The analysis was in doubt about that.", TRUTH),
    Column("sensor_duration_s", "The length of the walk or the rises that it found.", SECONDS),
    Column("sensor_steps", "The steps that it found; 0 for a walk that it missed.", "count"),
    Column("sensor_speed_mps", "The speed that it estimated.", _SPEED),
    Column("sensor_rises", "The rises that it found.", "count"),
)
_CHECKS = (PATIENT, Column("date", "The day of the check.", DATE), *_SEEN, *_MEASURED, _AUTHOR)


def _checks(patient: Patient) -> Iterator[Row]:
    for check in patient.checks.select_related("author", "comparison"):
        found = getattr(check, "comparison", None)
        yield {
            **{column.name: getattr(check, column.name) for column in _SEEN},
            **{each.name: found and getattr(found, each.name.removeprefix("sensor_")) for each in _MEASURED},
            "date": check.at.astimezone(patient.home.zone).date(),
            "at": None if check.timing == checks.Timing.DATE_ONLY else check.at,
            "speed_mps": check.speed_mps and round(check.speed_mps, 3),
            "author": str(check.author or ""),
        }


TABLES = (
    Table("days", _DAYS, days_csv.exported_days),
    Table("nights", _NIGHTS, days_csv.exported_nights),
    Table("walks", _WALKS, _walks),
    Table("falls", _FALLS, _falls),
    Table("flags", _FLAGS, _flags),
    Table("reviews", _REVIEWS, _reviews),
    Table("checks", _CHECKS, _checks),
)
