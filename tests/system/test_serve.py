"""`autonomy serve` as an administrator meets it."""

import json
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from types import SimpleNamespace

import pytest
import requests

from autonomy.cli import main
from tests.support import processes
from tests.support.services import free_port
from tests.support.waiting import PATIENCE_S, wait_until


def get(url):
    return requests.get(url, timeout=PATIENCE_S)


@pytest.mark.sqlite
def test_the_first_start_prints_a_working_link_and_ctrl_c_stops_everything(new_server):
    server = new_server(blank=True).start()
    assert "password" in get(server.first_home_link).text.lower()
    assert "text/css" in get(f"{server.url}/static/css/base.css").headers["Content-Type"]
    assert "plotly.js v" in get(f"{server.url}/static/plotly/plotly.min.js").text[:200]
    wait_until(lambda: processes.analysers(server), "the worker")
    everyone = processes.family(server)
    assert {each.nice() for each in processes.analysers(server)} == {min(os.nice(0) + 10, 19)}

    server.process.send_signal(signal.SIGINT)

    assert server.process.wait(PATIENCE_S) == 0
    processes.wait_gone(everyone)
    assert "Traceback" not in server.output


@pytest.mark.sqlite
def test_a_proxy_keeps_its_connection_a_dead_child_is_replaced_and_none_outlives_a_killed_supervisor(
    new_server,
):
    server = new_server(AUTONOMY_LOG_FORMAT="json").start("--only", "web")
    proxy = HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE_S)
    for pause_s in (0, 3.5):  # gunicorn's own default would close it after 2 s
        time.sleep(pause_s)
        proxy.request("GET", "/healthz")
        assert proxy.getresponse().read() == b"ok\n"
    proxy.close()
    web = processes.child(server, "web")
    its_workers = web.children()

    processes.kill([web])

    processes.wait_gone(its_workers)
    assert get(f"{server.url}/healthz").status_code == 200
    assert "The web server stopped" in json.loads(server.output.splitlines()[-1])["message"]
    everyone = processes.family(server)
    server.kill()
    processes.wait_gone(everyone)


@pytest.mark.sqlite
def test_a_busy_port_is_one_sentence(new_server):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = new_server().run("serve", "--port", port, check=False)
    assert (done.returncode, done.stderr) == (
        1,
        f"autonomy: Port {port} is already in use: choose another with --port.\n",
    )


@pytest.mark.sqlite
def test_an_absent_database_is_one_sentence_without_its_password(new_server):
    server = new_server(postgres=False, DATABASE_URL=f"postgres://care:hush@127.0.0.1:{free_port()}/care")
    done = server.run("serve", "--port", 0, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith("autonomy: The database cannot be used")
    assert done.stderr.count("\n") == 1
    assert "hush" not in done.stderr


def test_commands_that_start_together_on_a_new_database_all_succeed(new_server):
    server = new_server(blank=True)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: server.python("pass"), range(3)))
    assert server.run("verify").stdout == "Originals checked: 0. Problems: 0.\n"


@pytest.mark.sqlite
@pytest.mark.parametrize(
    "words",
    ["verify", "status", "backup copy", "export --patient R1", "reanalyse", "ingest . --patient R1"],
)
def test_a_mistyped_data_folder_is_refused_and_not_made(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("AUTONOMY_DATA_DIR", "mistyped")
    monkeypatch.setattr("monitoring.commands.startup.apps", SimpleNamespace(ready=False))
    monkeypatch.setattr("django.setup", lambda: pytest.fail("Loading the settings makes the folder."))
    assert main(words.split()) == 1
    assert f"There is no installation in {tmp_path / 'mistyped'}" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())
