"""The private members of kombu that the SQLite queue relies on. Check them before raising kombu's bound."""

import inspect
import sqlite3
from contextlib import closing

import pytest
from kombu import Connection
from kombu.transport import sqlalchemy
from sqlalchemy import NullPool

from monitoring.operations import broker

OVERRIDDEN = {
    "_engine_from_config": "(self)",
    "_new_queue": "(self, queue, **kwargs)",
    "_put": "(self, queue, payload, **kwargs)",
    "_size": "(self, queue)",
    "_get": "(self, queue)",
}


def test_the_overridden_members_are_as_they_were():
    shared = {name for name in vars(broker.Channel) if name[:2] != "__" and hasattr(sqlalchemy.Channel, name)}
    assert {name: str(inspect.signature(getattr(sqlalchemy.Channel, name))) for name in shared} == OVERRIDDEN


@pytest.mark.filterwarnings("ignore:The ``noload`` loader")  # in kombu
def test_kombu_still_goes_through_each_of_them(tmp_path):
    path = tmp_path / "queue.sqlite3"
    with Connection(f"polled+sqlite:///{path}") as connection:
        channel = connection.default_channel
        assert channel._session is None
        queue = connection.SimpleQueue("cards")
        assert channel._session is channel.session
        assert isinstance(channel.session.bind.pool, NullPool)
        for operation in (lambda: channel.queue_declare("cards"), lambda: queue.put("lost")):
            path.write_bytes(b"garbage" * 5000)
            operation()
        path.write_bytes(b"garbage" * 5000)
        assert queue.qsize() == 0
        queue.put("card")
        message = queue.get_nowait()
        message.ack()
        assert message.payload == "card"
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT count(*) FROM kombu_message").fetchone() == (0,)
