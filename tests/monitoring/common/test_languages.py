"""Stored messages, dates and typed numbers in each language."""

import json
import pickle
from datetime import date, datetime

import pytest
from django.apps import apps
from django.db import transaction
from django.forms import ValidationError
from django.utils import translation

from analysis.messages import Message, Phrase, sentences
from monitoring.audit.models import Entry
from monitoring.common import wording
from monitoring.common.dates import date_words
from monitoring.common.numbers import DecimalNumberField, WholeNumberField
from monitoring.common.templatetags.display import number
from monitoring.common.wording import worded
from monitoring.operations.backup import rows

LOST = Phrase("test.lost", "{count} block at {rate:.1f} Hz", "{count} blocks at {rate:.1f} Hz")
SEEN = Phrase("test.seen", "{names:or}; {lost:duration}; {day:date}; {at:moment}; {rows:,}; {more}")


@pytest.fixture(autouse=True)
def _phrases(monkeypatch):
    for each in (LOST, SEEN):
        monkeypatch.setitem(wording.phrases(), each.code, each)


def in_french(function, *args):
    with translation.override("fr"):
        return " ".join(function(*args).split())


def seen():
    when = {"day": date(2026, 4, 1), "at": datetime(2026, 8, 9, 14, 5)}
    return SEEN(names=["a.1", "{b}", "c"], lost=3900, rows=12345, more=LOST(count=2, rate=12.5), **when)


def test_a_message_is_english_as_a_string_and_is_worded_for_its_reader():
    assert (
        seen() == "a.1, {b} or c; 1 h 05 min; 1 April 2026; 9 August 2026, 14:05; 12,345; 2 blocks at 12.5 Hz"
    )
    assert worded(seen()) == seen() == json.loads(json.dumps(seen()))
    assert in_french(worded, pickle.loads(pickle.dumps(seen()))) == (
        "a.1, {b} ou c; 1 h 05 min; 1er avril 2026; 9 août 2026 à 14:05; 12 345; 2 blocks at 12,5 Hz"
    )


@pytest.mark.parametrize(("code", "values"), [("test.unknown", {}), (LOST.code, {"blocks": 2})])
def test_a_message_that_this_release_cannot_word_keeps_its_english(code, values):
    assert in_french(worded, sentences(Message("As it was said.", code, values), "Plain.")) == (
        "As it was said. Plain."
    )


def test_a_stored_message_keeps_its_values_through_a_backup(home):
    with transaction.atomic():
        for what in (seen(), "Written by 0.2.0", '{"code": "x", "values": {}, "text": ""}'):
            Entry.objects.create(home_id=home.id, action="view", what=what)
        lines = [line.decode() for line in rows.dump(apps)]
        transaction.set_rollback(True)
    start = next(at for at, line in enumerate(lines) if '"audit.entry"' in line)
    rows.load(lines[start : start + 4], apps)
    coded, *plain = Entry.objects.order_by("id").values_list("what", flat=True)
    assert (coded, in_french(worded, coded)) == (seen(), in_french(worded, seen()))
    assert [in_french(worded, each) for each in plain] == [
        "Written by 0.2.0",
        '{"code": "x", "values": {}, "text": ""}',
    ]


def test_dates_and_figures_follow_the_language():
    assert date_words(datetime(2026, 7, 1, 9, 5), "D j M, H:i") == "Wed 1 Jul, 09:05"
    assert in_french(date_words, datetime(2026, 7, 1, 9, 5), "D j M, H:i") == "mer. 1er juil. à 09:05"
    assert in_french(date_words, date(2026, 6, 11), "j M Y") == "11 juin 2026"
    assert (number(6900.44, 1), in_french(number, 6900.44, 1)) == ("6,900.4", "6 900,4")


@pytest.mark.parametrize(
    ("typed", "english", "french"),
    [
        ("3,5", 3.5, 3.5),
        (" 3.5 ", 3.5, 3.5),
        ("1 200", 1200, 1200),
        ("1\N{NARROW NO-BREAK SPACE}200,5", 1200.5, 1200.5),
        ("1,200", 1200, 1.2),
        ("0,125", 0.125, 0.125),
    ],
)
def test_a_number_is_read_as_it_is_typed(typed, english, french):
    assert DecimalNumberField().clean(typed) == english
    with translation.override("fr"):
        assert DecimalNumberField().clean(typed) == french


@pytest.mark.parametrize("typed", ["1 2", "1,2,3", "1.200,5", "12,5", "nan"])
def test_what_is_not_one_whole_number_is_refused(typed):
    with translation.override("fr"), pytest.raises(ValidationError):
        WholeNumberField().clean(typed)


def test_a_stored_number_is_offered_with_the_readers_decimal_mark():
    assert in_french(DecimalNumberField().prepare_value, 63.4) == "63,4"
