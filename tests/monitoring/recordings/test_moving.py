"""Moving a card through its pages: what goes along, what clashes, and whose fall it was."""

from datetime import timedelta

import pytest
from django.urls import reverse

from monitoring.falls import reviews
from monitoring.falls.models import Fall, Status
from monitoring.history.models import Version
from monitoring.recordings import corrections
from monitoring.recordings.models import Recording, State
from tests.monitoring.cards import (
    HOUR,
    MONDAY,
    STROLL,
    TUMBLE,
    column,
    cut_off,
    cwa,
    days_of,
    fresh,
    run_worker,
    store,
    timeline,
    upload,
    upload_all,
)
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of


@pytest.fixture
def client(signed_in, staff):
    return signed_in(staff)


@pytest.fixture
def ask(client, neighbour):
    """Chooses the neighbour. Gives the page's words, and a function that sends its form with answers."""

    def preview(recording):
        page = form_in(client.get(reverse("recordings:move", args=[recording.id]))).send(patient=neighbour.id)
        return text_of(page), form_in(page).send

    return preview


def of_sensor(recording, serial):
    Recording.objects.filter(id=recording.id).update(serial=serial)
    return fresh(recording)


def test_nothing_moves_until_its_plan_has_been_seen(ask, patient, neighbour):
    words, send = ask(store(patient, days_of(2, [HOUR])))
    assert "Its 2 days move" in words
    assert "1 fall that nobody has confirmed moves with it. No card of Bernard Weiss clashes" in words
    assert (patient.days.count(), neighbour.days.count()) == (2, 0)
    send()
    assert (patient.days.count(), neighbour.days.count(), neighbour.falls.count()) == (0, 2, 1)


@pytest.mark.parametrize("chosen", ["whole", "cut off"])
def test_the_cut_off_twin_goes_along(ask, patient, neighbour, tmp_path, chosen):
    whole = cwa(tmp_path / "whole.cwa")
    copies = {
        "cut off": upload(patient, cut_off(whole, 0.6, tmp_path / "cut.cwa")),
        "whole": upload(patient, whole),
    }
    words, send = ask(copies[chosen])
    assert ("cut.cwa from sensor 7" in words, "whole.cwa from sensor 7" in words) == (True, True)
    send()
    assert (patient.days.count(), column(neighbour, "wear_s")) == (0, {10: pytest.approx(80, abs=1)})


def test_a_longer_copy_that_stays_behind_no_longer_counts_the_time_that_moved(ask, patient, neighbour):
    first = of_sensor(store(patient, days_of(1)), "7")
    of_sensor(store(patient, days_of(3)), "7")
    ask(first)[1](along=[])
    assert (column(patient, "steps"), column(neighbour, "steps")) == ({11: 3600, 12: 3600}, {10: 3600})


def test_the_other_runs_of_the_card_go_along(ask, patient, neighbour, tmp_path):
    cwa(tmp_path / "card/monday.cwa")
    cwa(tmp_path / "card/friday.cwa", start=MONDAY + timedelta(days=4))
    ask(upload_all(patient, tmp_path / "card")[0])[1]()
    assert (patient.days.count(), sorted(column(neighbour, "steps"))) == (0, [10, 14])


@pytest.fixture(params=["with serial numbers", "without"])
def clashing(request, patient, neighbour):
    """The card to move has 3,600 steps on each of two days. The neighbour's own has 600 on the second."""
    own = store(neighbour, timeline(("flat", 600), ("sit", 24 * HOUR - 600)), MONDAY + timedelta(days=1))
    moved = store(patient, days_of(2))
    return (moved, own) if request.param == "without" else (of_sensor(moved, "7"), of_sensor(own, "8"))


@pytest.mark.parametrize(
    ("answer", "firsts", "neighbours"),
    [
        ("keep_theirs", {}, {10: 3600, 11: 600}),
        ("use_moved", {}, {10: 3600, 11: 3600}),
        ("exchange", {11: 600}, {10: 3600, 11: 3600}),
    ],
)
def test_the_new_residents_own_card_is_not_displaced_unasked(
    ask, clashing, patient, neighbour, answer, firsts, neighbours
):
    words, send = ask(clashing[0])
    assert "Bernard Weiss already has a card for this time" in words
    assert "Say which card shows that time." in text_of(send())
    assert column(neighbour, "steps") == {11: 600}
    send(clash=answer)
    assert (column(patient, "steps"), column(neighbour, "steps")) == (firsts, neighbours)


