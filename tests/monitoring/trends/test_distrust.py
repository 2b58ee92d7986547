"""Figures in doubt, and figures that a geriatrician does not trust, wherever they appear."""

import csv
import re
from statistics import median

from django.urls import reverse

from monitoring.family.summary import summarise
from monitoring.patients.models import WalkingAid
from tests.monitoring.cards import fresh
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import ago, live


def distrust(doctor, patient, days_ago, *measures):
    fields = {"measures": measures, "start": ago(patient, days_ago), "reason": "She shuffles."}
    return doctor.post(reverse("trends:add_distrust", args=[patient.id]), fields, follow=True)


def shuffle(patient):
    live(patient, 70, 11)
    live(patient, 10, steps=0, walk_s=0)
    return patient.flags.get()


def test_a_distrusted_figure_leaves_flags_index_and_family_until_it_is_trusted_again(doctor, patient):
    flag = shuffle(patient)
    assert "Walking" in [line.topic for line in summarise(patient).lines]
    page = text_of(distrust(doctor, patient, 10, "steps", "walk_s"))
    distrust(doctor, patient, 10, "steps", "walk_s")
    assert (fresh(flag).outcome, fresh(flag).reason) == ("withdrawn", "distrust")
    assert not {"steps", "walk_s", "upright_s"} & set(fresh(patient).summary.index_parts)
    assert "Steps, Walking, from" in page
    assert "She shuffles." in page
    assert "not trusted" in page
    summary = summarise(fresh(patient))
    assert "Walking" not in [line.topic for line in summary.lines]
    assert "walking" not in summary.headline
    assert not summary.chart or summary.chart.topic != "Walking"
    rows = doctor.get(reverse("trends:csv", args=[patient.id])).text.splitlines()
    assert ["steps:not_trusted" in row for row in rows[-11:]] == [False] + [True] * 10

    form_in(doctor.get(reverse("trends:remove_distrust", args=[patient.distrusts.get().id]))).send()
    assert fresh(flag).outcome == "ongoing"


def test_a_flag_from_before_the_date_is_closed_and_not_called_a_recovery(doctor, patient):
    flag = shuffle(patient)
    distrust(doctor, patient, 2, "steps", "walk_s")
    assert (fresh(flag).outcome, fresh(flag).ended) == ("distrusted", ago(patient, 2))


def test_it_needs_a_figure_and_a_day_that_has_come(doctor, patient):
    page = text_of(distrust(doctor, patient, -1))
    assert ("Choose at least one figure." in page, "cannot be in the future" in page) == (True, True)
    assert not patient.distrusts.exists()


def test_it_is_suggested_for_somebody_who_rises_all_day_with_a_frame_and_has_no_steps(doctor, patient):
    def suggested():
        return "rise all day, but have almost no steps" in text_of(doctor.get(patient.get_absolute_url()))

    live(patient, 10, steps=0, walk_s=0)
    assert not suggested()
    patient.walking_aid = WalkingAid.FRAME
    patient.save()
    assert suggested()
    live(patient, 10, steps=0, walk_s=0, sit_to_stand=1)
    assert not suggested()
    live(patient, 10, steps=0, walk_s=0)
    distrust(doctor, patient, 10, "steps")
    assert not suggested()


def test_doubt_reaches_the_flags_sentence_the_effect_and_the_family(doctor, patient, geriatrician):
    live(patient, 70, 15, daytime_lie_s=3600)
    live(patient, 14, daytime_lie_s=18_000)
    live(patient, 5, 4, daytime_lie_s=18_000, uncertain_s=14_000)
    patient.interventions.create(
        author=geriatrician, start=ago(patient, 21), name="Outings", measure="daytime_lie_s"
    )
    page = text_of(doctor.get(patient.get_absolute_url()))
    assert "2 days in doubt or corrected are left out" in page
    assert "more). in doubt" in page
    lines = {line.topic: line.text for line in summarise(fresh(patient)).lines}
    assert lines["Lying down in the daytime"] == (
        "About 5 h 00 min a day. The sensor was unsure on some of these days, so this may be wrong."
    )
    assert "unsure" not in lines["Walking"]


def test_a_flags_figure_can_be_worked_out_from_the_csv_after_corrections(doctor, patient):
    live(patient, 70, 15, daytime_lie_s=3600)
    for days_ago in range(14, 0, -1):
        live(patient, days_ago, days_ago, daytime_lie_s=18_000 - 60 * days_ago)
    live(patient, 6, 4, daytime_lie_s=25_000, overruled_s=7000)
    live(patient, 3, 3, daytime_lie_s=25_000, overruled_s=7000, uncertain_s=7000)
    live(patient, 2, 2, daytime_lie_s=18_000, overruled_s=60)
    flag = patient.flags.found().get()

    rows = list(csv.DictReader(doctor.get(reverse("trends:csv", args=[patient.id])).text.splitlines()))

    marks = [re.findall(r"daytime_lie_s:(\w+)", row["marks"]) for row in rows]
    assert marks[-7:] == [[], *[["corrected"]] * 3, ["in_doubt"], [], []]
    assert not any("steps:" in row["marks"] for row in rows)
    used = [
        int(row["daytime_lie_s"])
        for row, marked in zip(rows, marks, strict=True)
        if str(flag.since) <= row["date"] <= str(flag.until) and not marked
    ]
    assert flag.pieces[0].value == median(used)


def test_a_night_in_doubt_is_not_called_a_lower_bound(doctor, patient):
    live(patient, 3)
    night = {"in_bed_s": 30_000, "complete": False, "analysis_version": 1}
    patient.nights.create(date=ago(patient, 3), **night)
    patient.nights.create(date=ago(patient, 2), night_uncertain_s=9000, **night)
    partial, doubtful = doctor.get(reverse("trends:nights_csv", args=[patient.id])).text.splitlines()[1:]
    assert ("in_bed_s:at_least" in partial, "in_doubt" in partial) == (True, False)
    assert ("in_bed_s:in_doubt" in doubtful, "at_least" in doubtful) == (True, False)
