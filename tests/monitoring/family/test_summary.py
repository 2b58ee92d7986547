from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import translation

from monitoring.accounts.models import Home
from monitoring.falls import reviews
from monitoring.trends import flags
from monitoring.trends.models import Flag
from monitoring.trends.refresh import refresh
from tests.monitoring.cards import fresh
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of
from tests.monitoring.records import USUAL_MINUTES, add_days, add_fall, noon
from tests.monitoring.trends.lives import ago, fall_ill, live, spelt

FOUR_WEEKS = USUAL_MINUTES * 4
COMFORT = ("as active as usual", "much as usual", "More walking", "More active", "much the same", "gone up")


@pytest.fixture
def open_summary(signed_in, relative, patient):
    client = signed_in(relative)
    return lambda **query: client.get(reverse("family:summary", args=[patient.id]), query)


@pytest.fixture
def read(open_summary):
    return lambda **query: text_of(open_summary(**query))


def _comforts(text):
    return any(words in text for words in COMFORT)


def test_a_usual_week_is_said_to_be_usual(patient, read):
    add_days(patient, FOUR_WEEKS)
    text = read()
    assert "About as active as usual. Walking About 40 min a day, much as usual." in text
    yesterday = patient.home.today() - timedelta(days=1)
    assert f"Last data: {yesterday.day} {yesterday:%B %Y}" in text


@pytest.mark.parametrize(
    ("week", "sentence"),
    [
        ([30] * 7, "About 30 min a day, which is less than the usual 40 min."),
        ([55] * 7, "More walking than usual."),
    ],
)
def test_a_week_is_compared_with_the_residents_own_usual(patient, read, week, sentence):
    add_days(patient, FOUR_WEEKS + week)
    assert sentence in read()


@pytest.mark.parametrize(
    ("days", "ago", "sentence"),
    [
        ([], 1, "There is no data yet."),
        (FOUR_WEEKS, 20, "There is no recent data."),
        (FOUR_WEEKS + [None] * 5 + [40] * 2, 1, "too little data"),
        (FOUR_WEEKS + [None] * 4 + [40] * 3, 1, "3 of these 7 days had enough data"),
        (FOUR_WEEKS * 3 + [None] * 3 + [40] * 4, 1, "4 of these 7 days had enough data"),
        (USUAL_MINUTES, 1, "too early to say"),
    ],
    ids=["none", "old", "two days", "three days", "four days", "no baseline"],
)
def test_missing_data_is_never_comfort(patient, read, days, ago, sentence):
    add_days(patient, days, ago=ago)
    text = read()
    assert sentence in text
    assert not _comforts(text)


def test_a_day_without_data_is_not_drawn_as_zero(patient, open_summary):
    add_days(patient, [*FOUR_WEEKS, 40, None, 0, 80])
    chart = open_summary().context["summary"].chart
    drawn = [(bar.figure, bar.height_pct) for bar in chart.bars[-4:]]
    assert drawn == [("40", 50), (None, 0), ("0", 0), ("80", 100)]
    assert (chart.usual.low, chart.usual.high) == ("38 min", "42 min")


@pytest.mark.parametrize(
    ("out_of_bed_s", "line", "figure"),
    [
        (8 * 3600, "Time out of bed About 8 h 00 min a day, much as usual.", "8.0"),
        (0, "Time spent moving About 20 min a day, much as usual.", "20"),
    ],
    ids=["wheelchair", "in bed"],
)
def test_somebody_who_does_not_walk_is_told_by_what_they_do(
    patient, open_summary, out_of_bed_s, line, figure
):
    add_days(patient, [0] * 35)
    patient.days.update(out_of_bed_s=out_of_bed_s, transfers=4 * bool(out_of_bed_s), moving_s=1200)
    refresh(patient)
    page = open_summary()
    assert f"About as active as usual. {line}" in text_of(page)
    assert "walking" not in text_of(page).lower()
    assert [bar.figure for bar in page.context["summary"].chart.bars] == [figure] * 7
    patient.days.filter(date__gte=noon(patient, ago=7).date()).update(moving_s=700)
    assert "a quieter week than usual" in text_of(open_summary())


