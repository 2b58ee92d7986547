import csv
import re
from codecs import BOM_UTF8
from html import unescape
from io import StringIO

import pytest
from django.urls import reverse

from tests.monitoring.cards import assign
from tests.monitoring.reading import text_of
from tests.monitoring.records import add_fall, noon


def test_the_log_and_its_csv_hold_the_same_falls_in_the_unit_of_their_day(
    home, patient, other_patient, signed_in, staff
):
    garden, patient.unit = home.units.create(name="Garden"), home.units.create(name="River")
    patient.archived = True
    patient.save()
    patient.moves.create(from_unit=garden, day=noon(patient, ago=5).date())
    old = add_fall(patient, ago=6, status="confirmed", place="bathroom", injury="minor", note="=1+1")
    new, dismissed = add_fall(patient, ago=5), add_fall(patient, ago=4, status="dismissed")
    add_fall(other_patient, ago=1)
    client, log, download = (
        signed_in(staff),
        *(reverse(f"falls:{to}", args=[home.id]) for to in ("log", "csv")),
    )

    def shown(**query):
        falls = list(client.get(log, query).context["page"])
        rows = csv.DictReader(StringIO(client.get(download, query).text))
        assert [row["date"] for row in rows] == [str(fall.date) for fall in falls]
        return falls

    assert shown() == [new, old]
    assert (shown(status="dismissed"), shown(first=new.date), shown(last=old.date)) == (
        [dismissed],
        [new],
        [old],
    )
    assert shown(unit=garden.id) == [old]
    (row,) = csv.DictReader(StringIO(client.get(download).text))
    told = ("time", "unit", "place", "injury", "hospital", "family", "note")
    assert [row[name] for name in told] == ["12:00", "Garden", "bathroom", "minor", "", "not_yet", "'=1+1"]
    assert "Enter a valid date" in text_of(client.get(download, {"first": "soon"}, follow=True))


def test_a_resident_with_no_unit_is_on_every_units_log_and_rounds(home, patient, signed_in, geriatrician):
    fall, client = add_fall(patient, ago=1), signed_in(geriatrician)
    assign(patient, 7)
    chosen = {"unit": home.units.create(name="Garden").id}
    page = client.get(reverse("falls:log", args=[home.id]), chosen)
    assert (list(page.context["page"]), "Alice Moreau No unit" in text_of(page)) == ([fall], True)
    for path in ("/todo/", "/residents/", reverse("recordings:round", args=[home.id])):
        assert "Alice Moreau" in client.get(path, chosen, follow=True).text, path


@pytest.mark.parametrize("route", ["falls:log", "privacy:audit"])
def test_a_pages_download_opens_in_excel_and_its_bare_address_is_plain(
    route, home, patient, signed_in, manager
):
    add_fall(patient, ago=1)
    client = signed_in(manager)
    link = re.search(r'href="([^"]*)">Download as CSV', client.get(reverse(route, args=[home.id])).text)[1]
    assert client.get(unescape(link)).getvalue().startswith(BOM_UTF8)
    assert client.get(link.partition("?")[0]).getvalue().startswith((b"date,", b"time,"))


def test_a_french_reader_downloads_the_same_csv(home, patient, signed_in, staff):
    add_fall(patient, ago=1, status="confirmed", place="bathroom", down_s=1200.4, got_up=True)
    client, (log, download) = (
        signed_in(staff),
        (reverse(f"falls:{to}", args=[home.id]) for to in ("log", "csv")),
    )
    english = client.get(download)
    staff.language = "fr"
    staff.save()
    assert "Salle de bains ou toilettes" in client.get(log).text
    french = client.get(download)
    assert (french.text, french["Content-Disposition"]) == (english.text, english["Content-Disposition"])
