from datetime import date, timedelta

from celery.schedules import crontab
from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from monitoring.celery import periodic
from monitoring.common import mail
from monitoring.family.access import active_accesses
from monitoring.family.models import FamilyAccess
from monitoring.family.news import latest_news

SENDING_HOURS = range(9, 20)


@periodic(crontab(minute=10))
def send_weekly_emails() -> None:
    """The weekly link on Monday morning by the home's clock, and a link within the hour for anything new.

    If the server or the mail was down, they go in a later daytime hour. One e-mail serves for both.
    """
    if not settings.EMAIL_ENABLED:
        return
    wanted = active_accesses().filter(weekly_email=True, user__is_active=True, patient__home__simulated=False)
    for access in wanted.select_related("user"):
        now = timezone.localtime(timezone=access.patient.home.zone)
        if now.hour in SENDING_HOURS:
            _send_if_due(access, now.date())


def _send_if_due(access: FamilyAccess, today: date) -> None:
    monday = today - timedelta(days=today.weekday())
    weekly = access.emailed_on is None or access.emailed_on < monday
    notified_at = max(latest_news(access.patient) or access.notified_at, access.notified_at)
    is_news = notified_at > access.notified_at
    if not (weekly or is_news):
        return
    # Claimed before it is sent, so that two workers never both send it.
    this = FamilyAccess.objects.filter(id=access.id)
    before = {"emailed_on": access.emailed_on, "notified_at": access.notified_at}
    if not this.filter(weekly_email=True, **before).update(emailed_on=today, notified_at=notified_at):
        return
    url = mail.mailed_url(reverse("family:summary", args=[access.patient_id]))
    words = {"home": access.patient.home, "url": url}
    template = "family/news_email.txt" if is_news else "family/weekly_email.txt"
    if not mail.send(access.user.email, access.user.language_in(access.patient.home), template, **words):
        this.update(**before)
