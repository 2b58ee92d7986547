import re
import subprocess
import sys
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from monitoring.audit.models import Action, Entry
from monitoring.recordings.models import Recording, State
from tests.monitoring.cards import (
    TUMBLE,
    YESTERDAY,
    add_card,
    ambiguous_csv,
    assign,
    column,
    csv,
    cwa,
    fresh,
    run_worker,
    upload,
)
from tests.monitoring.reading import text_of

UPLOAD = "/upload/"


@pytest.fixture
def client(signed_in, staff):
    return signed_in(staff)


def test_the_form_works_without_scripts(client, patient, tmp_path):
    with csv(tmp_path / "a.csv", start=None).open("rb") as file:
        client.post(UPLOAD, {"patient": patient.id, "start": "2025-03-12T23:59", "files": file})
    run_worker()
    assert column(patient, "wear_s") == {12: 60, 13: 20}
    assert "2 days added." in text_of(client.get(UPLOAD))


def test_the_form_without_a_file_says_so(client, patient):
    assert "no sensor file" in text_of(client.post(UPLOAD, {"patient": patient.id}))


def test_a_link_chooses_the_resident_but_not_one_of_another_home(client, patient, other_patient):
    assert f'value="{patient.id}" selected' in client.get(UPLOAD, {"patient": patient.id}).text
    assert [client.get(UPLOAD, {"patient": given}).status_code for given in (other_patient.id, "x")] == [
        404,
        404,
    ]


def test_a_question_is_shown_with_its_preview_and_answered_on_the_page(client, patient, tmp_path):
    recording = upload(patient, ambiguous_csv(tmp_path / "a.csv"))
    page = text_of(client.get(UPLOAD))
    assert "04/03/2025 09:00:00.000" in page
    assert "Do not erase" in page
    url = reverse("recordings:answer", args=[recording.id])
    assert "Select a valid choice" in text_of(client.post(url, {"topic": "date_order", "answer": "ymd"}))
    client.post(url, {"topic": "start", "answer": "dmy"})
    assert fresh(recording).state == State.WAITING
    assert client.post(url, {"topic": "date_order", "answer": "dmy", "next": UPLOAD}).url == UPLOAD
    run_worker()
    assert list(column(patient, "steps")) == [4]


def test_a_question_about_another_resident_survives_their_erasure(client, patient, neighbour, tmp_path):
    assign(neighbour, 7)
    url = upload(patient, cwa(tmp_path / "a.cwa")).get_absolute_url()
    assert "Bernard Weiss, who has this sensor" in text_of(client.get(url))
    neighbour.delete()
    page = text_of(client.get(url))
    assert "Alice Moreau wore it" in page
    assert "Bernard" not in page


def test_a_finished_card_points_to_its_possible_fall(client, patient, tmp_path):
    upload(patient, cwa(tmp_path / "a.cwa", TUMBLE))
    assert "Check 1 possible fall" in text_of(client.get(UPLOAD))


def test_an_old_recording_does_not_tell_anybody_to_erase_a_card(client, patient):
    url = add_card(patient).get_absolute_url()
    assert "can be erased" in text_of(client.get(url))
    Recording.objects.update(created_at=timezone.now() - timedelta(days=5))
    assert "erase" not in text_of(client.get(url))


def test_results_that_need_something_come_first_and_only_three_are_unfolded(client, patient):
    batch = add_card(patient, name="sound.cwa", serial="0").batch
    for serial in range(1, 6):
        add_card(patient, name=f"{serial}.cwa", serial=str(serial), doubts={"short": "Short."}, batch=batch)
    add_card(patient, name="newest.cwa")
    results = re.findall(
        r'<details class="recording"[^>]*?( open)?>.*?(\w+)\.cwa', client.get(UPLOAD).text, re.DOTALL
    )
    assert [name for _, name in results] == ["1", "2", "3", "4", "5", "sound", "newest"]
    assert [name for unfolded, name in results if unfolded] == ["1", "2", "3"]


def test_a_long_wait_is_pointed_out(client, patient):
    an_hour_ago = timezone.now() - timedelta(hours=1)
    Recording.objects.create(
        home=patient.home, state=State.QUEUED, changed_at=an_hour_ago, due_at=timezone.now()
    )
    assert "longer than usual" in text_of(client.get(UPLOAD))


def test_every_page_opens_in_every_state_is_audited_and_is_closed_to_outsiders(
    client, signed_in, outsider, patient, tmp_path
):
    recording = upload(patient, cwa(tmp_path / "a.cwa", start=YESTERDAY))
    names = ["recording", "move", "clock", "reading", "ignore", "delete"]
    urls = [reverse(f"recordings:{name}", args=[recording.id]) for name in names]
    urls.append(reverse("recordings:patient", args=[patient.id]))
    stranger = signed_in(outsider)
    assert {(client.get(url).status_code, stranger.get(url).status_code) for url in urls} == {(200, 404)}
    assert Entry.objects.filter(action=Action.VIEW, patient_id=patient.id).count() == len(urls)
    assert "a.cwa" not in stranger.get(UPLOAD).text
    for state in State:
        Recording.objects.update(
            state=state, doubts={}, counted=False, patient=None, question={"topic": "rate_hz"}
        )
        assert str(state.label) in text_of(client.get(urls[0]))


def test_pages_make_as_many_queries_for_many_recordings_as_for_one(client, patient, neighbour, staff):
    def add(**same):
        common = {"home": patient.home, "patient": patient, "uploaded_by": staff, **same}
        asking = Recording.objects.create(
            state=State.WAITING, question={"topic": "whose"}, other_patient=neighbour, **common
        )
        Recording.objects.create(state=State.DUPLICATE, duplicate_of=asking, **common)
        return asking

    def counts():
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            yield len(queries)

    first = add()
    urls = [
        UPLOAD,
        first.get_absolute_url(),
        reverse("recordings:batch", args=[first.batch]),
        reverse("recordings:patient", args=[patient.id]),
    ]
    few = list(counts())
    for _ in range(3):
        add()
        add(batch=first.batch)
    assert list(counts()) == few


def test_a_web_process_loads_neither_the_pipeline_nor_numba():
    script = (
        "import sys, django; django.setup(); import monitoring.urls, monitoring.recordings.tasks;"
        "print([name for name in ('numba', 'scipy', 'polars', 'analysis.pipeline') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