@pytest.mark.parametrize("undone", ["moved back", "deleted"])
def test_a_displaced_card_counts_again_when_the_other_goes(ask, clashing, patient, neighbour, undone):
    moved = clashing[0]
    ask(moved)[1](clash="use_moved")
    if undone == "deleted":
        corrections.delete(moved, by=None)
    else:
        corrections.move(moved, patient, by=None)
    assert column(neighbour, "steps") == {11: 600}


@pytest.fixture
def injury(patient, staff):
    fall = store(patient, days_of(1, [14 * HOUR])).falls.get()
    outcome = reviews.Outcome("bedroom", "serious", "admitted", "told")
    reviews.confirm(fall, by=staff, note="Broke her hip", outcome=outcome)
    return fall


def falls_of(patient):
    return list(patient.falls.values_list("status", "injury", "note", "family"))


def test_a_confirmed_injury_moves_only_if_somebody_says_so(ask, injury, patient, neighbour):
    words, send = ask(injury.recording)
    assert "Whose fall was it on 10 March 2025, 14:00?" in words
    assert "Serious injury · Admitted to hospital · Broke her hip" in words
    assert "Say whose fall it was." in text_of(send())
    assert not neighbour.days.exists()
    send(**{f"fall-{injury.id}": "moves"})
    assert (falls_of(patient), falls_of(neighbour)) == (
        [],
        [("confirmed", "serious", "Broke her hip", "not_yet")],
    )
    assert {version.patient for version in Version.objects.filter(row_id=injury.id)} == {neighbour}


def test_an_injury_that_stays_keeps_all_that_was_written_and_finds_the_right_card(
    ask, injury, patient, neighbour
):
    ask(injury.recording)[1](**{f"fall-{injury.id}": "stays"})
    assert falls_of(neighbour) == [("possible", "", "", "not_yet")]
    right = store(patient, days_of(1, [14 * HOUR + 300]))
    assert falls_of(patient) == [("confirmed", "serious", "Broke her hip", "told")]
    assert fresh(injury).recording == right


def test_a_fall_that_was_confirmed_while_the_page_was_open_stops_the_move(ask, patient, staff):
    recording = store(patient, days_of(1, [HOUR]))
    _, send = ask(recording)
    reviews.confirm(Fall.objects.get(), by=staff)
    words = text_of(send())
    assert ("nothing was moved" in words, "Whose fall was it" in words) == (True, True)
    assert fresh(recording).patient == patient


def test_taking_over_a_file_at_its_upload_asks_about_its_falls_too(
    client, ask, patient, neighbour, staff, tmp_path
):
    card = cwa(tmp_path / "a.cwa", TUMBLE)
    first = upload(patient, card)
    second = upload(neighbour, card)
    reviews.confirm(fall := first.falls.get(), by=staff)
    corrections.answer(second, "same_file", "take_over", by=None)  # from a page that was already open
    run_worker()
    assert (fresh(first).patient, fresh(second).state) == (patient, State.WAITING)
    link = f"{reverse('recordings:move', args=[first.id])}?patient={neighbour.id}"
    assert link in client.get(second.get_absolute_url()).text
    assert "Whose fall was it" in text_of(client.get(link))
    ask(first)[1](**{f"fall-{fall.id}": "stays"})
    run_worker()
    assert (fresh(second).state, patient.falls.get().status) == (State.DUPLICATE, Status.CONFIRMED)


def test_a_thigh_recording_is_offered_but_not_ticked(ask, patient, neighbour, tmp_path):
    thigh = upload(patient, cwa(tmp_path / "thigh.cwa", STROLL, serial=8, thigh=True))
    words, send = ask(upload(patient, cwa(tmp_path / "a.cwa")))
    assert "thigh.cwa from sensor 8" in words
    send()
    run_worker()
    assert (fresh(thigh).patient, neighbour.recordings.get().thigh) == (patient, None)