def test_a_flag_is_told_only_once_shared_and_never_contradicted(patient, geriatrician, read):
    add_days(patient, FOUR_WEEKS)
    day = patient.home.today() - timedelta(days=3)
    flag = Flag.objects.create(patient=patient, kind="restless_nights", since=day, raised=day, until=day)
    text = read()
    assert "restless" not in text
    assert "About 40 min a day. The usual is 40 min." in text
    assert not _comforts(text)
    flags.share(flag, True, by=geriatrician)
    assert "has noticed more restless nights" in read()
    assert "as active as usual" not in read()


@pytest.mark.parametrize(
    ("status", "family", "ago", "shown", "comforts"),
    [
        ("confirmed", "told", 1, True, False),
        ("confirmed", "told", 30, True, True),
        ("confirmed", "told", 31, False, True),
        ("confirmed", "not_yet", 1, False, False),
        ("confirmed", "not_yet", 60, False, False),
        ("confirmed", "nobody", 20, False, False),
        ("possible", "not_yet", 20, False, False),
        ("possible", "not_yet", 60, False, False),
        ("dismissed", "told", 1, False, True),
    ],
)
def test_a_fall_is_shown_for_30_days_once_the_family_is_told(
    patient, read, status, family, ago, shown, comforts
):
    add_days(patient, FOUR_WEEKS * 3, ago=3)
    outcome = {"place": "bedroom", "injury": "minor", "hospital": "seen", "note": "Found by the bed"}
    add_fall(patient, ago=ago, status=status, family=family, **outcome)
    text = read()
    told = "A fall in their room. They had a minor injury. They were seen at hospital, and came back."
    assert (told in text, "a fall" in text.lower(), _comforts(text)) == (shown, shown, comforts)
    assert "by the bed" not in text


def test_a_fall_that_relatives_saw_before_outcomes_were_recorded_stays_shown(patient, read):
    add_fall(patient, ago=8, status="confirmed", family="not_asked")
    assert "A fall was confirmed by the care team." in read()


def test_a_stay_in_hospital_is_told_in_place_of_missing_data_or_comfort(patient, read):
    add_days(patient, FOUR_WEEKS * 3, ago=4)
    stay = patient.stays_away.create(start=noon(patient, ago=3).date())
    text = read()
    assert f"In hospital since {stay.start:%A} {stay.start.day} {stay.start:%B}." in text
    assert not _comforts(text)
    patient.stays_away.update(end=patient.home.today())
    text = read()
    assert "In hospital from" in text
    assert not _comforts(text)


def test_relatives_are_given_a_number_to_call(patient, home, open_summary):
    Home.objects.update(contact_name="The nurse in charge", contact_phone="01 99 00 12 34")
    page = open_summary()
    assert "Whom to contact The nurse in charge Call 01 99 00 12 34" in text_of(page)
    assert 'href="tel:0199001234"' in page.text


def test_earlier_weeks_lead_back_to_the_first_and_forward_to_the_last(patient, open_summary):
    add_days(patient, [10] * 7 + [20] * 7 + [30] * 7)
    weeks = [open_summary().context["summary"]]
    while weeks[-1].earlier:
        weeks.append(open_summary(until=weeks[-1].earlier).context["summary"])
    assert [week.chart.bars[0].figure for week in weeks] == ["30", "20", "10"]
    assert open_summary(until=weeks[1].later).context["summary"].latest


@pytest.mark.parametrize("until", ["0001-01-01", "9999-12-31", "soon"])
def test_an_impossible_week_shows_the_latest(patient, open_summary, until):
    add_days(patient, USUAL_MINUTES)
    assert open_summary(until=until).context["summary"].latest


def test_the_newest_message_is_shown_and_clinical_notes_are_not(patient, geriatrician, signed_in, read):
    patient.notes.create(author=geriatrician, start=patient.home.today(), text="Suspected infection")
    client = signed_in(geriatrician)
    for text in ("She had a quiet week.", "She enjoyed the concert."):
        client.post(reverse("family:manage", args=[patient.id]), {"text": text})
    assert "She enjoyed the concert. Grace Okafor" in read()
    assert "infection" not in read()
    client.post(reverse("family:remove_message", args=[patient.care_messages.latest("written_at").id]))
    assert "She had a quiet week." in read()


