from datetime import date, datetime, time, timedelta
from typing import Any

from django import template

from analysis.checks.agreement import Pair
from monitoring.checks import wording
from monitoring.checks.models import Check, Comparison
from monitoring.patients.models import Patient

register = template.Library()

for words in (wording.signed, wording.seen_words, wording.measured_words, wording.clock_words):
    register.filter(words)


@register.filter
def agrees(check: Check) -> bool | None:
    """None if nothing could be compared."""
    found: Comparison | None = getattr(check, "comparison", None)
    if found is None:
        return None
    pair = Pair(
        kind=check.kind,
        outcome=found.outcome,
        seen_posture=check.posture,
        posture=found.posture,
        seen_steps=check.steps,
        steps=found.steps,
        seen_speed_mps=check.speed_mps,
        speed_mps=found.speed_mps,
        rises=found.rises,
    )
    verdicts = {pair.posture_agrees, pair.steps_agree, pair.speed_agrees, pair.rises_agree} - {None}
    return all(verdicts) if verdicts else None


@register.inclusion_tag("checks/_of_day.html")
def checks_of_day(patient: Patient, day: date) -> dict[str, Any]:
    start, end = (
        datetime.combine(each, time(), patient.home.zone) for each in (day, day + timedelta(days=1))
    )
    checks = patient.checks.filter(at__gte=start, at__lt=end).select_related("comparison", "author")
    return {"patient": patient, "checks": list(checks)}
