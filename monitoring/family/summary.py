"""What a relative reads: one week, and with the latest, the falls and the months before it."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Q
from django.utils import timezone

from monitoring.falls.models import RECENT, Fall, Status
from monitoring.family import wording
from monitoring.family.chart import Chart, chart_of
from monitoring.family.figures import figures_for
from monitoring.family.models import CareMessage
from monitoring.family.months import Months, months_of
from monitoring.family.news import Untold
from monitoring.patients.models import Away, Patient
from monitoring.patients.units import Contact, contact_for
from monitoring.trends.presenters.absences import GRACE_DAYS
from monitoring.trends.presenters.relatives import Week, week_of

WEEK = timedelta(days=7)
FEWEST_DAYS_TO_REASSURE = 5


@dataclass(frozen=True)
class Summary:
    week: Week
    latest: bool
    out_of_date: bool
    """The last data is so old that it says nothing about now."""
    away: Away | None
    past_stays: list[Away]
    """Those that reach into the week, or have come and gone since."""
    headline: str
    lines: list[wording.Line]
    falls: list[tuple[date, str]]
    """Those that the family knows of, each with its outcome, the newest first."""
    all_falls_recent: bool
    chart: Chart | None
    chart_in_doubt: bool
    months: Months | None
    message: CareMessage | None
    contact: Contact | None
    earlier: date | None
    later: date | None


def summarise(patient: Patient, until: date | None = None) -> Summary:
    """The seven days to `until`, or the last seven that were measured, with all that has happened since."""
    today = patient.home.today()
    week = week_of(patient, until)
    if until and not (week.first_day and week.last_day and week.first_day <= until < week.last_day):
        week, until = week_of(patient), None
    falls, any_untold = _falls(patient, week.start if until else min(week.start, today - RECENT), until)
    new_falls = sum(fall.date >= week.start for fall in falls)
    untold = Untold.of(patient)
    every_stay = list(patient.stays_away.overlapping(week.start, until or today))
    stays = [stay for stay in every_stay if not untold.hides(stay)]
    away = None if until else next((stay for stay in stays if stay.end is None), None)
    age_days = (today - week.last_day).days if week.last_day else 0
    out_of_date = until is None and age_days > patient.home.card_interval_days + GRACE_DAYS
    # The week's figures may all be from before a fall or a stay in hospital.
    overtaken = away or new_falls or any(stay.reason == Away.Reason.HOSPITAL for stay in every_stay)
    in_doubt = bool(
        week.unshared or any_untold or overtaken or out_of_date or week.valid_days < FEWEST_DAYS_TO_REASSURE
    )
    figures = figures_for(week)
    lead = week.measures[figures.lead]
    unsettled = in_doubt or bool(week.shared) or lead.in_doubt or wording.is_quieter(week, figures)
    messages = untold.messages(patient)
    if until:
        messages = messages.filter(written_at__date__range=(week.start, until))
    return Summary(
        week=week,
        latest=until is None,
        out_of_date=out_of_date,
        away=away,
        past_stays=[stay for stay in stays if stay != away],
        headline=wording.headline(week, figures, falls=new_falls, in_doubt=in_doubt),
        lines=wording.lines(week, figures, in_doubt=in_doubt),
        falls=[(fall.date, wording.fall_outcome(fall)) for fall in falls],
        all_falls_recent=until is None and all(fall.date >= today - RECENT for fall in falls),
        chart=chart_of(
            figures.lead,
            {day: row[figures.lead] if row else None for day, row in week.days},
            lead.usual,
            lambda day: any(stay.covers(day) for stay in stays),
        ),
        chart_in_doubt=lead.in_doubt,
        months=None if until else months_of(week.history, figures.lead, today, in_doubt=unsettled),
        message=messages.first(),
        contact=contact_for(patient),
        earlier=week.end - WEEK if week.first_day and week.first_day < week.start else None,
        later=until + WEEK if until else None,
    )


def _falls(patient: Patient, first: date, until: date | None) -> tuple[list[Fall], bool]:
    """Those to show, and whether there is one that is unchecked or untold.

    The latest week also shows an older fall that the family was lately told of, and one that is still on
    To do counts at any age.
    """
    within = Q(date__range=(first, until or date.max))
    shown = patient.falls.shown_to_family()
    untold = patient.falls.counted().exclude(id__in=shown.values("id"))
    just_told = waiting = Q()
    if until is None:
        just_told = Q(told_at__gte=timezone.now() - RECENT)
        waiting = Q(status=Status.POSSIBLE) | Q(id__in=patient.falls.family_to_tell().values("id"))
    falls = list(shown.filter(within | just_told).defer("signal").order_by("-occurred_at"))
    return falls, untold.filter(within | waiting).exists()