def test_care_staff_post_and_withdraw_a_message_but_invite_nobody(patient, staff, signed_in, read):
    client, url = signed_in(staff), reverse("family:manage", args=[patient.id])
    for _ in range(2):
        page = client.post(url, {"text": "She enjoyed the concert."}, follow=True)
    assert ("enjoyed the concert" in read(), "Invite" in page.text, "Revoke" in page.text) == (
        True,
        False,
        False,
    )
    form_in(page, reverse("family:remove_message", args=[patient.care_messages.get().id])).send()
    assert "concert" not in read()


def test_falls_that_are_untold_do_not_reword_a_shared_flag(patient, geriatrician, read):
    live(patient, 70, 11)
    live(patient, 10, night_exits=5)
    flags.share(patient.flags.get(), True, by=geriatrician)
    for days in (13, 12):
        reviews.report(patient, noon(patient, ago=days), by=geriatrician)
    text = read()
    assert f"more restless nights since about {spelt(ago(patient, 10))}." in text
    assert "falls" not in text.lower()


def test_what_is_new_about_a_shared_flag_waits_to_be_shared(patient, geriatrician, signed_in, read):
    doctor, flag = signed_in(geriatrician), fall_ill(patient)
    first, moved = (f"than usual since {spelt(ago(patient, days))}." for days in (7, 10))

    def opened():
        return form_in(doctor.get(flag.get_absolute_url()), reverse("trends:share", args=[flag.id]))

    opened().send(shared="yes")
    live(patient, 10, 8, share=0.4)
    stale = opened()
    assert (first in read(), moved in text_of(doctor.get(flag.get_absolute_url()))) == (True, True)
    live(patient, 12, 11, share=0.4)
    stale.send(shared="yes")
    assert first in read()
    opened().send(shared="yes")
    assert f"than usual since {spelt(ago(patient, 12))}." in read()


def test_a_shared_sentence_keeps_its_words_and_in_another_language_its_meaning(patient, geriatrician):
    flag = fall_ill(patient)
    flags.share(flag, True, by=geriatrician)
    said = flag.shared_sentence
    Flag.objects.update(
        kind="slower_walking", shared_as=flag.shared_as | {"text": "Ses mots.", "language": "fr"}
    )
    assert fresh(flag).shared_sentence == said
    Flag.objects.update(
        shared_as=flag.shared_as | {"text": "Older words.", "language": translation.get_language()}
    )
    assert fresh(flag).shared_sentence == "Older words."


def test_a_serious_fall_holds_back_the_last_message_and_the_stay_until_it_is_told(patient, staff, read):
    add_days(patient, FOUR_WEEKS * 3, ago=4)
    patient.care_messages.create(author=staff, text="A lovely week.", written_at=noon(patient, ago=5))
    fall = add_fall(patient, ago=3, status="confirmed", injury="serious", hospital="admitted")
    patient.stays_away.create(start=fall.date)
    for text in (read(), read(until=ago(patient, 5))):
        assert not any(words in text for words in ("lovely", "hospital", "away", "A fall"))
    assert not _comforts(read())
    patient.care_messages.create(author=staff, text="Please call us.")
    assert "Please call us." in read()
    reviews.mark_family_told(fall, by=staff)
    assert "In hospital since" in read()


def test_an_old_fall_is_shown_from_when_the_family_is_told(patient, staff, read):
    add_days(patient, FOUR_WEEKS * 3)
    reviews.mark_family_told(add_fall(patient, ago=45, status="confirmed", place="bedroom"), by=staff)
    assert f"{spelt(ago(patient, 45))}. A fall in their room." in read()
    patient.falls.update(told_at=noon(patient, ago=31))
    assert "A fall" not in read()


@pytest.mark.parametrize(
    ("transfers", "sentence"),
    [(0, "Peu ou pas du tout"), (1, "Environ une fois par jour"), (2, "Environ 2 fois par jour")],
)
def test_a_french_home_tells_its_relatives_in_french(home, patient, read, transfers, sentence):
    home.language = "fr"
    home.save()
    add_days(patient, [0] * 35)
    patient.days.update(out_of_bed_s=8.5 * 3600, transfers=transfers, moving_s=1200)
    refresh(patient)
    text = read()
    assert "Environ 8 h 30 min par jour, à peu près comme" in text
    assert sentence in text
    assert "8,5 heures" in text
