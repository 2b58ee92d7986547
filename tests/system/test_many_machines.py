"""Nothing is lost on PostgreSQL, Redis and S3, with the commands of the compose file run side by side."""

import csv
import io
import json
import re
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
import redis
import requests
import yaml
import zstandard
from celery import Celery
from django.urls import reverse

from tests.support import processes, services
from tests.support.server import Server
from tests.support.waiting import PATIENCE_S, wait_until
from tests.system.homes import COUNTED, QUICK, make_homes, undisturbed

pytestmark = [pytest.mark.server, pytest.mark.services, pytest.mark.xdist_group("many_machines")]

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "docker" / "compose.yaml").read_text())


def flags_of(service):
    """Its flags in the compose file, on a free port of this machine alone."""
    program, command, *flags = COMPOSE["services"][service]["command"]
    assert (program, command) == ("autonomy", "serve")
    return [*flags, "--host", "127.0.0.1", "--port", "0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Each part has a data folder of its own, as on separate machines."""
    with ExitStack() as stack:
        broker = services.PrivateRedis()
        stack.callback(broker.kill)
        broker.start()
        mail = stack.enter_context(services.mail_server(tls_folder=tmp_path_factory.mktemp("mail")))
        variables = {
            **mail.variables,
            "DATABASE_URL": stack.enter_context(services.postgres_database()),
            "REDIS_URL": broker.url,
            "AUTONOMY_SECRET_KEY": "the same on every machine of this test",
            **stack.enter_context(services.s3_bucket()),
            **QUICK,
            "AUTONOMY_LEASE_S": "6",  # here another worker is always ready to take over from a slow one
        }

        def start(service):
            part = Server(tmp_path_factory.mktemp(service), **variables)
            stack.callback(lambda: print(part.output))
            stack.callback(part.kill)
            return part.start(*flags_of(service))

        workers = [start("worker"), start("worker")]
        yield SimpleNamespace(
            scheduler=start("scheduler"),
            web=start("web"),
            other_web=start("web"),
            workers=workers,
            broker=broker,
            mails=mail.messages,
        )


@pytest.fixture(scope="module")
def residents(cluster):
    return make_homes(cluster.web, 13)


@pytest.fixture(scope="module")
def expected(residents, card):
    return undisturbed(residents.pop(), card)


@pytest.fixture
def resident(residents):
    return residents.pop()


def test_one_upload_may_pass_through_several_web_servers_to_the_bucket(cluster, expected, resident, card):
    upload = resident.begin(card)
    upload.send_chunk()
    resident.staff.url = cluster.other_web.url
    upload.finish()

    assert resident.final_results() == expected
    assert COUNTED in upload.status
    (file,) = cluster.web.query(
        f"SELECT file FROM recordings_recordingfile WHERE recording_id = '{resident.recordings[0]['id']}'"
    )
    stored = services.bucket_of(cluster.web.variables).Object(file["file"]).get()["Body"].read()
    assert zstandard.decompress(stored, card.stat().st_size) == card.read_bytes()
    assert not any((cluster.web.data_dir / "files").iterdir())


def test_a_card_uploaded_while_redis_is_down_is_analysed_once_it_is_back(cluster, expected, resident, card):
    cluster.broker.kill()
    try:
        upload = resident.upload(card)
        assert [each["state"] for each in resident.recordings] == ["queued"]
        assert COUNTED not in upload.status
    finally:
        cluster.broker.start()

    assert resident.final_results() == expected


def test_a_card_whose_message_redis_forgot_is_sent_again(cluster, expected, resident, card):
    for worker in cluster.workers:
        worker.stop()
    resident.upload(card)
    with redis.Redis.from_url(cluster.broker.url) as client:
        assert any(b"process_recording" in message for message in client.lrange("autonomy", 0, -1))

    cluster.broker.kill()
    cluster.broker.start()

    for worker in cluster.workers:
        worker.start(*flags_of("worker"))
    assert resident.final_results() == expected


def test_a_database_that_goes_away_mid_card_and_mid_upload_loses_neither(cluster, expected, residents, card):
    uploading, analysed = residents.pop(), residents.pop()
    upload = uploading.begin(card)
    upload.send_chunk()
    analysed.upload(card)
    analysed.wait_mid_card()

    with services.postgres_away(cluster.web.variables["DATABASE_URL"]):
        assert upload.send_chunk().status_code >= 500  # the page's script then tries again
        assert uploading.staff.request("GET", "/healthz").status_code == 503
        wait_until(
            lambda: any("database is away" in worker.output for worker in cluster.workers),
            "the worker to miss the database",
        )

    upload.finish()
    assert analysed.final_results() == expected
    assert uploading.final_results() == expected


def test_a_task_delivered_again_and_again_counts_once(cluster, expected, resident, card):
    resident.upload(card)
    with Celery(set_as_current=False, fixups=[], broker=cluster.broker.url) as sender:

        def deliver():
            task = "monitoring.recordings.tasks.process_recording"
            sender.send_task(task, [str(resident.recordings[0]["id"])], queue="autonomy")

        deliver()
        resident.wait_mid_card()
        deliver()
        finished = resident.settled()
        deliver()
    wait_for_an_empty_queue(cluster)

    assert resident.recordings == finished
    assert resident.final_results() == expected


def wait_for_an_empty_queue(cluster):
    """A heartbeat that is scheduled from now on stands behind all that is queued now."""
    for _ in range(3):
        last = cluster.web.query("SELECT at FROM operations_heartbeat")
        wait_until(
            lambda last=last: cluster.web.query("SELECT at FROM operations_heartbeat") != last, "a heartbeat"
        )


def home_locked(cluster, resident):
    """Workers can claim the home's cards, but then wait."""
    statement = f"SELECT 1 FROM accounts_home WHERE id = '{resident.home_id}' FOR NO KEY UPDATE"
    return services.transaction_holding(cluster.web.variables["DATABASE_URL"], statement)


def test_two_workers_on_overlapping_cards_give_the_days_of_one_worker(
    cluster, residents, card, overlapping_card
):
    in_turn, at_once = residents.pop(), residents.pop()
    expected = undisturbed(in_turn, overlapping_card, card)
    uploads = [at_once.begin(card), at_once.begin(overlapping_card)]

    with home_locked(cluster, at_once):
        for upload in uploads:
            upload.finish()
        wait_until(lambda: {each["state"] for each in at_once.recordings} == {"running"}, "both workers")

    assert at_once.final_results() == expected
    # 24 hours and 6 hours, of which 4 are shared.
    assert sum(day["wear_s"] + day["not_worn_s"] for day in expected[0]) == pytest.approx(26 * 3600, abs=60)


def test_a_frozen_worker_that_wakes_after_another_took_over_writes_nothing(cluster, expected, resident, card):
    resident.upload(card)
    resident.wait_mid_card()
    (busy,) = [worker for worker in cluster.workers if any((worker.data_dir / "scratch").iterdir())]
    (frozen,) = processes.analysers(busy)

    with home_locked(cluster, resident):  # so that it is not frozen with that lock in its hands
        frozen.suspend()
    try:
        finished = resident.settled()
    finally:
        frozen.resume()

    wait_until(lambda: not any((busy.data_dir / "scratch").iterdir()), "the woken worker to give up")
    assert resident.recordings == finished
    assert resident.final_results() == expected


def test_the_workers_health_check_follows_the_heartbeat(cluster, expected):
    _kind, _program, *words = COMPOSE["services"]["worker"]["healthcheck"]["test"]
    # Not the exit status: that would also depend on the room left on this machine's disk.
    assert "not answered" not in cluster.web.run(*words, check=False).stdout
    cluster.scheduler.stop()
    try:
        ready = f"{cluster.web.url}/readyz"  # far cheaper to poll than the command
        wait_until(lambda: "worker: failing" in requests.get(ready, timeout=PATIENCE_S).text, "it", every_s=1)
        assert "not answered" in cluster.web.run(*words, check=False).stdout
    finally:
        cluster.scheduler.start(*flags_of("scheduler"))


def test_an_invitation_goes_out_over_smtp_with_tls_and_a_password_and_its_link_opens(cluster, resident):
    invitation = {"email": "nurse@example.org", "roles": "staff"}
    resident.staff.request("POST", reverse("home:people", args=[resident.home_id]), data=invitation)

    (mail,) = [each for each in cluster.mails if each.to == ["nurse@example.org"]]
    (link,) = re.findall(r"http://\S+/join/\S+", mail.text)
    assert "nurse@example.org" in requests.get(link, timeout=PATIENCE_S).text


def test_a_record_is_exported_from_postgres_and_the_bucket_and_then_erased_from_both(
    cluster, expected, resident, short_cards
):
    def keys():
        return {each.key for each in services.bucket_of(cluster.web.variables).objects.all()}

    def tables_that_name_them():
        tables = cluster.web.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        looks = (
            f"SELECT '{name}' AS name FROM {name} AS row WHERE row::text LIKE '%{resident.id}%'"
            for name in (each["tablename"] for each in tables)
        )
        return {each["name"] for each in cluster.web.query(" UNION ".join(looks))}

    of_others = keys()
    (day,), _falls = undisturbed(resident, short_cards[0])
    assert keys() > of_others
    assert {"patients_patient", "recordings_day"} <= tables_that_name_them()

    exported = resident.staff.request("POST", reverse("privacy:export", args=[resident.id]))

    with ZipFile(io.BytesIO(exported.content)) as record:
        originals = [record.read(name) for name in record.namelist() if name.startswith("originals/")]
        (row,) = csv.DictReader(io.StringIO(record.read("days.csv").decode("utf-8-sig")))
        (patient,) = json.loads(record.read("tables/patients.patient.json"))
    assert originals == [short_cards[0].read_bytes()]
    assert (int(row["steps"]), patient["name"]) == (day["steps"], "Résident")

    resident.staff.request(
        "POST", reverse("privacy:erase", args=[resident.id]), data={"code": patient["code"]}
    )

    assert keys() == of_others
    assert tables_that_name_them() == {"audit_entry"}


def test_a_backup_moves_from_postgres_and_one_bucket_to_sqlite_and_another(
    cluster, expected, new_server, tmp_path
):
    code = cluster.web.query(
        "SELECT code FROM patients_patient JOIN recordings_day ON patients_patient.id = patient_id"
    )[0]["code"]
    cluster.web.run("backup", tmp_path)

    with services.s3_bucket() as variables:
        moved = new_server(postgres=False, **variables)
        moved.run("restore", tmp_path)
        assert moved.run("verify").stdout == cluster.web.run("verify").stdout
    assert (
        moved.run("export", "--patient", code).stdout == cluster.web.run("export", "--patient", code).stdout
    )
