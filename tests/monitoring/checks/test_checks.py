import html
import re
import uuid
from datetime import datetime, time, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.timeline.storage import to_bytes
from monitoring.accounts.models import Home
from monitoring.checks.agreement import disagreements
from monitoring.checks.models import Check, Comparison
from monitoring.privacy import whole_record
from monitoring.recordings import corrections
from monitoring.recordings.days.derive import derive_days
from monitoring.recordings.models import StoredTimeline
from tests.monitoring.cards import HOUR, PARIS, paris, store, timeline
from tests.monitoring.forms import form_in, forms_in
from tests.monitoring.reading import text_of

NINE = datetime.combine(datetime.now().date() - timedelta(days=3), time(9))
WALK_AT_TEN = timeline(("sit", HOUR), ("flat", 40), ("sit", HOUR), ("lie", HOUR))
COUNTED = {"kind": "walk", "duration_s": 40, "steps": 42, "distance_m": 20}


@pytest.fixture
def client(signed_in, staff):
    return signed_in(staff)


@pytest.fixture
def send(client, patient):
    """As the page's script does, for a moment so many seconds after nine."""

    def post(after_s, **fields):
        fields = {"id": uuid.uuid4(), "at": paris(NINE + timedelta(seconds=after_s)).isoformat(), **fields}
        return client.post(
            reverse("checks:bedside", args=[patient.id]), fields, HTTP_ACCEPT="application/json"
        )

    return post


@pytest.fixture
def listed(client, patient):
    return lambda: client.get(reverse("checks:patient", args=[patient.id]))


def test_a_counted_walk_waits_for_its_card_and_then_corrects_its_clock(send, listed, client, patient):
    send(HOUR - 180, **COUNTED)
    assert "42 steps · 40.0 s · 0.50 m/s Waiting for the card" in text_of(listed())
    card = store(patient, WALK_AT_TEN, NINE)
    page = listed()
    assert "42 steps · 40.0 s · 0.50 m/s 40 steps · 40.0 s Agrees" in text_of(page)
    assert "3 min 00 s ahead" in text_of(page)
    (offer,) = [form for form in forms_in(page) if form.action.endswith("/clock/")]
    for _twice in range(2):
        client.post(offer.action, dict(offer))
    card.refresh_from_db()
    assert card.start == paris(NINE - timedelta(minutes=3))
    assert "ahead" not in text_of(listed())
    day = text_of(client.get(reverse("trends:day", args=[patient.id, NINE.date()])))
    assert "Start Seconds Steps Speed (m/s) 09:57:00 40 40" in day
    assert "40 steps · 40.0 s Agrees" in day


def test_a_walk_that_the_sensor_did_not_find_is_a_miss_and_speaks_against_steps(send, listed, patient):
    store(patient, WALK_AT_TEN, NINE)
    send(600, **COUNTED)
    assert "Missed: no walk was found near this time Disagrees" in text_of(listed())
    assert set(disagreements(patient)) == {"steps"}


@pytest.mark.parametrize(
    ("checks", "why", "figures"),
    [
        ({600: COUNTED}, "missed or miscounted the last walk", {"steps", "walk_s"}),
        (
            {hours * HOUR: {"kind": "seen", "posture": "chair"} for hours in (2.3, 2.7)},
            "not the one seen in 2 of the last 2 sightings",
            {"lie_s", "daytime_lie_s", "out_of_bed_s", "sit_s"},
        ),
    ],
    ids=["walk", "sightings"],
)
def test_checks_that_disagree_offer_the_geriatrician_a_form_with_their_figures(
    send, patient, signed_in, geriatrician, checks, why, figures
):
    doctor = signed_in(geriatrician)
    store(patient, WALK_AT_TEN, NINE)
    assert why not in text_of(doctor.get(patient.get_absolute_url()))
    for after_s, fields in checks.items():
        send(after_s, **fields)

    page = doctor.get(patient.get_absolute_url())
    assert why in text_of(page)
    (link,) = re.findall(r'href="([^"]*)">Do not trust this figure<', page.text)
    offered = doctor.get(html.unescape(link))
    ticked = re.findall(r'name="measures" value="(\w+)"[^>]* checked', offered.text)
    assert set(ticked) == figures

    form_in(offered).send(measures=ticked, reason="The checks disagree.")
    assert set(patient.distrusts.get().measures) == figures
    assert why not in text_of(doctor.get(patient.get_absolute_url()))


def test_a_sighting_teaches_but_is_scored_against_the_untaught_answer(send, listed, patient):
    card = store(patient, WALK_AT_TEN, NINE)
    send(2.5 * HOUR, kind="seen", posture="chair")
    assert patient.sightings.get().place == "chair"
    taught = timeline(("sit", HOUR), ("flat", 40), ("sit", 2 * HOUR))
    StoredTimeline.objects.update(data=to_bytes(taught), untaught=to_bytes(WALK_AT_TEN))
    derive_days(patient.id, [card.span])
    assert "In a chair In bed Disagrees" in text_of(listed())
    assert disagreements(patient) == {}


