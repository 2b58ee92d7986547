from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from monitoring.audit.models import Entry
from monitoring.falls import reviews
from monitoring.falls.models import Fall, Status
from monitoring.falls.trace import trace_of
from tests.monitoring.cards import HOUR, column, days_of, fresh, store
from tests.monitoring.reading import text_of

OUTCOME = {"place": "bathroom", "injury": "minor", "hospital": "no", "family": "not_yet"}


@pytest.fixture
def fall(patient):
    return store(patient, days_of(2, [14 * HOUR])).falls.get()


@pytest.fixture
def client(signed_in, staff):
    return signed_in(staff)


def url(name, row):
    return reverse(f"falls:{name}", args=[row.id])


def test_a_fall_is_told_in_words_and_said_once_to_be_no_alarm(client, fall):
    page = text_of(client.get(url("fall", fall)))
    assert "Monday 10 March 2025, 14:00 Possible fall Just before it: sitting" in page
    assert "An impact of 3.2 g. Upright again after 2 min." in page
    assert page.count("not an alarm") == 1


def test_a_review_is_recorded_with_its_author_and_can_be_changed(client, fall, staff):
    response = client.post(url("confirm", fall), OUTCOME | {"note": "<b>Slipped</b>", "next": "/todo/"})
    assert response.url == "/todo/"
    page = client.get(url("fall", fall))
    assert "Confirmed by Sam Patel" in text_of(page)
    assert "<b>Slipped" not in page.text
    client.post(url("dismiss", fall))
    assert (fresh(fall).status, fresh(fall).note) == (Status.DISMISSED, "<b>Slipped</b>")
    assert {"Confirmed a fall", "Viewed a fall", "Dismissed a fall"} <= {
        each.what for each in Entry.objects.all()
    }


@pytest.mark.parametrize(
    "target", ["https://elsewhere.example/", "//elsewhere.example", "/\\elsewhere.example", "x"]
)
def test_a_review_returns_only_to_a_page_of_ours(client, fall, target):
    assert client.post(url("confirm", fall), OUTCOME | {"next": target}).url == url("fall", fall)


def test_a_fall_is_not_confirmed_without_its_outcome(client, fall):
    assert "Slipped" in client.post(url("confirm", fall), {"note": "Slipped"}).text
    client.post(url("told", fall))
    assert (fresh(fall).status, fresh(fall).family) == (Status.POSSIBLE, "not_yet")


def test_whoever_first_says_that_the_family_was_told_is_kept(client, fall, staff, signed_in, manager):
    client.post(url("confirm", fall), OUTCOME)
    assert "Bathroom or toilet · Minor injury · Did not go" in text_of(client.get(url("fall", fall)))
    assert not Fall.objects.shown_to_family().exists()
    for person in (client, signed_in(manager)):
        person.post(url("told", fall), {"version": fresh(fall).version})
    assert Fall.objects.shown_to_family().get().told_by == staff
    client.post(url("confirm", fall), OUTCOME | {"injury": "serious"})
    assert Fall.objects.family_to_tell().get().told_by is None


def test_an_admission_leads_on_to_the_stay_away_unless_it_is_recorded(client, fall, patient):
    admitted = OUTCOME | {"hospital": "admitted", "next": "/todo/"}
    offer = client.post(url("confirm", fall), admitted).url
    assert 'value="2025-03-10"' in client.get(offer).text
    assert client.post(offer, {"reason": "hospital", "start": "2025-03-10"}).url == "/todo/"
    assert client.post(url("confirm", fall), admitted).url == "/todo/"


def test_a_note_that_is_too_long_is_handed_back_and_nothing_is_reviewed(client, fall):
    assert "x" * 2001 in client.post(url("confirm", fall), OUTCOME | {"note": "x" * 2001}).text
    assert fresh(fall).status == Status.POSSIBLE


def test_a_missed_fall_is_added_on_the_homes_clock_and_counts(client, fall, patient):
    client.post(url("add", patient), OUTCOME | {"date": "2025-03-11", "time": "00:30"})
    added = patient.falls.confirmed().get()
    assert added.occurred_at == datetime(2025, 3, 10, 23, 30, tzinfo=UTC)
    assert column(patient, "falls") == {10: 1, 11: 1}
    assert "Added by hand" in text_of(client.get(url("fall", added)))


def test_a_fall_in_the_hour_that_repeats_can_be_added_but_not_one_in_the_future(client, patient):
    assert "not come yet" in text_of(
        client.post(url("add", patient), OUTCOME | {"date": "2999-01-01", "time": "10:00"})
    )
    client.post(url("add", patient), OUTCOME | {"date": "2025-10-26", "time": "02:30"})
    assert patient.falls.get().occurred_at == datetime(2025, 10, 26, 0, 30, tzinfo=UTC)
    assert not patient.days.exists()


def test_outsiders_reach_no_fall(signed_in, outsider, fall, patient):
    stranger = signed_in(outsider)
    seen = [stranger.get(each) for each in (url("fall", fall), url("patient", patient), url("add", patient))]
    done = [stranger.post(url(name, fall)) for name in ("confirm", "dismiss")]
    assert {response.status_code for response in seen + done} == {404}


def test_the_list_makes_as_many_queries_for_many_falls_as_for_one(client, fall, patient, staff):
    def count():
        with CaptureQueriesContext(connection) as queries:
            client.get(url("patient", patient))
        return len(queries)

    one = count()
    for day in range(1, 5):
        reviews.report(patient, datetime(2025, 2, day, tzinfo=UTC), by=staff)
    assert count() == one


def test_the_trace_goes_from_upright_to_lying_at_the_impact(fall):
    trace = trace_of(fall.signal, fall.peak_g)
    lean = trace.lean.split()
    assert (lean[0], lean[-1]) == ("0.00,0.0", f"100.00,{trace.lying_y:.1f}")
    assert (round(trace.impact_x / 10), trace.top_g, trace.rest_y) == (5, 4, 75)
    assert trace_of({}, None) is None
