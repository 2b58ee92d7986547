"""Databases, queues, buckets, mail servers and disks that last for one test."""

import email.policy
import os
import socket
import ssl
import subprocess
import uuid
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import psycopg
import redis

from tests.support import needs
from tests.support.waiting import PATIENCE_S, wait_until

POSTGRES_URL = os.environ.get("TEST_DATABASE_URL") or "postgres://postgres@127.0.0.1:5432/postgres"
REDIS_URL = os.environ.get("TEST_REDIS_URL") or "redis://127.0.0.1:6379/0"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _administer(statement):
    with psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=10) as connection:
        connection.execute(statement)


@contextmanager
def postgres_database():
    """The URL of a new, empty database."""
    name = f"autonomy_test_{uuid.uuid4().hex}"
    try:
        _administer(f"CREATE DATABASE {name}")
    except psycopg.OperationalError:
        needs.lacking("PostgreSQL does not answer (set TEST_DATABASE_URL)")
    try:
        yield urlsplit(POSTGRES_URL)._replace(path=f"/{name}").geturl()
    finally:
        _administer(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def postgres_away(url):
    """Cut every connection to one database and refuse new ones, leaving the server to its other users."""
    name = urlsplit(url).path[1:]
    _administer(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    try:
        _administer(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'")
        yield
    finally:
        _administer(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


@contextmanager
def transaction_holding(url, statement):
    """Keeps the locks that this statement takes."""
    with psycopg.connect(url) as connection:
        connection.execute(statement)
        yield


def _answers(url):
    try:
        with redis.Redis.from_url(url, socket_connect_timeout=5) as client:
            return client.ping()
    except redis.RedisError:
        return False


@contextmanager
def redis_queue():
    """The variables that give an installation a queue of its own on the machine's Redis."""
    if not _answers(REDIS_URL):
        needs.lacking("Redis does not answer (set TEST_REDIS_URL)")
    name = f"autonomy-test-{uuid.uuid4().hex}"
    try:
        yield {"REDIS_URL": REDIS_URL, "AUTONOMY_QUEUE_NAME": name}
    finally:
        with redis.Redis.from_url(REDIS_URL) as client:
            client.delete(name, f"_kombu.binding.{name}")


@contextmanager
def s3_bucket():
    """The variables that put an installation's files in a new bucket of a local moto server."""
    from moto.server import ThreadedMotoServer

    moto = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    moto.start()
    variables = {
        "AUTONOMY_S3_BUCKET": f"cards-{uuid.uuid4().hex}",
        "AUTONOMY_S3_ENDPOINT_URL": f"http://127.0.0.1:{moto.get_host_and_port()[1]}",
        "AUTONOMY_S3_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    try:
        bucket_of(variables).create()
        yield variables
    finally:
        moto.stop()


def bucket_of(variables):
    import boto3

    s3 = boto3.resource(
        "s3",
        endpoint_url=variables["AUTONOMY_S3_ENDPOINT_URL"],
        region_name=variables["AUTONOMY_S3_REGION"],
        aws_access_key_id=variables["AWS_ACCESS_KEY_ID"],
        aws_secret_access_key=variables["AWS_SECRET_ACCESS_KEY"],
    )
    return s3.Bucket(variables["AUTONOMY_S3_BUCKET"])


@contextmanager
def mail_server(tls_folder=None):
    """A local SMTP server. Gives the `variables` that send mail to it, and the `messages` that it has taken.

    With a folder for its certificate, it demands STARTTLS and a password.
    """
    from aiosmtpd.controller import Controller
    from aiosmtpd.smtp import AuthResult

    port, options, messages = free_port(), {}, []
    variables = {"EMAIL_URL": f"smtp://127.0.0.1:{port}"}

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            message = email.message_from_bytes(envelope.content, policy=email.policy.default)
            text = " ".join(message.get_content().split())
            messages.append(SimpleNamespace(to=envelope.rcpt_tos, subject=message["Subject"], text=text))
            return "250 OK"

    if tls_folder:
        certificate, key = tls_folder / "certificate.pem", tls_folder / "key.pem"
        request = "req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
        command = [needs.program("openssl"), *request.split(), "-out", certificate, "-keyout", key]
        subprocess.run(command, check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        options = {
            "tls_context": context,
            "require_starttls": True,
            "auth_required": True,
            "authenticator": lambda *given: AuthResult(
                success=tuple(given[-1]) == (b"care@example.org", b"p%?[ss"), handled=False
            ),
        }
        variables = {
            "EMAIL_URL": f"smtp+tls://care%40example.org:p%25%3F%5Bss@127.0.0.1:{port}",
            "SSL_CERT_FILE": str(certificate),
        }
    controller = Controller(
        Handler(), "127.0.0.1", port, ready_timeout=PATIENCE_S, server_hostname="localhost", **options
    )
    controller.start()
    try:
        yield SimpleNamespace(variables=variables, messages=messages)
    finally:
        controller.stop()


@contextmanager
def small_disk(folder, size_mb):
    """Mounts a file system that a test can fill."""
    command = [needs.program("mount"), "-t", "tmpfs", "-o", f"size={size_mb}m", "tmpfs", folder]
    if subprocess.run(command, capture_output=True).returncode:
        needs.lacking("only root can mount a small disk to fill")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


class PrivateRedis:
    """A Redis server that a test may stop. It keeps nothing, so it always starts empty."""

    def __init__(self):
        self._program = needs.program("redis-server")
        self._port = free_port()
        self._process = None
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def start(self):
        command = [self._program, "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_until(lambda: _answers(self.url), "Redis to start")

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()