def test_a_comparison_goes_with_its_card_or_with_time_left_out(send, listed, patient, home):
    send(HOUR, **COUNTED)
    card = store(patient, WALK_AT_TEN, NINE)
    corrections.ignore(card, paris(NINE), paris(NINE + timedelta(hours=2)), by=None)
    assert "no signal for this time" in text_of(listed())
    corrections.move(card, home.patients.create(code="R2"), by=None)
    assert "Waiting for the card" in text_of(listed())


def test_an_entry_sent_again_is_saved_once_and_stays_removed(send, client, patient):
    entry = {"id": uuid.uuid4(), "kind": "seen", "posture": "bed"}
    assert [send(0, **entry).status_code for _twice in range(2)] == [200, 200]
    check = Check.objects.get()
    client.post(reverse("checks:remove", args=[check.id]), {"version": check.version})
    assert send(0, **entry).status_code == 200
    assert not Check.objects.exists()
    assert not patient.sightings.exists()


def test_a_changed_time_is_compared_and_taught_again(send, client, patient):
    store(patient, WALK_AT_TEN, NINE)
    send(600, kind="seen", posture="bed")
    check, later = Check.objects.get(), NINE + timedelta(hours=2.5)
    sent = {"version": check.version, "kind": "seen", "posture": "bed", "at": later.isoformat()}
    client.post(reverse("checks:change", args=[check.id]), sent)
    assert (Check.objects.get().timing, Comparison.objects.get().posture) == ("typed", "bed")
    assert patient.sightings.get().start < paris(later) < patient.sightings.get().end


def test_impossible_entries_get_a_message_beside_their_field(send):
    for fields, name, words in [
        ({"at": (timezone.now() + timedelta(hours=1)).isoformat()}, "at", "has not come yet"),
        ({"duration_s": 60, "steps": 900}, "steps", "900 steps a minute"),
        ({"steps": 10**30}, "steps", "nobody walks so fast"),
        ({"steps": ""}, "steps", "Enter the steps"),
        ({"duration_s": 0}, "duration_s", "between"),
        ({"duration_s": "nan"}, "duration_s", "Enter a number"),
        ({"distance_m": 200}, "distance_m", "so far"),
        ({"steps": 10}, "steps", "Count both feet"),
        ({"kind": "seen"}, "posture", "Say what you saw"),
    ]:
        assert words in send(0, **COUNTED | fields).json()["errors"][name][0]
    assert not Check.objects.exists()


def test_a_typed_time_follows_a_corrected_time_zone_and_a_tapped_one_does_not(send, client, patient, home):
    send(0, **COUNTED)
    typed = {"id": uuid.uuid4(), "kind": "walk_4m", "duration_s": 8, "at": NINE.isoformat()}
    client.post(reverse("checks:add", args=[patient.id]), typed)
    home.time_zone = "Europe/London"
    home.save()
    hours = {each.kind: each.at.astimezone(PARIS).hour for each in Check.objects.all()}
    assert hours == {"walk": 9, "walk_4m": 10}
    assert Check.objects.get(kind="walk_4m").speed_mps == 0.5


def test_the_home_reads_its_agreement_by_aid_once_there_are_enough_checks(send, client, patient, home):
    def page():
        return text_of(client.get(reverse("checks:home", args=[home.id])))

    patient.walking_aid = "rollator"
    patient.save()
    spells = [spell for steps in (45, 50, 55, 40, 35) for spell in (("flat", steps), ("sit", HOUR - steps))]
    store(patient, timeline(*spells), NINE)
    for hour in range(5):
        assert "too few checks to tell" in page()
        send(hour * HOUR, kind="walk", duration_s=50, steps=50)
    # -10, 0, 10, -20 and -30%: the mean is -10, and the variance 1,000 / 4.
    assert "In 5 counted walks the sensor found 90% of the steps on average, give or take 16%" in page()
    assert "Rollator 5 \N{EN DASH} 0 of 5 \N{MINUS SIGN}10 ± 16% (5 walks)" in page()
    assert len(whole_record.tables(patient)["checks.comparison"]) == 5
    whole_record.erase(patient, by=None)
    assert not Check.objects.exists()


def test_a_check_is_typed_shown_and_changed_with_decimal_commas(send, listed, client):
    Home.objects.update(language="fr")
    send(0, kind="walk", duration_s="12,5", steps="20", distance_m="7,5")
    assert "20 pas · 12,5 s · 0,60 m/s" in text_of(listed())
    change = reverse("checks:change", args=[Check.objects.get().id])
    (form,) = [form for form in forms_in(client.get(change)) if "duration_s" in dict(form)]
    assert (dict(form)["duration_s"], dict(form)["distance_m"]) == ("12,5", "7,5")
    client.post(change, dict(form) | {"steps": "21"})
    assert Check.objects.values_list("duration_s", "steps", "distance_m").get() == (12.5, 21, 7.5)
