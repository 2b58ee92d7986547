"""`autonomy serve`: the web server, a worker, the scheduler and any folder's watcher, until Ctrl-C."""

import argparse
import os

from django.conf import settings
from django.db import connection
from django.utils import translation

from analysis.errors import InputError
from monitoring.accounts.first_home import first_home_path
from monitoring.accounts.models import Home, User
from monitoring.commands.listening import ROLES, is_answering
from monitoring.operations import roles
from monitoring.operations.models import Heartbeat, Watcher
from monitoring.operations.supervisor import Supervisor
from monitoring.operations.watchdog import Watchdog


def run(args: argparse.Namespace) -> int:
    wanted, listener = args.only or ROLES, args.listener
    background = [roles.worker(args.workers)] if "worker" in wanted else []
    if "scheduler" in wanted:
        background.append(roles.scheduler())
    children = [roles.web(listener, args.web_workers), *background] if listener else background
    if "watcher" in wanted and settings.WATCH_DIR:
        children = [*children, roles.watcher()]
        Watcher.note_start()
    elif "watcher" in (args.only or ()):
        raise InputError("There is no folder to watch: set AUTONOMY_WATCH_DIR.")
    if args.demo:
        _refuse_real_data()
    elif args.language:
        raise InputError("--language is for the demo. A home's language is in its Settings.")

    os.environ["AUTONOMY_DATA_DIR"] = str(settings.DATA_DIR)
    print(f"Data folder: {settings.DATA_DIR}", flush=True)
    welcome = _demo_welcome(args.language) if args.demo else _first_home_welcome() if listener else []
    if "worker" in wanted:
        Heartbeat.record()  # a worker that is starting is not reported as down
    connection.close()

    with Supervisor(children, settings.DATA_DIR) as supervisor:
        announced, watchdog = False, Watchdog(background)
        while supervisor.tend():
            watchdog.look()
            if not announced and (listener is None or is_answering(listener)):
                where = f"at {settings.SITE_URL}/" if listener else f"its {' and '.join(wanted)}"
                print(
                    *welcome, f"Autonomy Monitor is running {where}", "Ctrl-C stops it.", sep="\n", flush=True
                )
                announced = True
    return 0


def _first_home_welcome() -> list[str]:
    path = first_home_path()
    if path is None:
        return []
    return [
        "",
        "Create the first home and its manager with this one-time link:",
        f"  {settings.SITE_URL}{path}",
        "",
    ]


def _refuse_real_data() -> None:
    """A home that the demo's own manager added, in trying things out, is not real."""
    demo_people = User.objects.filter(memberships__home__simulated=True)
    if Home.objects.filter(simulated=False).exclude(memberships__user__in=demo_people).exists():
        raise InputError(
            f"The installation in {settings.DATA_DIR} holds a real home, so the demo was not added. "
            "Give the demo an AUTONOMY_DATA_DIR of its own, and no DATABASE_URL."
        )


def _demo_welcome(language: str | None) -> list[str]:
    from monitoring.demo.seed import seed_demo  # it loads the analysis, which the supervisor has no use for

    try:
        language = language and translation.get_supported_language_variant(language.lower())
    except LookupError:
        raise InputError(
            f"There is no language {language}. Choose among {', '.join(dict(settings.LANGUAGES))}."
        ) from None
    print("Preparing the demo home of simulated residents...", flush=True)
    sign_ins = [f"  {role:<14}{email:<34}{password}" for role, email, password in seed_demo(language)]
    return ["", f"  {'Sign in as':<14}{'E-mail':<34}Password", *sign_ins, ""]
