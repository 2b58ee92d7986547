"""E-mails the managers about a problem that is new or worse, and each day about one that is still open."""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from django.conf import settings
from django.db import Error
from django.utils import timezone

from monitoring.accounts.access import Can, roles_that
from monitoring.accounts.models import Membership
from monitoring.common import mail
from monitoring.operations import health
from monitoring.operations.checks import Problem
from monitoring.operations.models import Alert

_LASTED_LEASES = 5
"""A restart, or a fault that heals by itself, is not worth an e-mail."""

_PASSED_AFTER_S = 3600
"""So that a problem that comes and goes counts as one."""

_REPEAT_AFTER = timedelta(hours=24)

_Key = tuple[UUID, str]
"""A manager's id and a problem's topic."""


@dataclass
class _Manager:
    email: str
    language: str
    homes: set[UUID]


@dataclass(frozen=True)
class _Mailed:
    severity: int
    at: datetime


class Alerts:
    """Remembers in itself as well as in the database, which may be full or away when an alert is due."""

    def __init__(self) -> None:
        self._managers: dict[UUID, _Manager] = {}
        self._mailed: dict[_Key, _Mailed] = {}
        self._seen_at: dict[_Key, float] = {}
        self._news_since: dict[_Key, float] = {}
        self._loaded = False

    def send_due(self) -> None:
        if not settings.EMAIL_ENABLED:
            return
        if not self._loaded:
            self._load()
        managers = health.start(_managers)
        problems = health.problems()
        with suppress(Error, TimeoutError):
            self._managers = managers.result()
        now = time.monotonic()
        open_now = {
            (user_id, problem.topic): problem
            for user_id, manager in self._managers.items()
            for problem in problems
            if problem.home_id is None or problem.home_id in manager.homes
        }
        self._news_since = {
            key: self._news_since.get(key, now)
            for key, problem in open_now.items()
            if key not in self._mailed or problem.severity > self._mailed[key].severity
        }
        self._seen_at = {key: at for key, at in self._seen_at.items() if now - at < _PASSED_AFTER_S}
        self._seen_at |= dict.fromkeys(open_now, now)
        for user_id in dict.fromkeys(key[0] for key in open_now if self._is_due(key, now)):
            self._mail(user_id, {key: problem for key, problem in open_now.items() if key[0] == user_id})
        self._mailed = {key: mailed for key, mailed in self._mailed.items() if key in self._seen_at}
        with suppress(Error, TimeoutError):
            health.start(self._store).result()

    def _is_due(self, key: _Key, now: float) -> bool:
        if now - self._news_since.get(key, now) >= _LASTED_LEASES * settings.LEASE_S:
            return True
        # `abs`, so that an e-mail that was sent under a wrong clock does not hold back the next.
        return key in self._mailed and abs(timezone.now() - self._mailed[key].at) >= _REPEAT_AFTER

    def _mail(self, user_id: UUID, problems: dict[_Key, Problem]) -> None:
        """One e-mail lists all that is open, so the daily repeats of several problems come together."""
        new = [problem.text for key, problem in problems.items() if key in self._news_since]
        old = [problem.text for key, problem in problems.items() if key not in self._news_since]
        manager, words = self._managers[user_id], {"new": new, "old": old, "url": mail.mailed_url("/")}
        if mail.send(manager.email, manager.language, "operations/alert_email.txt", **words):
            self._mailed |= {key: _Mailed(each.severity, timezone.now()) for key, each in problems.items()}

    def _load(self) -> None:
        self._mailed = _stored()
        self._seen_at = dict.fromkeys(self._mailed, time.monotonic())
        self._loaded = True

    def _store(self) -> None:
        stored, mailed = _stored(), dict(self._mailed)
        for user_id, topic in stored.keys() - mailed.keys():
            Alert.objects.filter(user=user_id, topic=topic).delete()
        for (user_id, topic), each in mailed.items() - stored.items():
            values = {"severity": each.severity, "mailed_at": each.at}
            Alert.objects.update_or_create(user_id=user_id, topic=topic, defaults=values)


def _stored() -> dict[_Key, _Mailed]:
    return {
        (each.user_id, each.topic): _Mailed(each.severity, each.mailed_at) for each in Alert.objects.all()
    }


def _managers() -> dict[UUID, _Manager]:
    found: dict[UUID, _Manager] = {}
    held = Membership.objects.filter(
        role__in=roles_that(Can.MANAGE), home__simulated=False, user__is_active=True
    )
    for each in held.select_related("user", "home").order_by("home__name"):
        manager = _Manager(each.user.email, each.user.language_in(each.home), set())
        found.setdefault(each.user_id, manager).homes.add(each.home_id)
    return found
