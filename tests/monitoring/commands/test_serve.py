from argparse import Namespace

import pytest

from analysis.errors import InputError
from monitoring.accounts.models import Home, Membership
from monitoring.commands import serve


class SeededError(Exception):
    pass


@pytest.fixture
def serve_demo(monkeypatch, settings):
    def seed(language):
        raise SeededError

    monkeypatch.setattr("monitoring.demo.seed.seed_demo", seed)
    monkeypatch.setenv("AUTONOMY_DATA_DIR", str(settings.DATA_DIR))
    return lambda: serve.run(Namespace(only=["scheduler"], listener=None, demo=True, language=None))


def test_the_demo_is_not_added_to_real_data(serve_demo, patient):
    with pytest.raises(InputError, match="holds a real home"):
        serve_demo()


def test_a_home_that_was_added_in_the_demo_does_not_end_it(serve_demo, home, manager, other_home):
    Home.objects.filter(id=home.id).update(simulated=True)
    Membership.objects.create(home=other_home, user=manager, role="manager")
    with pytest.raises(SeededError):
        serve_demo()
