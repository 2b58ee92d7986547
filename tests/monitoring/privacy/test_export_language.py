import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from tests.monitoring.people import speaking
from tests.monitoring.records import add_fall
from tests.monitoring.trends.lives import fall_ill


@pytest.mark.parametrize("route", ["privacy:export", "privacy:export_home"])
def test_a_french_manager_downloads_what_an_english_one_does(signed_in, manager, patient, route):
    fall_ill(patient)
    add_fall(patient, ago=2)
    url = reverse(route, args=[patient.id if route == "privacy:export" else patient.home_id])

    def files_in(language):
        response = signed_in(speaking(language, manager)).post(url, {"content": "identified"})
        with ZipFile(BytesIO(response.getvalue())) as zipped:
            files = {name: zipped.read(name).decode() for name in zipped.namelist()}
        return files | {"README.txt": re.sub(r"on .* UTC", "", files["README.txt"])}

    english, french = files_in("en-gb"), files_in("fr")
    # Each download of a record adds a line to it.
    english.pop("tables/audit.entry.json", None)
    if lines := french.pop("tables/audit.entry.json", None):
        assert lines.count('"what": "Exported the whole record"') == 2
    assert french == english
