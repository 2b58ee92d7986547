import sys
from datetime import datetime, timedelta
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.utils import timezone

import monitoring
from analysis.simulation import Sit, Walk, simulate, write_cwa
from autonomy.cli import main
from monitoring.recordings.models import Recording, State
from monitoring.recordings.originals import save_original
from monitoring.recordings.upload.whole_files import queue_files


@pytest.fixture
def store_card(patient, tmp_path):
    """Stores and analyses a minute's card for this day of March. Returns its `RecordingFile`."""

    def store(day):
        walk = simulate([Sit(15), Walk(30), Sit(15)], rate_hz=25, seed=day)
        path = write_cwa(tmp_path / f"{day}.cwa", walk, start=datetime(2025, 3, day, 10))
        (recording,) = queue_files([path], patient=patient)
        return recording.files.get()

    return store


@pytest.fixture
def autonomy(capsys):
    def run(*words):
        status = main([*map(str, words)])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def store_original(patient):
    """Stores these bytes as a day's card, with no analysis. Returns its `RecordingFile`."""

    def store(content):
        end = timezone.now()
        card = Recording.objects.create(
            home=patient.home, patient=patient, state=State.DONE, start=end - timedelta(days=1), end=end
        )
        file = card.files.create(position=0, name="card.csv", size=len(content))
        file.file, file.sha256 = save_original(file, [content])
        file.save()
        return file

    return store


@pytest.fixture
def later(monkeypatch):
    """Stops the clock at noon, and moves it on: `later(hours=5)`."""
    clock = SimpleNamespace(now=timezone.now().replace(hour=12))
    monkeypatch.setattr(timezone, "now", lambda: clock.now)

    def forward(**time):
        clock.now += timedelta(**time)

    return forward


@pytest.fixture
def load(monkeypatch, tmp_path):
    """Reads the settings afresh, leaving the suite's own alone."""
    monkeypatch.setattr(monitoring, "settings", monitoring.settings)

    def read(**variables):
        for name, value in {"AUTONOMY_DATA_DIR": str(tmp_path / "data"), **variables}.items():
            monkeypatch.setenv(name, value)
        with patch.dict(sys.modules):
            for name in [name for name in sys.modules if name.startswith("monitoring.settings")]:
                del sys.modules[name]
            return import_module("monitoring.settings")

    return read
