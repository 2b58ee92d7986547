"""The installation's state for Prometheus. It is read at each scrape, so any web process can answer."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime

from django.db.models import Count, Min
from django.utils import timezone
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from monitoring.operations import checks, disk, health
from monitoring.operations.models import Backup, Heartbeat
from monitoring.recordings.models import Recording, State

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def _recordings() -> dict[str, int]:
    return dict(Recording.objects.values_list("state").annotate(count=Count("id")))


def _queue_wait_s() -> float:
    since = checks.waiting_cards().aggregate(since=Min("changed_at"))["since"]
    return (timezone.now() - since).total_seconds() if since else 0


def _backed_up_at() -> datetime | None:
    return Backup.objects.good().values_list("started_at", flat=True).last()


def _disk_left_s() -> int | None:
    return None if (days := disk.days_left()) is None else days * 86_400


_GAUGES: list[tuple[str, str, Callable[[], float | datetime | None]]] = [
    ("queue_wait_seconds", "The longest that a new card has been waiting.", _queue_wait_s),
    ("heartbeat_timestamp_seconds", "When a scheduled job last reached a worker.", Heartbeat.last),
    ("backup_timestamp_seconds", "When the last good backup began.", _backed_up_at),
    ("disk_free_bytes", "Room left for the data folder.", disk.free_bytes),
    ("disk_left_seconds", "How long that will last.", _disk_left_s),
]


class _Installation(Collector):
    def collect(self) -> Iterator[Metric]:
        """A gauge that cannot be read in time is left out. The check that reads the same thing fails."""
        counting = health.start(_recordings)
        readings = [(name, meaning, health.start(read)) for name, meaning, read in _GAUGES]
        failing = {problem.part for problem in health.problems()}
        parts = GaugeMetricFamily("autonomy_check_ok", "1 if this part of /readyz passes.", labels=["check"])
        for part in checks.Part:
            parts.add_metric([part.value], part not in failing)
        yield parts

        with suppress(Exception):
            counts = counting.result()
            recordings = GaugeMetricFamily("autonomy_recordings", "Recordings by state.", labels=["state"])
            for state in State.values:
                recordings.add_metric([state], counts.get(state, 0))
            yield recordings

        for name, meaning, reading in readings:
            with suppress(Exception):
                if (value := reading.result()) is not None:
                    number = value.timestamp() if isinstance(value, datetime) else value
                    yield GaugeMetricFamily(f"autonomy_{name}", meaning, value=number)


def as_text() -> bytes:
    registry = CollectorRegistry()
    registry.register(_Installation())
    return generate_latest(registry)
