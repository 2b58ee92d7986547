"""The addresses that the upload page's script talks to."""

import errno
import json
import zlib
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone

from analysis.files.limits import MAX_FILE_BYTES
from monitoring.recordings import corrections, originals
from monitoring.recordings.models import Recording, State
from monitoring.recordings.upload import transfer
from tests.monitoring.cards import YESTERDAY, cwa, run_worker
from tests.monitoring.reading import text_of

CHUNK = 8192


class Sender:
    def __init__(self, client, patient):
        self.client, self.patient = client, patient

    def offer(self, offers, **fields):
        data = {"patient": self.patient.id, "offers": json.dumps(offers), **fields}
        return self.client.post(reverse("recordings:begin", args=[self.patient.home_id]), data)

    def begin(self, files, **fields):
        """The server's entry for each file that it wants, by name."""
        offers = [
            {"name": name, "size": len(data), "mark": str(zlib.crc32(data))} for name, data in files.items()
        ]
        answer = self.offer(offers, **fields).json()
        self.status_url = answer["url"]
        return {offers[file["offer"]]["name"]: file for file in answer["files"]}

    def put(self, file, offset, data, checksum=None):
        headers = {"Upload-Offset": str(offset), "Upload-Crc32": str(checksum or zlib.crc32(data))}
        return self.client.put(file["url"], data, headers=headers)

    def send(self, file, data, until=None):
        for offset in range(file["received"], until or len(data), CHUNK):
            file["received"] = self.put(file, offset, data[offset : offset + CHUNK]).json()["received"]

    @property
    def status(self):
        return text_of(self.client.get(self.status_url))


@pytest.fixture
def sender(signed_in, staff, patient, monkeypatch):
    monkeypatch.setattr(transfer, "MIN_CHUNK_BYTES", CHUNK)
    return Sender(signed_in(staff), patient)


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    data = cwa(tmp_path_factory.mktemp("card") / "card.cwa", start=YESTERDAY).read_bytes()
    assert len(data) > 2 * CHUNK
    return data


def original():
    return b"".join(originals.read_original(Recording.objects.get(state=State.DONE).files.get()))


def test_the_card_may_be_erased_only_once_its_original_is_stored_and_read(sender, card, stored):
    file = sender.begin({"card.cwa": card})["card.cwa"]
    sender.send(file, card, until=CHUNK)
    assert "Do not erase" in sender.status
    sender.send(file, card)
    assert "In the queue" in sender.status
    assert "can be erased" not in sender.status
    run_worker()
    assert "1 day added." in sender.status
    corrections.accept(Recording.objects.get(), by=None)  # that it is short
    assert "The card can be erased." in sender.status
    assert (original(), stored("incoming")) == (card, [])


def test_a_file_that_is_still_growing_under_a_hidden_name_holds_back_its_card(sender, card):
    files = sender.begin({"card/a.cwa": card, "card/.b.cwa.Xk3f9Q": card[:CHUNK]})
    sender.send(files["card/a.cwa"], card)
    run_worker()
    corrections.accept(Recording.objects.get(counted=True), by=None)  # that it is short
    assert ("card/b.cwa" in sender.status, "be erased" in sender.status) == (True, False)


def test_a_storage_without_local_files_serves_as_well(sender, card, settings, monkeypatch):
    settings.STORAGES = settings.STORAGES | {
        "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    }
    monkeypatch.setattr(originals, "_path", lambda name: None)
    sender.send(sender.begin({"card.cwa": card})["card.cwa"], card)
    run_worker()
    assert original() == card


def test_an_upload_that_broke_off_goes_on_where_it_stopped(sender, card, patient):
    sender.send(sender.begin({"card.cwa": card})["card.cwa"], card, until=2 * CHUNK)
    file = sender.begin({"E/card.cwa": card}, patient="")["E/card.cwa"]
    assert file["received"] == 2 * CHUNK
    sender.send(file, card)
    run_worker()
    assert (original(), Recording.objects.get().patient) == (card, patient)


def test_another_card_with_the_same_name_and_size_is_not_taken_for_it(sender, card):
    sender.send(sender.begin({"card.cwa": card})["card.cwa"], card, until=CHUNK)
    assert sender.begin({"card.cwa": card[::-1]})["card.cwa"]["received"] == 0


def test_resuming_part_of_a_card_does_not_make_it_erasable(sender, card):
    sender.begin({"a.cwa": card, "b.cwa": card[::-1]})
    sender.send(sender.begin({"a.cwa": card})["a.cwa"], card)
    run_worker()
    assert "1 day added." in sender.status
    assert "Do not erase" in sender.status


def test_a_repeated_early_or_damaged_chunk_changes_nothing(sender, card, stored):
    file = sender.begin({"card.cwa": card})["card.cwa"]
    first, second = card[:CHUNK], card[CHUNK : 2 * CHUNK]
    tries = [(0, first), (0, first), (2 * CHUNK, second), (-1, second), (CHUNK, second, 123)]
    assert [sender.put(file, *each).json() for each in tries] == [{"received": CHUNK}] * 5
    assert len(stored("incoming")) == 1


def test_of_two_processes_that_take_the_same_chunk_one_wins(sender, card, stored):
    sender.begin({"card.cwa": card})
    one, other = (Recording.objects.get().files.get() for _ in range(2))
    chunk = card[:CHUNK]
    assert transfer.receive(one, 0, chunk, zlib.crc32(chunk)) == CHUNK
    with pytest.raises(transfer.UnexpectedChunk):
        transfer.receive(other, 0, chunk, zlib.crc32(chunk))
    assert len(stored("incoming")) == 1


def test_chunks_that_do_not_fit_are_refused(sender, card, stored, monkeypatch):
    file = sender.begin({"card.cwa": card})["card.cwa"]
    refusals = [
        sender.put(file, 0, card + b"more"),
        sender.put(file, 0, b"x"),
        sender.client.put(file["url"], card),
    ]
    monkeypatch.setattr(transfer, "MAX_CHUNK_BYTES", CHUNK)
    refusals.append(sender.put(file, 0, card))
    assert [response.status_code for response in refusals] == [400] * 4
    assert stored("incoming") == []


def test_a_full_disk_is_said_and_the_upload_goes_on_afterwards(sender, card, monkeypatch):
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    file = sender.begin({"card.cwa": card})["card.cwa"]
    with monkeypatch.context() as outage:
        outage.setattr(default_storage, "save", full)
        response = sender.put(file, 0, card[:CHUNK])
    assert response.status_code == 507
    assert "disk is full" in response.json()["error"]
    sender.send(file, card)
    run_worker()
    assert original() == card


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(bytes(CHUNK))])
def test_a_chunk_harmed_on_the_server_never_becomes_an_original(sender, card, stored, harm):
    sender.send(sender.begin({"card.cwa": card})["card.cwa"], card)
    harm(stored("incoming")[0])
    run_worker()
    assert "Upload the file again" in sender.status
    assert "Do not erase" in sender.status
    assert stored("originals") == []


