"""Runs the health checks. Each fails alone, and one that breaks or hangs is itself a problem."""

import logging
from collections.abc import Callable
from typing import TypeVar

from django.db import Error, connection

from analysis.messages import Message, sentences
from monitoring.accounts.models import Home
from monitoring.operations import disk, phrases, time_limit
from monitoring.operations.checks import CHECKS, Check, Finding, Problem

logger = logging.getLogger(__name__)

T = TypeVar("T")


def start(function: Callable[[], T]) -> time_limit.Call[T]:
    """Under the time limit, except in a transaction, whose rows another thread would not see."""
    return time_limit.in_this_thread(function) if connection.in_atomic_block else time_limit.start(function)


def problems(*, forecast: bool = True) -> list[Problem]:
    """Empty when all is well. The checks run side by side, so this returns within one time limit."""
    calls = [(check, start(check.find)) for check in CHECKS if forecast or not check.forecast]
    return [problem for check, call in calls for problem in _problems_of(check, call)]


def notices(home: Home) -> list[Problem]:
    """For a home's pages. They use the page's own database connection; disks still have a time limit."""
    calls = [(check, time_limit.in_this_thread(check.find)) for check in CHECKS if not check.forecast]
    found = (problem for check, call in calls for problem in _problems_of(check, call))
    return [problem for problem in found if problem.home_id in (None, home.id)]


def _problems_of(check: Check, call: time_limit.Call[list[Finding]]) -> list[Problem]:
    try:
        findings = call.result()
    except TimeoutError:
        findings = [Finding("unchecked", phrases.CHECK_TIMED_OUT(name=check.name))]
    except Error as error:
        logger.warning("The check %s could not run: %s", check.key, str(error).partition("\n")[0])
        findings = [Finding("unchecked", phrases.CHECK_WITHOUT_DATABASE(name=check.name))]
    except Exception:
        logger.exception("The check %s could not run", check.key)
        findings = [Finding("unchecked", phrases.CHECK_BROKE(name=check.name))]
    return [Problem.of(check, finding) for finding in findings]


def disk_outlook() -> Message:
    try:
        free = phrases.DISK_FREE(gigabytes=disk.free_bytes() / 10**9)
        days = disk.days_left()
    except OSError:
        return phrases.DISK_UNMEASURED()
    if days is None:
        return sentences(free, phrases.DISK_PACE_UNKNOWN())
    if days >= disk.FORECAST_DAYS:
        return sentences(free, phrases.DISK_LASTS_YEARS())
    return sentences(free, phrases.DISK_LASTS(count=days))
