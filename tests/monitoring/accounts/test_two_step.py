import base64
import hmac
import re
import time

import pytest
from django.urls import reverse
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from monitoring.accounts import two_step
from monitoring.accounts.models import Home
from monitoring.audit.models import Entry


def _code(secret):
    """RFC 6238, as a phone works it out."""
    digest = hmac.digest(base64.b32decode(secret), (int(time.time()) // 30).to_bytes(8), "sha1")
    return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def _set_up(client):
    page = client.get(reverse("accounts:two_step")).text
    secret = re.search(r'id="secret">([^<]+)', page)[1].replace(" ", "")
    page = client.post(reverse("accounts:two_step"), {"code": _code(secret)}).text
    return secret, re.search(r"<pre>([^<]+)", page)[1].split()


@pytest.fixture
def phone(password, signed_in, staff, wait):
    secret_and_recovery_codes = _set_up(signed_in(staff))
    wait(minutes=1)
    return secret_and_recovery_codes


@pytest.fixture
def enters_with(sign_in, client, is_signed_in):
    def attempt(code):
        client.logout()
        sign_in("sam@example.org")
        client.post(reverse("accounts:code"), {"code": code})
        return is_signed_in(client)

    return attempt


def test_the_password_alone_opens_nothing(phone, sign_in, client, is_signed_in):
    assert sign_in("sam@example.org").url == reverse("accounts:code")
    assert not is_signed_in(client)


def test_a_code_alone_opens_nothing(phone, client, is_signed_in):
    client.post(reverse("accounts:code"), {"code": _code(phone[0])})
    assert not is_signed_in(client)


def test_a_code_from_the_app_works_once(phone, enters_with):
    code = _code(phone[0])
    assert enters_with(f"{code[:3]} {code[3:]}")
    assert not enters_with(code)


def test_a_recovery_code_works_once(phone, enters_with):
    assert len(phone[1]) == 8
    assert enters_with(phone[1][0].upper())
    assert not enters_with(phone[1][0])


def test_wrong_codes_slow_down_the_next_try(phone, enters_with):
    TOTPDevice.objects.update(throttling_failure_count=9)
    assert not enters_with("guess!")
    assert not enters_with(_code(phone[0]))


def test_a_wrong_code_is_audited(phone, enters_with):
    assert not enters_with("not a code")
    assert Entry.objects.filter(what__contains="wrong code").count() == 1


def test_the_second_step_must_follow_within_five_minutes(phone, sign_in, client, wait, is_signed_in):
    sign_in("sam@example.org")
    wait(minutes=6)
    client.post(reverse("accounts:code"), {"code": _code(phone[0])})
    assert not is_signed_in(client)


def test_a_wrong_code_does_not_turn_it_on(signed_in, staff):
    signed_in(staff).post(reverse("accounts:two_step"), {"code": "wrong"})
    assert not two_step.is_on(staff)


def test_a_home_that_requires_it_shows_nothing_until_it_is_set_up(signed_in, staff, is_signed_in):
    here, there = signed_in(staff), signed_in(staff)
    Home.objects.update(require_totp=True)
    assert here.get("/todo/").url == reverse("accounts:two_step")
    _set_up(here)
    assert here.get("/todo/").status_code == 200
    assert not is_signed_in(there)


def test_turning_it_off_takes_the_password(phone, signed_in, staff, password):
    client = signed_in(staff)
    client.post(reverse("accounts:two_step_off"), {"password": "not it"})
    assert two_step.is_on(staff)
    client.post(reverse("accounts:two_step_off"), {"password": password})
    assert not two_step.is_on(staff)


def test_a_manager_lets_in_somebody_who_lost_their_phone(phone, signed_in, manager, staff, home, sign_in):
    signed_in(manager).post(reverse("home:reset_two_step", args=[home.id, staff.id]))
    assert sign_in("sam@example.org").url == "/"


@pytest.mark.parametrize(("failures", "wait_words"), [(7, r"\d\d seconds"), (11, "1[78]\xa0minutes")])
def test_a_right_code_during_the_pause_is_told_to_wait(phone, sign_in, client, failures, wait_words):
    TOTPDevice.objects.update(throttling_failure_count=failures, throttling_failure_timestamp=timezone.now())
    sign_in("sam@example.org")
    page = client.post(reverse("accounts:code"), {"code": _code(phone[0])}).text
    assert re.search(f"not checked. Wait {wait_words}", page)
    assert not Entry.objects.filter(what__contains="wrong code").exists()


def test_turning_it_on_or_losing_the_phone_ends_the_other_sessions(
    signed_in, staff, manager, home, is_signed_in
):
    here, elsewhere, colleague = signed_in(staff), signed_in(staff), signed_in(manager)
    _set_up(here)
    assert [is_signed_in(each) for each in (here, elsewhere, colleague)] == [True, False, True]
    colleague.post(reverse("home:reset_two_step", args=[home.id, staff.id]))
    assert [is_signed_in(each) for each in (here, colleague)] == [False, True]
