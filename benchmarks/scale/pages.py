"""Queries and answer times of each page, with 1,000 simulated residents and two years of days each.

    python -m benchmarks.scale.pages [--postgres] [--homes 10] [--language fr]

The exit status is 1 if a page's 95th percentile reaches 150 ms, or its queries grow with the data.
"""

import argparse
import time
import timeit
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.scale import bench
from tests.support.server import Server
from tests.support.staff import Person
from tests.support.waiting import wait_until

if TYPE_CHECKING:
    from benchmarks.scale.population import Scene

LIMIT_MS = 150
FOR_THE_RELATIVE = "Family summary"

Timings = dict[str, list[float]]


def pages_of(scene: "Scene") -> dict[str, str]:
    def path(name: str, *args: object) -> str:
        return reverse(name, args=args)

    home, patient = scene.home.id, scene.patient
    fall = patient.falls.latest("date")
    return {
        "Residents": path("trends:residents"),
        "Residents, searched": path("trends:residents") + "?q=a",
        # After the list, as here, a resident's pages are part of a round.
        "Patient": path("trends:patient", patient.id),
        "Patient, two years": path("trends:patient", patient.id) + "?weeks=104",
        "Day": path("trends:day", patient.id, fall.date.isoformat()),
        "Flag": path("trends:flag", patient.flags.latest("raised").id),
        "Report": path("trends:report", patient.id),
        "Periodic review": path("trends:add_katz", patient.id),
        "Days as CSV": path("trends:csv", patient.id),
        "Nights as CSV": path("trends:nights_csv", patient.id),
        "Before and after": path("trends:intervention", patient.interventions.latest("start").id),
        "Give an instruction": path("trends:instruct", patient.id),
        "A resident's falls": path("falls:patient", patient.id),
        "Fall": path("falls:fall", fall.id),
        "A resident's checks": path("checks:patient", patient.id),
        "Agreement": path("checks:home", home),
        "A resident's cards": path("recordings:patient", patient.id),
        "Card": path("recordings:recording", patient.recordings.latest("end").id),
        "Upload": path("recordings:upload"),
        "The round of cards, refreshed": path("recordings:round", home),
        "To do": path("todo:list"),
        "To do, the whole watch list": path("todo:list") + "?show=watch",
        "Write an observation": path("todo:observe", home),
        "Falls log": path("falls:log", home),
        "Overview": path("overview:home", home),
        "Units": path("units:list", home),
        "Register": path("patients:list", home),
        "A resident's details": path("patients:profile", patient.id),
        "Sensors": path("devices:list", home),
        "Give a sensor": path("devices:give", home),
        "Guide": path("guides:guide", "staff"),
        "People": path("home:people", home),
        "Families": path("family:overview", home),
        "A resident's family": path("family:manage", patient.id),
        "Audit log": path("privacy:audit", home),
        FOR_THE_RELATIVE: path("family:summary", patient.id),
    }


class Cost(NamedTuple):
    queries: int
    cpu_ms: float
    """The least of three. It holds on a busy machine, but leaves out PostgreSQL's own time."""


def costs_of(scene: "Scene") -> dict[str, Cost]:
    costs = {}
    member, relative = (Client(headers={"host": "localhost"}) for _ in range(2))
    member.force_login(scene.team_member)
    relative.force_login(scene.relative)
    for name, path in pages_of(scene).items():
        client = relative if name == FOR_THE_RELATIVE else member
        client.get(path)  # the first visit also writes the session and the audit log
        with CaptureQueriesContext(connection) as queries:
            assert client.get(path).status_code == 200, path
        count = len(queries)
        cpu_s = timeit.repeat(partial(client.get, path), timer=time.thread_time, repeat=3, number=1)
        costs[name] = Cost(count, 1000 * min(cpu_s))
    return costs


def time_pages(url: str, scene: "Scene", rounds: int, ready: Callable[[], object]) -> Timings:
    """Milliseconds from connecting to the last byte. `ready` is called before each request."""
    member, relative = (
        Person(url, user.email, bench.PASSWORD) for user in (scene.team_member, scene.relative)
    )
    pages = pages_of(scene)
    times: Timings = {name: [] for name in pages}
    for _ in range(rounds):
        for name, path in pages.items():
            ready()
            began = time.perf_counter()
            (relative if name == FOR_THE_RELATIVE else member).page(path)
            times[name].append(1000 * (time.perf_counter() - began))
    return times


def worker_keeper(scene: "Scene", card: Path) -> Callable[[], None]:
    """Returns a function that has the card under analysis when it returns."""
    from monitoring.patients.models import Patient
    from monitoring.recordings.models import Recording, State
    from monitoring.recordings.upload.whole_files import queue_files

    def keep_busy() -> None:
        while Recording.objects.in_progress().count() < 2:
            code = f"busy-{scene.home.patients.count()}"
            patient = Patient.objects.create(home=scene.home, code=code, name=code, height_cm=165)
            queue_files([card], patient=patient, confirmed=True)
        wait_until(Recording.objects.filter(state=State.RUNNING).exists, "the worker")
        stopped = set(Recording.objects.needing_attention().values_list("message", flat=True))
        assert not stopped, stopped

    return keep_busy


def time_served_pages(server: Server, scene: "Scene", args: argparse.Namespace) -> tuple[Timings, Timings]:
    """With the worker idle, and with it analysing."""
    card = bench.write_card(server, datetime.now() - timedelta(days=args.card_days + 1), args.card_days)
    server.start("--web-workers", "2")
    time_pages(server.url, scene, 3, lambda: None)  # each web process compiles its templates
    idle = time_pages(server.url, scene, args.rounds, lambda: None)
    return idle, time_pages(server.url, scene, args.rounds, worker_keeper(scene, card))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    bench.add_arguments(parser)
    parser.add_argument("--residents", type=int, default=1000)
    parser.add_argument("--homes", type=int, default=1, help="one home is the hardest case for the lists")
    parser.add_argument(
        "--rounds",
        type=int,
        default=40,
        help="requests per page and condition (40); 0 for queries and CPU time alone",
    )
    parser.add_argument("--language", default="fr", help="of the homes (fr)")
    args = parser.parse_args()
    with bench.new_installation(postgres=args.postgres) as server:
        from benchmarks.scale.population import populate

        small, large = populate(args.residents, args.homes, args.language)
        few, many = costs_of(small), costs_of(large)
        idle, busy = time_served_pages(server, large, args) if args.rounds else ({}, {})

    print(f"{args.residents} residents, {args.homes} home(s), {args.language}, {connection.vendor}")
    print(f"{args.rounds} rounds\n")
    print(
        "| Page | Queries in the demo | Queries | CPU, ms | Median, ms | p95, ms | p95 while analysing, ms |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    missed = []
    for name, (queries, cpu_ms) in many.items():
        times = [*np.percentile(idle[name], [50, 95]), np.percentile(busy[name], 95)] if args.rounds else []
        shown = " | ".join([f"{each:.0f}" for each in times] or "---")
        print(f"| {name} | {few[name].queries} | {queries} | {cpu_ms:.0f} | {shown} |")
        if max([cpu_ms, *times]) >= LIMIT_MS or queries > few[name].queries:
            missed.append(name)
    print("\nMissed:", "; ".join(missed) or "none")
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