def test_a_file_that_the_browser_cannot_read_does_not_hold_up_the_others(sender, card):
    files = sender.begin({"a.cwa": card, "b.cwa": card[::-1]})
    sender.send(files["a.cwa"], card)
    sender.client.delete(files["b.cwa"]["url"])
    run_worker()
    assert dict(Recording.objects.values_list("name", "state")) == {
        "a.cwa": State.DONE,
        "b.cwa": State.FAILED,
    }


@pytest.mark.parametrize("size", [MAX_FILE_BYTES + 1, 10**30])
def test_a_file_over_the_limit_is_refused_before_a_byte_is_sent(sender, size):
    answer = sender.offer([{"name": "huge.csv", "size": size}, {"name": "fine.cwa", "size": 10}]).json()
    assert [file["offer"] for file in answer["files"]] == [1]
    assert "larger than 8 GB" in Recording.objects.get(name="huge.csv").message
    assert Recording.objects.get(state=State.UPLOADING).name == "fine.cwa"


def test_system_clutter_is_not_even_sent(sender, card):
    assert list(sender.begin({"E/.Trashes/old.cwa": card, "E/._card.cwa": b"x", "E/card.cwa": card})) == [
        "E/card.cwa"
    ]


@pytest.mark.parametrize(
    "offers", [[], {}, 7, [7], [{"name": "a"}], [{"name": "a", "size": -1}], [{"name": 1, "size": 1}]]
)
def test_a_garbled_list_of_files_is_refused(sender, offers):
    assert sender.offer(offers).status_code == 400
    assert not Recording.objects.exists()


def test_a_file_name_stays_text(sender, card, stored):
    name = "<script>alert(1)</script>/../\x00\ud800" + ".cwa"
    sender.send(sender.begin({name: card})[name], card)
    run_worker()
    assert "&lt;script&gt;" in sender.client.get(sender.status_url).text
    assert "script" not in str(stored("originals")[0].parts[-4:])


def test_only_the_homes_team_can_begin_send_or_watch(sender, card, signed_in, outsider, other_patient):
    file = sender.begin({"card.cwa": card})["card.cwa"]
    stranger = Sender(signed_in(outsider), sender.patient)
    offers = [{"name": "a.cwa", "size": 1}]
    tries = [
        stranger.offer(offers),
        stranger.put(file, 0, card),
        stranger.client.delete(file["url"]),
        stranger.client.get(sender.status_url),
    ]
    assert [response.status_code for response in tries] == [404] * 4
    assert sender.offer(offers, patient=other_patient.id).status_code == 400


def test_abandoned_chunks_are_cleared_and_the_card_stays_on_the_list(sender, card, stored, committing):
    sender.send(sender.begin({"old.cwa": card})["old.cwa"], card, until=CHUNK)
    Recording.objects.update(changed_at=timezone.now() - timedelta(days=4))
    sender.send(sender.begin({"new.cwa": card})["new.cwa"], card, until=CHUNK)
    originals.save_chunk("left-by-a-crash", b"x")
    with committing():
        transfer.clear_abandoned()
    assert dict(Recording.objects.values_list("name", "state")) == {
        "old.cwa": State.FAILED,
        "new.cwa": State.UPLOADING,
    }
    assert len(stored("incoming")) == 1
