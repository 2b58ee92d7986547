import threading

import pytest

from analysis.errors import InputError
from analysis.pipeline import Options, analyse
from analysis.runtime import read_ahead as module
from analysis.runtime.read_ahead import read_ahead
from analysis.simulation import Fall, Lie, Sit, Walk, simulate, write_csv


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(module, "cores", lambda: 2)


def test_an_error_comes_in_its_place_after_the_items_before_it(two_cores):
    def items():
        yield from (0, 1)
        raise InputError("damaged")

    seen = []
    with pytest.raises(InputError, match="damaged"), read_ahead(items()) as ahead:
        seen.extend(ahead)
    assert seen == [0, 1]


def test_stopping_early_reads_only_a_few_items_more_and_leaves_no_thread(two_cores):
    items, before = iter(range(100)), threading.active_count()
    with read_ahead(items) as ahead:
        assert next(ahead) == 0
    assert (next(items), threading.active_count()) == (1 + module.AHEAD, before)


def test_one_core_and_two_give_the_same_results(tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.prepare.windows.CORE_S", 40)
    write_csv(tmp_path / "card.csv", simulate([Walk(60), Sit(40), Walk(30), Fall(20), Lie(30), Walk(20)]))
    found = []
    for count in (1, 2):
        monkeypatch.setattr(module, "cores", lambda count=count: count)
        result = analyse([tmp_path / "card.csv"], Options())
        found.append(
            [list(result.timeline.events()), *(list(each.events or ()) for each in result.detectors.values())]
        )
    assert found[0] == found[1]
    assert len(found[0][0]) > 150
