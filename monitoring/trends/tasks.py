"""The geriatricians' digest. It holds links, and nothing about any resident."""

from datetime import datetime, timedelta

from celery.schedules import crontab
from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from monitoring.accounts.access import Can, members_who
from monitoring.celery import periodic
from monitoring.common import mail
from monitoring.trends.models import Digest, Flag, FlagEvent

MORNING_HOUR = 7
MOST_LINKS = 20


@periodic(crontab(minute=10))
def send_digests() -> None:
    if settings.EMAIL_ENABLED:
        now = timezone.now()
        for digest in Digest.objects.select_related("user", "home"):
            if _due(digest, now) and members_who(Can.CLINICAL, digest.home).contains(digest.user):
                _send(digest, now)


def _due(digest: Digest, now: datetime) -> bool:
    local = now.astimezone(digest.home.zone)
    if local.hour < MORNING_HOUR or digest.sent_at is None:
        return local.hour >= MORNING_HOUR
    return local.date() - digest.sent_at.astimezone(digest.home.zone).date() >= timedelta(digest.every_days)


def _send(digest: Digest, now: datetime) -> None:
    waiting = Flag.objects.to_review().filter(patient__home=digest.home, patient__archived=False)
    fresh = waiting
    if digest.sent_at and digest.every_days == Digest.Every.DAY:
        news = [FlagEvent.What.RAISED, FlagEvent.What.NEWS, FlagEvent.What.ONGOING]
        fresh = waiting.filter(events__what__in=news, events__at__gt=digest.sent_at)
    # Claimed first, so that two workers send one message.
    unsent = Digest.objects.filter(id=digest.id, sent_at=digest.sent_at)
    if not fresh.exists() or not unsent.update(sent_at=now):
        return
    sent = mail.send(
        digest.user.email,
        digest.user.language_in(digest.home),
        "trends/digest_email.txt",
        home=digest.home,
        links=[mail.mailed_url(flag.get_absolute_url()) for flag in waiting[:MOST_LINKS]],
        residents_url=mail.mailed_url(reverse("trends:residents")),
        settings_url=mail.mailed_url(reverse("trends:digest")),
    )
    if not sent:
        Digest.objects.filter(id=digest.id).update(sent_at=digest.sent_at)
