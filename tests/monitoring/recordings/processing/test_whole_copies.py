"""A damaged card says "Do not erase" everywhere, until it is sent again whole."""

import zipfile

import pytest
from django.urls import reverse

from monitoring.recordings import corrections
from monitoring.recordings.models import Recording, State
from monitoring.recordings.sensor_health import health_of
from tests.monitoring.cards import YESTERDAY, assign, cut_off, cwa, day_cwa, fresh, upload, upload_unnamed
from tests.monitoring.reading import text_of

KEEP, ERASE = "Do not erase", "The card can be erased"


@pytest.fixture
def client(signed_in, staff, home, patient):
    home.card_interval_days = 1
    home.save()
    assign(patient, 7)
    return signed_in(staff)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return day_cwa(tmp_path_factory.mktemp("card") / "CWA-DATA.CWA")


def said(client, recording):
    return text_of(client.get(reverse("recordings:batch", args=[recording.batch])))


def asking(client, home):
    """On the upload page, on To do, and on the list of sensors."""
    health = health_of(home, ["7"]).get("7")
    to_do = text_of(client.get(reverse("todo:list")))
    return KEEP in text_of(client.get("/upload/")), "Files needing" in to_do, bool(health and health.findings)


def with_bad_blocks(whole, to):
    content = bytearray(whole.read_bytes())
    for at in range(1024 + 512 * 50, len(content) - 5120, 512 * 20):
        content[at + 100] ^= 0xFF
    content[-51200:-25600] = bytes(25600)
    to.write_bytes(content)
    return to


@pytest.mark.parametrize("damage", ["cut off at 60% on a block's edge", "bad and empty blocks"])
def test_the_whole_copy_clears_all_that_the_damaged_one_asked(client, home, whole, tmp_path, damage):
    to = tmp_path / whole.name
    damaged = upload_unnamed(home, cut_off(whole, 0.6, to) if "60%" in damage else with_bad_blocks(whole, to))
    assert (damaged.counted, asking(client, home)) == (True, (True, True, True))
    good = upload_unnamed(home, whole)
    assert asking(client, home) == (False, False, False)
    assert "1 of 1 card is in" in text_of(client.get("/upload/"))
    assert "Sent again whole" in said(client, damaged)
    assert f"{ERASE}. It is stored and checked, and runs until" in said(client, good)

    corrections.delete(good, by=None)
    assert asking(client, home) == (True, True, True)


def test_a_cut_off_copy_that_comes_after_the_whole_one_asks_nothing(client, home, whole, tmp_path):
    upload_unnamed(home, whole)
    upload_unnamed(home, cut_off(whole, 0.05, tmp_path / "again.cwa"))
    assert asking(client, home) == (False, False, False)


def zipped(card):
    with zipfile.ZipFile(card.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(card, "CWA-DATA.CWA")
    return card.with_suffix(".zip")


def confirmed(recording):
    corrections.accept(recording, by=None)
    return recording


def test_a_file_that_could_not_be_used_is_cleared_by_its_own_whole_copy_only(client, home, tmp_path):
    card = zipped(cwa(tmp_path / "one/card.cwa", start=YESTERDAY))
    failed = upload_unnamed(home, cut_off(card, 0.6, tmp_path / "card.zip"))
    assert (failed.state, failed.patient) == (State.FAILED, None)
    confirmed(
        upload_unnamed(home, zipped(cwa(tmp_path / "two/card.cwa", start=YESTERDAY.replace(hour=7), seed=1)))
    )
    assert list(Recording.objects.unfinished(home)) == [failed]
    good = upload_unnamed(home, card)
    assert fresh(failed).replaced_by is None  # the new copy is itself in doubt, being short
    confirmed(good)
    assert (fresh(failed).replaced_by, asking(client, home)[:2]) == (good, (False, False))


def test_an_empty_file_is_cleared_by_a_card_of_its_name_and_resident(
    client, home, patient, neighbour, tmp_path
):
    (empty := tmp_path / "CWA-DATA.CWA").touch()
    own = upload(patient, empty)
    empty.write_bytes(bytes(2048))
    others = upload(neighbour, empty)
    confirmed(upload(patient, cwa(tmp_path / "again/CWA-DATA.CWA", start=YESTERDAY)))
    assert (own.state, list(Recording.objects.unfinished(home))) == (State.FAILED, [others])


def test_a_second_copy_that_is_cut_off_too_clears_nothing(client, home, whole, tmp_path):
    for share in (0.02, 0.04):
        upload_unnamed(home, cut_off(whole, share, tmp_path / "a.cwa"))
    assert Recording.objects.unfinished(home).count() == 2
