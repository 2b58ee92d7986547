"""Walks the table of measures: every place gives a figure the same value under the same name."""

import csv
import json
import re
from datetime import datetime, time
from html import unescape
from pathlib import Path
from statistics import median

import numpy as np
import pytest
from django.urls import reverse

from analysis.measures import MEASURES, Shown, Summarised
from monitoring.demo import stories
from monitoring.demo.timelines import timeline_of
from monitoring.trends.presenters.clinicians.tiles import ALWAYS, POSTURE
from monitoring.trends.presenters.labels import Label
from tests.monitoring.cards import store
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import ago, chart_data, live

VALUE = re.compile(r'data-figure="(\w+)">([^<]*)<')
TRIPS = {"exits", "night_exits"}
NAME = r'class="term"[^>]*>([^<]*)</button>'


def shown(html):
    """By key: the name that stands before each value, and the value. The first of each is taken."""
    found = {}
    for match in VALUE.finditer(html):
        name = re.findall(NAME, html[max(match.start() - 400, 0) : match.start()])[-1:]
        found.setdefault(match[1], (unescape("".join(name)), match[2]))
    return found


def between(html, start, end):
    return html.partition(start)[2].partition(end)[0]


def downloaded(client, patient, route):
    rows = csv.DictReader(client.get(reverse(f"trends:{route}", args=[patient.id])).text.splitlines())
    return {row["date"]: row for row in rows}


def summarised(measure, rows):
    """As docs/trends.md says to, from the CSV alone."""
    if measure.summarised is Summarised.TOTAL:
        return sum(int(row[measure.key] or 0) for row in rows)
    counts = "complete" if measure.nightly else "valid"
    rows = [row for row in rows if (row[counts], row["excluded"]) == ("true", "false") and row[measure.key]]
    if measure.summarised is Summarised.WHOLE_DAY_MEDIAN:
        rows = [row for row in rows if int(row["wear_s"]) >= 22 * 3600]
    scaled = measure.summarised is Summarised.SCALED_MEDIAN
    values = [float(row[measure.key]) * (float(row["wear_factor"]) if scaled else 1) for row in rows]
    return median(values) if len(values) >= 3 else None


