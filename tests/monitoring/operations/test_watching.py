"""What a folder's watcher tells the health checks. tests/system runs it under `serve`, on a real mount."""

import pytest

from monitoring.operations import health
from monitoring.operations.watching import Watch
from monitoring.recordings.upload.transfer import UploadDetails
from tests.monitoring.cards import cwa


@pytest.fixture
def watch(home, tmp_path, later):
    (tmp_path / "dock").mkdir()
    return Watch(tmp_path / "dock", UploadDetails(home, None), settle_s=1, warn=print, by_hand=True)


def said(home):
    return [problem for problem in health.notices(home) if problem.part == "watcher"]


def test_a_watcher_that_was_killed_is_reported_to_its_home_for_a_week(watch, home, other_home, later):
    later(minutes=9)
    assert said(home) == []
    later(minutes=2)
    assert ("has stopped" in said(home)[0].text, said(other_home)) == (True, [])
    later(days=7)
    assert said(home) == []


def test_a_watcher_that_was_stopped_is_reported_only_if_the_settings_ask_for_it(
    watch, home, settings, tmp_path
):
    watch.stop()
    assert said(home) == []
    settings.WATCH_DIR = tmp_path / "dock"
    assert "has stopped" in said(home)[0].text


def test_a_folder_that_is_gone_is_reported(watch, home, tmp_path):
    (tmp_path / "dock").rmdir()
    list(watch.poll(0))
    assert "cannot be read (No such file or directory)" in said(home)[0].text


def test_a_card_that_cannot_be_taken_is_named_on_pages_but_not_in_mail(watch, home, tmp_path, monkeypatch):
    cwa(tmp_path / "dock/Alice Moreau.cwa")
    monkeypatch.setattr("monitoring.recordings.upload.whole_files.take", lambda *_: 1 / 0)
    assert [*watch.poll(0), *watch.poll(1)] == []
    (problem,) = said(home)
    assert (problem.text, "Alice Moreau.cwa" in problem.detail) == (
        f"1 card in {tmp_path / 'dock'} cannot be taken.",
        True,
    )
