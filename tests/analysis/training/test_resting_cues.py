import pytest

from analysis.resting.cues import Cues
from analysis.simulation import Lie, Sit, Walk, simulate, write_csv
from analysis.training import resting
from analysis.training.corpus import Corpus


@pytest.fixture
def corpus(tmp_path):
    """Training subjects recline by 40 degrees and lie at 70. The test subject does neither."""
    people = {"a": (40, 20), "b": (40, 20), "c": (40, 20), "unseen": (5, 0)}
    for seed, (name, (recline_deg, raised_deg)) in enumerate(people.items()):
        person = simulate(
            [Walk(30), Sit(200, recline_deg), Lie(200, raised_deg=raised_deg)], rate_hz=20, seed=seed
        )
        write_csv(tmp_path / f"{name}.csv", person)
        (tmp_path / f"{name}.truth.csv").write_text("start,end,label\n0,30,walk\n33,230,sit\n235,430,lie\n")
    (tmp_path / "index.csv").write_text("id,split\na,train\nb,train\nc,train\nunseen,test\n")
    return Corpus.open(tmp_path)


def test_the_cues_are_those_of_the_training_subjects_and_repeat_with_the_seed(corpus, tmp_path, monkeypatch):
    shipped = Cues.load()
    resting.train(corpus, tmp_path / "models", seed=1)
    monkeypatch.setenv("AUTONOMY_MODELS_DIR", str(tmp_path / "models"))
    fitted = Cues.load()
    assert (fitted.seated_deg, fitted.lying_deg) == pytest.approx((40, 70), abs=3)
    assert fitted.tumbling_in_hand == shipped.tumbling_in_hand  # nothing here is labelled as handling
    assert resting.fit(corpus.train(), seed=1) == fitted
