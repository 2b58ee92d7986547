"""Works out a resident's summary and flags again from all their days.

Starting afresh each time is what makes late cards give the same flags as timely ones.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.dispatch import receiver

from analysis.trends import Declines, History, Period, detect_declines
from analysis.trends.index import autonomy_index
from analysis.trends.index_scale import index_scale
from monitoring.falls.models import Fall
from monitoring.patients.models import Patient
from monitoring.patients.signals import away_changed
from monitoring.recordings import upgrade
from monitoring.recordings.days import reteach
from monitoring.recordings.locks import lock_home
from monitoring.recordings.signals import days_changed
from monitoring.trends.flags import Search, carry_usuals, store_flags
from monitoring.trends.models import Flag, Reason, Summary
from monitoring.trends.models.summary import RECENT_DAYS, SPARKLINE_DAYS
from monitoring.trends.rows import LeftOut, Row, day_rows


@receiver(days_changed)
def on_days_changed(*, patient: Patient, **_: Any) -> None:
    refresh(patient)


@receiver(away_changed)
def on_away_changed(*, patient: Patient, **_: Any) -> None:
    refresh(patient, Reason.LEFT_OUT)


@transaction.atomic
def refresh(patient: Patient, cause: Reason = Reason.DAYS) -> None:
    """`cause` is what changed. A flag that is no longer found is closed with it as the reason."""
    lock_home(patient.home_id)
    left_out = LeftOut.of(patient)
    rows = day_rows(patient, left_out)
    worn = [row for row in rows if row["wear_s"]]
    history = History.of(rows)
    periods = [Period(each.start, each.end) for each in patient.reference_periods.all()]
    versions = {row["date"]: row["analysis_version"] for row in rows if row["valid"]}
    stored = list(Flag.objects.filter(patient=patient))
    declines = detect_declines(
        history,
        falls=list(Fall.objects.counted().filter(patient=patient).values_list("date", flat=True)),
        periods=periods,
        last_day=rows[-1]["date"] if rows else None,
        carried=carry_usuals(stored, history, versions),
    )
    waiting = upgrade.is_under_way(patient.id) or reteach.is_under_way(patient.id)
    search = Search(
        versions,
        [each.start for each in periods],
        cause,
        waiting,
        history.distrusted,
    )
    store_flags(patient, stored, declines.episodes, search)
    summary = Summary(patient_id=patient.id, baseline_days=declines.baseline_days)
    summary.setup_changes = [asdict(change) for change in declines.setup_changes]
    summary.last_day = worn[-1]["date"] if worn else None
    _note_valid_days(summary, patient, rows)
    _count_recent(summary, rows, left_out)
    _add_index(summary, history, declines, periods)
    summary.save()


def _note_valid_days(summary: Summary, patient: Patient, rows: Sequence[Row]) -> None:
    if rows:
        summary.first_day = first = rows[0]["date"]
        valid = patient.days.filter(valid=True).values_list("date", flat=True)
        bits = sum(1 << (day - first).days for day in valid)
        summary.valid_days = bits.to_bytes(-(-bits.bit_length() // 8), "little")


def _count_recent(summary: Summary, rows: Sequence[Row], left_out: LeftOut) -> None:
    if rows:
        dates = [rows[-1]["date"] - timedelta(days=back) for back in range(RECENT_DAYS)]
        # The first and the last day are cut short by the card, not by the wearer.
        due = {day for day in dates[1:] if day > rows[0]["date"] and day not in left_out}
        valid = {row["date"] for row in rows if row["valid"]}
        due |= valid.intersection(dates)
        summary.recent_days, summary.recent_valid_days = len(due), len(due & valid)


def _add_index(summary: Summary, history: History, declines: Declines, periods: Sequence[Period]) -> None:
    if len(history.days):
        days = history.days[-1] + np.arange(1 - SPARKLINE_DAYS, 1)
        summary.last_valid_day = date.fromordinal(int(days[-1]))
        scale = index_scale(declines.spans, (period.start for period in periods))
        index = autonomy_index(history, scale.spans, days)
        # The line is broken before each day on which its scale changes.
        breaks = [
            day.toordinal() for day in (*scale.renewed, *(each.date for each in declines.setup_changes))
        ]
        values = np.where(np.isin(days + 1, breaks) & (days < days[-1]), np.nan, index.values)
        summary.sparkline = [None if np.isnan(value) else round(value) for value in values.tolist()]
        summary.index, summary.index_parts = summary.sparkline[-1], index.made_of(-1)
        summary.baselines = {name: [asdict(span) for span in spans] for name, spans in declines.spans.items()}
