"""Yuwono's and Fleury's models, fitted to a small folder as a site would."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from analysis.detectors.fleury import band_walk, transitions
from analysis.detectors.yuwono import gait_episodes
from analysis.errors import InputError
from analysis.simulation import Lie, Ride, Sit, Stand, Walk, simulate, write_csv
from analysis.training import fleury, yuwono
from analysis.training.corpus import Corpus

ROUND = [Stand(10), Walk(25), Stand(10), Sit(15), Stand(12), Sit(15), Lie(20), Sit(18), Stand(15)]


def record(folder, name, simulation):
    write_csv(folder / f"{name}.csv", simulation)
    rows = "".join(f"{start},{end},{label}\n" for start, end, label in simulation.truth)
    (folder / f"{name}.truth.csv").write_text("start,end,label\n" + rows)


def site(folder, script, *, splits=("train",) * 3 + ("test",), gyroscope=False):
    folder.mkdir(exist_ok=True)
    for seed in range(len(splits)):
        simulation = simulate(script, seed=seed, gyroscope=gyroscope, transition_s=2.2 + 0.2 * (seed % 3))
        record(folder, seed, simulation)
    (folder / "index.csv").write_text(
        "id,split\n" + "".join(f"{i},{split}\n" for i, split in enumerate(splits))
    )
    return Corpus.open(folder)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return site(tmp_path_factory.mktemp("site") / "home", ROUND, gyroscope=True)


@pytest.fixture
def models(tmp_path, monkeypatch):
    (folder := tmp_path / "models").mkdir()
    monkeypatch.setenv("AUTONOMY_MODELS_DIR", str(folder))
    return folder


def rows(report, first):
    cells = (line.strip("| ").split(" | ") for line in report.splitlines())
    return [row[1:] for row in cells if row[0] == first]


def test_all_three_gait_networks_are_fitted_and_compared(corpus, models, tmp_path):
    yuwono.train(corpus, models, seed=0)
    report = yuwono.evaluate(corpus, tmp_path)
    for name in ("Torso angle", "Acceleration magnitude", "Anteroposterior acceleration"):
        ((sensitivity, specificity, auc, *_),) = rows(report, name)
        assert min(float(sensitivity), float(specificity), 100 * float(auc)) > 90
    assert (tmp_path / "yuwono-roc.png").read_bytes().startswith(b"\x89PNG")


def test_one_recording_without_a_gyroscope_gives_a_seeded_model_that_serves_any_sensor(tmp_path, models):
    small = site(tmp_path / "home", [Stand(30), Walk(40), Sit(40)], splits=("train",))
    fitted = []
    walk = simulate([Stand(40), Walk(40), Stand(40)], seed=9, gyroscope=True).window()
    for seed, threads in ((1, 2), (2, 1), (1, 2)):  # sums are rounded differently on two threads
        with threadpool_limits(threads):
            yuwono.train(small, models, seed)
        fitted.append(gait_episodes().networks["magnitude"].hidden)
        (episode,) = gait_episodes().find(walk)
        assert (episode.start_s, episode.end_s) == pytest.approx((40, 80), abs=5)
    assert np.array_equal(fitted[0], fitted[2])
    assert not np.array_equal(fitted[0], fitted[1])


def test_patterns_from_three_people_find_a_fourths_transitions(corpus, models, tmp_path):
    fleury.train(corpus, models, seed=0)
    assert len(transitions().patterns) == 4
    bed, chair, found, walking = rows(fleury.evaluate(corpus, tmp_path), "home")
    assert bed == ["Bed", "2", "100.0", "0.0", "0.0", "0.0"]
    assert chair == ["Chair", "4", "100.0", "0.0", "0.0", "0.0"]
    assert found == ["6", "6", "0", "100.0"]
    assert min(map(float, walking)) > 90


def test_the_walking_threshold_suits_the_frailest_of_a_brisk_group(tmp_path, models):
    corpus = site(tmp_path / "home", [Walk(40, vigour=2), Ride(40, vibration_g=0.05)], splits=("train",) * 4)
    frail = simulate([Walk(40, vigour=0.4), Sit(40)])
    record(corpus.folder, "0", frail)
    with pytest.raises(InputError, match="`band_walk` alone was fitted"):
        fleury.train(corpus, models, seed=0)
    assert band_walk().find(frail.window()).duration_s.sum() == pytest.approx(40, abs=6)


def test_a_folder_without_bed_transfers_is_told_so_and_still_fits_the_walking(tmp_path, models):
    shipped_g = band_walk().threshold_g
    with pytest.raises(
        InputError, match=r"labelled stand_to_lie or sit_to_lie; lie_to_stand or lie_to_sit\.$"
    ):
        fleury.train(site(tmp_path / "home", ROUND[:5], splits=("train",) * 3), models, seed=0)
    assert [path.name for path in models.iterdir()] == ["fleury_walk.npz"]
    assert band_walk().threshold_g != shipped_g


@pytest.mark.parametrize("method", [yuwono, fleury])
@pytest.mark.parametrize(
    ("script", "lack"), [([Sit(30)], "as walking"), ([Walk(30)], "anything but walking")]
)
def test_a_folder_with_one_kind_of_label_is_told_what_it_lacks(tmp_path, models, method, script, lack):
    with pytest.raises(InputError, match=lack):
        method.train(site(tmp_path / "home", script, splits=("train",)), models, seed=0)
    assert not list(models.iterdir())