@pytest.mark.parametrize(
    ("story", "leads"),
    [
        (stories.ILL, {"walk_s", "speed_mps"}),
        (stories.IN_WHEELCHAIR, {"out_of_bed_s", "transfers", "turns"}),
        (stories.IN_BED, {"moving_s", "turns", "longest_unturned_s"}),
        (stories.IRREGULAR, {"walk_s"}),
    ],
    ids=["walks and is ill", "wheelchair", "in bed", "worn irregularly"],
)
def test_every_measure_has_one_value_and_one_name(doctor, patient, story, leads):
    patient.height_cm, patient.walking_aid = story.height_cm, story.aid
    patient.save()
    lived = timeline_of([(story.habits(back), 86_400) for back in range(45, 0, -1)], np.random.default_rng(1))
    store(patient, lived, datetime.combine(ago(patient, 45), time()))
    tables = {
        nightly: downloaded(doctor, patient, "nights_csv" if nightly else "csv") for nightly in (False, True)
    }
    valid = [day for day, row in tables[False].items() if row["valid"] == "true"]
    day, week = valid[-2], np.datetime64(valid[-1]) - np.arange(7)

    url = patient.get_absolute_url()
    day_page, page = doctor.get(reverse("trends:day", args=[patient.id, day])).text, doctor.get(url)
    lead = between(day_page, 'class="tiles"', "</div>")
    of_day = shown(between(day_page, "<h3>The day</h3>", "</section>")) | shown(lead)
    of_night = shown(between(day_page, "<h3>The night after</h3>", "</section>"))
    of_week = shown(page.text.partition('id="days"')[0])
    in_report = shown(doctor.get(reverse("trends:report", args=[patient.id])).text)
    heads = re.findall(NAME, between(page.text, 'id="days"', "</thead>"))
    cells = VALUE.findall(between(page.text.partition('id="days"')[2], f"/days/{day}/", "</tr>"))
    in_table = {key: (unescape(head), text) for head, (key, text) in zip(heads, cells, strict=True)}
    bundle = json.loads(doctor.get(reverse("trends:fhir", args=[patient.id])).content)
    in_fhir = {
        each["code"]["coding"][-1]["code"]: (each["code"]["text"], each["valueQuantity"]["value"])
        for each in (entry["resource"] for entry in bundle["entry"])
        if each.get("effectivePeriod", {}).get("start", "").startswith(day)
    }

    assert {*leads, *ALWAYS} <= shown(lead).keys() <= in_table.keys()
    first = shown(page.text.partition('id="more"')[0])
    assert set(ALWAYS) <= first.keys()
    assert max(len(each.keys() - set(POSTURE)) + 1 for each in (shown(lead), first)) <= 8
    assert page.text.count("data-chart=") <= 7

    assert len(TRIPS & of_week.keys()) <= 1
    first_panels = page.context["charts"].first_panels

    for key, measure in MEASURES.items():
        label, rows = Label(measure), tables[measure.nightly]
        cell = rows[day][key] if day in rows else ""
        value = float(cell) if cell else None
        expected = (measure.name, label.amount(value))
        on_page = of_night if measure.nightly else of_day
        if value and measure.shown >= Shown.DAY_PAGE:
            assert key in on_page
        assert on_page.get(key, expected) == in_table.get(key, expected) == expected
        assert shown(lead).get(key, expected) == expected
        if measure.shown < Shown.FHIR:
            continue
        whole = value is not None and rows[day].get("complete") != "false"
        assert in_fhir.get(key) == ((measure.name, value) if whole else None)
        if not any(float(row[key] or 0) for row in rows.values()) and key not in ALWAYS:
            continue

        charted = doctor.get(url, {"chart": key})
        data = chart_data(charted)
        at = (np.datetime64(day) - np.datetime64(data["first"])).astype(int)
        assert data["measures"][key]["values"][at] == value
        assert f'aria-label="{measure.name}, day by day"' in charted.text
        of_seven = summarised(measure, [rows[each] for each in map(str, week) if each in rows])
        if of_seven is not None:
            expected = (measure.name, label.amount(of_seven))
            assert shown(charted.text.partition('id="days"')[0])[key] == expected
            if key in of_week or key not in TRIPS:
                assert of_week[key] == in_report[key] == expected
        reference = [row for row in rows.values() if key in row.get("reference_for", "").split()]
        assert bool(reference) == bool(data["measures"][key]["usual"])
        if reference:
            (panel,) = (each for each in (*charted.context["chosen"], *first_panels) if each.measure == key)
            assert panel.figure.usual.median == pytest.approx(summarised(measure, reference), rel=1e-5)
            for piece in (piece for flag in patient.flags.ongoing() for piece in flag.pieces):
                if piece.measure == measure.series:
                    assert piece.usual.median == pytest.approx(panel.figure.usual.median, abs=1e-3)


def test_a_mark_follows_its_figure_everywhere(doctor, patient):
    live(patient, 20, 2, transitions=40)
    live(patient, 1, transitions=40, uncertain_s=20_000)
    day = ago(patient, 1)
    page = doctor.get(patient.get_absolute_url(), {"chart": "transitions"})
    others = [reverse("trends:day", args=[patient.id, day]), reverse("trends:report", args=[patient.id])]
    for response in (page, *map(doctor.get, others)):
        marked = set(re.findall(r'data-figure="(\w+)">[^<]*</span> <button[^>]*>in doubt<', response.text))
        assert ("transitions" in marked, "steps" in marked) == (True, False)
        assert "Posture or wear was in doubt for long enough" in text_of(response)
    assert list(chart_data(page)["measures"]["transitions"]["marked"]) == ["19"]
    assert "transitions:in_doubt" in downloaded(doctor, patient, "csv")[str(day)]["marks"].split()
    entries = doctor.get(reverse("trends:fhir", args=[patient.id])).json()["entry"]
    noted = [each["resource"] for each in entries if "note" in each["resource"]]
    assert {each["effectivePeriod"]["start"][:10] for each in noted} == {str(day)}


def test_a_measure_is_named_in_few_files():
    root = Path(__file__).parents[3]
    files = [
        path for top in ("analysis", "monitoring", "templates", "static") for path in (root / top).rglob("*")
    ]
    source = [
        path for path in files if path.suffix in (".py", ".html", ".js") and "migrations" not in path.parts
    ]
    assert len([path for path in source if "transfers" in path.read_text(encoding="utf-8").lower()]) <= 5
