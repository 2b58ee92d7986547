"""What is marked on the charts: flags, falls, what people wrote, and changes of method."""

from datetime import date
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from monitoring.falls.models import Status
from monitoring.trends.models import Outcome, Review
from monitoring.trends.presenters.caveats import version_changes
from monitoring.trends.presenters.clinicians.chart_choice import keys_of
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.presenters.wording import headline

Mark = dict[str, Any]

KINDS = {
    "fall": gettext_lazy("Confirmed fall"),
    "possible": gettext_lazy("Possible fall"),
    "note": gettext_lazy("Note"),
    "observation": gettext_lazy("Observation"),
    "stay": gettext_lazy("Away"),
    "intervention": gettext_lazy("Intervention"),
    "change": gettext_lazy("New reference or method"),
}
TEXT_LETTERS, LABEL_LETTERS = 160, 28


def flag_bars(record: Record, span: Span) -> list[Mark]:
    return [
        {
            "first": max(flag.since, span.first),
            "last": min(flag.until, span.last),
            "title": flag.get_kind_display(),
            "lines": [flag.status_label, headline(flag)],
            "current": flag.ongoing and flag.review != Review.DISMISSED,
            "measures": keys_of([piece.measure for piece in flag.pieces]),
            "url": flag.get_absolute_url(),
        }
        for flag in record.flags[::-1]
        if flag.outcome != Outcome.WITHDRAWN and span.touches(flag.since, flag.until)
    ]


def marks(record: Record, span: Span) -> list[Mark]:
    def mark(kind: str, first: date, title: str, text: str = "", last: date | None = None) -> Mark:
        return {
            "kind": kind,
            "date": max(first, span.first),
            "last": min(last or first, span.last),
            "title": title,
            "text": Truncator(text).chars(TEXT_LETTERS) if text else "",
        }

    return [
        *(
            mark(
                "fall" if fall.status == Status.CONFIRMED else "possible",
                fall.date,
                fall.get_status_display(),
                ", ".join(fall.outcome),
            )
            for fall in record.falls_in(span)
        ),
        *(
            mark("stay", stay.start, stay.get_reason_display(), last=stay.end or date.max)
            for stay in record.stays_in(span)
        ),
        *(
            mark("note", note.start, note.get_kind_display(), note.text, note.last)
            for note in record.notes_in(span)
        ),
        *(
            mark("observation", each.date, _("Observation"), each.text)
            for each in record.observations_in(span)
        ),
        *(
            mark("intervention", each.start, _("Intervention"), each.name)
            | {"label": Truncator(each.name).chars(LABEL_LETTERS)}
            for each in record.interventions
            if each.start in span
        ),
        *(
            mark("change", period.start, _("New reference period"), period.reason)
            for period in record.periods
            if period.start in span
        ),
        *(mark("change", day, _("New analysis version")) for day in version_changes(record.rows_in(span))),
        *(
            mark("change", each.date, _("New sensor") if each.what == "sensor" else _("New placement"))
            for each in record.summary.changes
            if each.what != "analysis" and each.date in span
        ),
    ]
