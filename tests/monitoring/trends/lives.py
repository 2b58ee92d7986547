"""Stored days that end yesterday, with known changes."""

import json
import re
from datetime import timedelta

from monitoring.patients.models import Patient
from monitoring.recordings.models import Day
from monitoring.recordings.signals import days_changed

RESIDENTS = "/residents/"
WEEK = (1.0, 0.9, 1.1, 0.95, 1.05, 0.85, 1.15)


def admit(home, name):
    return Patient.objects.create(home=home, code=name, name=name)


def listed(response):
    return [status.patient.name for status, _ in response.context["lines"]]


def ago(patient, days):
    return patient.home.today() - timedelta(days=days)


def live(patient, first_ago, last_ago=1, *, share=1.0, **figures):
    """A card arrives. The usual is 40 minutes of walking (36 to 44) and 4,000 steps."""
    dates = {number: ago(patient, number) for number in range(first_ago, last_ago - 1, -1)}
    patient.days.filter(date__in=dates.values()).delete()

    def day(number):
        activity = share * WEEK[number % 7]
        usual = {"valid": True, "wear_s": 82_800, "daytime_wear_s": 54_000, "sit_s": 40_000, "lie_s": 36_000}
        usual |= {"walk_s": round(2400 * activity), "steps": round(4000 * activity), "falls": 0}
        usual |= {"stand_s": round(3600 * activity), "sit_to_stand": round(20 * activity), "night_exits": 1}
        usual |= figures
        return Day(
            patient=patient, date=dates[number], **{"daytime_sit_to_stand": usual["sit_to_stand"]} | usual
        )

    Day.objects.bulk_create(map(day, dates))
    days_changed.send(Day, patient=patient)


def fall_ill(patient):
    """Ten weeks, the last of them at 40% of the usual."""
    live(patient, 70, 8)
    live(patient, 7, share=0.4)
    return patient.flags.get()


def chart_data(response):
    return json.loads(re.search(r'id="chart-data"[^>]*>(.*?)</script>', response.text)[1])


def spelt(day):
    return f"{day.day} {day:%B}"
