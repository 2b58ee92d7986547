"""Fitting and evaluating Barralon, Wang and Vermeiren on a site's small folder."""

import numpy as np
import pytest

from analysis import detectors
from analysis.errors import InputError
from analysis.events import PATTERNS, TRANSITIONS, Label
from analysis.numerics.weights import read_weights
from analysis.simulation import Fall, Lie, Ride, Sit, Stand, Walk, simulate, write_csv
from analysis.training import barralon, metrics, vermeiren, wang
from analysis.training.corpus import Corpus
from analysis.training.trials import best_cell, run, trial

DAY = [Stand(8), Walk(25), Stand(5), Sit(15), Stand(8), Lie(18)]


def write_index(folder, rows):
    (folder / "index.csv").write_text("\n".join(["id,subject,split", *map(",".join, rows)]))
    return Corpus.open(folder)


def write_truth(path, events):
    path.write_text("\n".join(["start,end,label", *(f"{a},{b},{label}" for a, b, label in events)]))


def write_gaits(folder, name, size, patterns=PATTERNS):
    """Made-up gaits: each but the flat one shakes at its own frequency, and `size` scales the person."""
    times_s = np.arange(len(patterns) * 20 * 50 + 1000) / 50
    acc = np.random.default_rng(0).normal(0, 0.02, (len(times_s), 3))
    acc[:, 0] += 0.3 * np.sin(2 * np.pi * 1.8 * times_s)
    truth = [(0, 40, Label.FLAT)]
    for i, label in enumerate(patterns[1:]):
        truth.append((40 + 20 * i, 60 + 20 * i, label))
        during = (times_s >= truth[-1][0]) & (times_s < truth[-1][1])
        acc[during, i % 2 * 2] += 0.2 * np.sin(2 * np.pi * (4.5, 9)[i // 2] * times_s[during])
    table = np.column_stack([times_s, size * acc + [1, 0, 0]])
    np.savetxt(folder / f"{name}.csv", table, "%.4f", ",", header="time,acc_x,acc_y,acc_z", comments="")
    write_truth(folder / f"{name}.truth.csv", truth)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("site"), []
    for seed, split in enumerate(["train", "test"]):
        for name, script in ((f"day_{split}", DAY), (f"fall_{split}", [Stand(8), Fall(12)])):
            simulation = simulate(script, seed=seed)
            write_csv(folder / f"{name}.csv", simulation)
            if script is DAY:
                write_csv(folder / f"{name}.thigh.csv", simulation.thigh)
            settled = simulation.truth.without(simulation.truth.only(*TRANSITIONS))
            write_truth(folder / f"{name}.truth.csv", settled)
            rows.append((name, split, split))
    return write_index(folder, rows)


@pytest.fixture(scope="module")
def gaits(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gaits")
    write_gaits(folder, "small", 0.7)
    write_gaits(folder, "large", 1.4)
    return write_index(folder, [("small", "small", "train"), ("large", "large", "test")])


@pytest.fixture
def models(tmp_path, monkeypatch):
    monkeypatch.setattr(wang.fit, "_DRAWS", 2000)
    monkeypatch.setenv("AUTONOMY_MODELS_DIR", str(tmp_path))
    return tmp_path


def only(corpus, *ids):
    return Corpus(corpus.folder, tuple(each for each in corpus.recordings if each.id in ids))


def row(report, start):
    line = next(line for line in report.splitlines() if line.startswith(f"| {start}"))
    return line.strip("| ").split(" | ")


def test_walk_thresholds_fitted_on_one_person_find_anothers_walk(site, models):
    barralon.train(site, models, 0)
    report = barralon.evaluate(site, models)
    assert (models / "barralon.npz").exists()
    thresholded = row(report, site.folder.name)[2::2]
    assert len(thresholded) == 3
    assert all(float(figure) > 85 for pair in thresholded for figure in pair.split(" / "))
    assert (models / f"barralon-roc-{site.folder.name}.png").exists()


def test_walk_thresholds_need_both_walking_and_rest(site, gaits, models):
    with pytest.raises(InputError, match="labelled `walk`"):
        barralon.train(only(site, "fall_train"), models, 0)
    with pytest.raises(InputError, match="labelled `sit`"):
        barralon.train(gaits, models, 0)


def test_rules_fitted_on_one_person_find_anothers_steps_fall_and_postures(site, models):
    vermeiren.train(site, models, 0)
    assert len(list(models.glob("vermeiren_*.npz"))) == 3
    _, _, steps, _, falls, _, postures = vermeiren.evaluate(site, models).split("\n\n")
    assert float(row(steps, site.folder.name)[-1]) > 90
    assert row(falls, site.folder.name)[1:] == ["2", "1", "0", "0", "100.0", "100.0"]
    assert float(row(postures, site.folder.name)[-1]) > 98


def test_a_folder_without_falls_still_gives_the_other_rules_and_says_so(site, models):
    with pytest.raises(InputError, match=r"labelled `fall`.*fitted: vermeiren_steps.npz, vermeiren_posture"):
        vermeiren.train(only(site, "day_train"), models, 0)
    assert not (models / "vermeiren_falls.npz").exists()


def test_every_label_that_is_lacking_is_named(gaits, models):
    with pytest.raises(InputError, match=r"`step`.*`fall`.*thigh file"):
        vermeiren.train(gaits, models, 0)


def test_a_sites_own_weights_tell_all_five_patterns_in_a_larger_person(gaits, models):
    wang.train(gaits, models, 0)
    (patterns,) = detectors.wang.detectors()
    found = metrics.confusion([trial(each, run(patterns, each.windows())) for each in gaits.test()], PATTERNS)
    assert len(found.recalls) == 5
    assert min(found.recalls.values()) > 80


def test_the_same_seed_gives_the_same_weights_whoever_the_test_subjects_are(gaits, models):
    wang.train(gaits, models / "a", 1)
    wang.train(only(gaits, "small"), models / "b", 1)
    first, second = (read_weights(models / name / "wang.npz") for name in "ab")
    assert all(np.array_equal(first[key], second[key]) for key in first)


def test_two_patterns_are_enough_and_the_others_are_named(models, capsys):
    write_gaits(models, "one", 1.0, patterns=(Label.FLAT, Label.SLOPE_DOWN))
    corpus = write_index(models, [("one", "one", "train")])
    wang.train(corpus, models, 0)
    found = run(detectors.wang.detectors()[0], corpus.recordings[0].windows())
    assert [event.label for event in found] == [Label.FLAT, Label.SLOPE_DOWN]
    assert "`stairs_up` or `stairs_down` or `slope_up`" in capsys.readouterr().err


def test_flat_walking_alone_cannot_teach_patterns(site, models):
    with pytest.raises(InputError, match="some walking labelled `stairs_up`"):
        wang.train(site, models, 0)


def test_normalisation_is_what_carries_patterns_over_to_a_new_person(gaits, models):
    report = wang.evaluate(gaits, models)
    with_it, without = (float(row(report, f"By subject | {answer}")[2]) for answer in ("Yes", "No"))
    assert with_it > 90
    assert with_it > without


def test_among_equally_good_settings_the_middle_one_is_taken():
    grid = [[(row, column) for column in range(7)] for row in range(5)]
    assert best_cell(grid, lambda cell: float(cell[0] >= 2 and 1 <= cell[1] <= 3)) == (3, 2)


def test_one_frail_walker_is_not_outvoted_by_brisk_ones(models):
    scripts = {"brisk": [Walk(600, 110, 1.5), Sit(20), Ride(25)], "frail": [Walk(62, 70, 0.3), Sit(200)]}
    for name, script in scripts.items():
        simulation = simulate(script)
        write_csv(models / f"{name}.csv", simulation)
        write_truth(models / f"{name}.truth.csv", simulation.truth)
    corpus = write_index(models, [(name, name, "train") for name in scripts])
    known = barralon.Decisions.of(corpus.recordings)
    brisk_only = detectors.barralon.StftWalk(name="", threshold=0, floor_g=0.2)
    pooled, worst = known.roc(brisk_only), known.worst_case_roc(brisk_only)
    assert pooled.sensitivity[pooled.best] > 85
    assert worst.sensitivity[worst.thresholds > 0].max() < 10
