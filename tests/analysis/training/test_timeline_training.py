"""The timeline's labels, gradients and commands, on simulated people."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.numerics.weights import read_weights
from analysis.simulation import Fall, Lie, Sit, Stand, Walk, simulate, write_csv
from analysis.timeline import network
from analysis.timeline.features import SUMMARIES, WAVES
from analysis.timeline.probabilities import ACTIVITIES, SLOTS, Probabilities
from analysis.training import timeline
from analysis.training.corpus import Corpus
from analysis.training.timeline import optimiser, report, trainer
from analysis.training.timeline.contacts import contacts_of
from analysis.training.timeline.example import FRAMES, SAMPLES, Batch, Example
from analysis.training.timeline.halting_gait import halting
from analysis.training.timeline.impacts import ends_seated, out_of_bed
from analysis.training.timeline.labels import targets_of
from analysis.training.timeline.recordings import TrainingRecording
from analysis.training.timeline.targets import bits, pattern_bits, unlabelled
from analysis.training.timeline.training_set import build_training_set
from tests.analysis.timeline.helpers import built

ROUND = [Stand(20), Walk(30), Sit(30), Lie(30), Stand(20), Walk(20), Fall(15)]


def source(script, truth=None, acc_g=None, note="", rows=()):
    simulation = simulate(script)
    acc_g = simulation.window().acc_g if acc_g is None else acc_g
    truth = simulation.truth if truth is None else Events.of(truth)
    return TrainingRecording("made", "one", note, False, acc_g, None, None, truth, tuple(rows))


def middle_s(mask):
    return np.flatnonzero(mask).mean() / 10


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    root = tmp_path_factory.mktemp("corpus")
    for seed, name in enumerate(("north", "south")):
        (root / name).mkdir()
        (root / name / "index.csv").write_text("id,split\ntrain,train\ntest,test\n")
        for offset, split in enumerate(("train", "test")):
            simulation = simulate(ROUND, seed=2 * seed + offset)
            write_csv(root / name / f"{split}.csv", simulation)
            rows = "".join(f"{start},{end},{label}\n" for start, end, label in simulation.truth)
            (root / name / f"{split}.truth.csv").write_text("start,end,label\n" + rows)
    (root / "north" / "speeds.csv").write_text(
        "id;start;end;speed_m_s;height_m\ntest;22;48;1;1,7\ntest;60;70;1;1,7\n"
    )
    return Corpus.open(root)


def test_untimed_transitions_are_placed_where_the_trunk_moves():
    untimed = [(0, 16, Label.STAND_TO_SIT), (0, 16, Label.SIT_TO_STAND)]
    activity = targets_of(source([Stand(3), Sit(7), Stand(6)], untimed))["activity"]
    assert middle_s(activity == bits(Label.STAND_TO_SIT)) == pytest.approx(4.25, abs=0.5)
    assert middle_s(activity == bits(Label.SIT_TO_STAND)) == pytest.approx(11.25, abs=0.5)
    assert activity[[5, 80, 155]].tolist() == [bits(Label.STAND), bits(Label.SIT), bits(Label.STAND)]


def test_an_untimed_fall_is_placed_at_its_impact():
    targets = targets_of(source([Walk(7), Fall(8)], [(0, 15, Label.FALL)]))
    assert middle_s(targets["fall"] == 1) == pytest.approx(8, abs=0.3)


def test_a_timed_fall_in_a_long_recording_is_taught_as_a_fall():
    assert middle_s(targets_of(source(ROUND))["fall"] == 1) == pytest.approx(151, abs=0.3)


def test_the_pace_is_worked_out_where_steps_are_not_labelled():
    targets = targets_of(source([Walk(40, cadence_spm=80)], [(0, 40, Label.FLAT)]))
    assert np.nanmedian(targets["step_s"]) == pytest.approx(0.75, rel=0.03)


def test_unlabelled_time_teaches_nothing_and_a_bridged_gap_is_not_even_context():
    acc_g = simulate([Stand(60)]).window().acc_g
    acc_g[1000:1500] = np.linspace(acc_g[1000], acc_g[1500], 500)
    training_set = build_training_set(
        [source([Stand(60)], [(0, 20, Label.STAND), (40, 60, Label.STAND)], acc_g)]
    )
    assert not training_set.targets["activity"][200:400].any()
    assert (training_set.targets["fall"][200:400] == -1).all()
    assert training_set.bounds.ravel() == pytest.approx([0, 200, 300, 600], abs=3)


@pytest.mark.parametrize("cadence_spm", [70, 110])
def test_landings_are_worked_out_where_steps_are_not_labelled(cadence_spm):
    script = [Stand(10), Walk(30, cadence_spm), Stand(10)]
    recording = source(script, [(0, 10, Label.STAND), (10, 40, Label.WALK), (40, 50, Label.STAND)])
    landing, known = contacts_of(recording, targets_of(recording))
    taught_s, true_s = np.flatnonzero(landing & known) / 50, simulate(script).truth.only(Label.STEP).start_s
    assert len(taught_s) > 0.85 * len(true_s)
    assert np.abs(taught_s[:, None] - true_s).min(axis=1).max() < 0.1
    assert known[[100, 2400]].all()


def test_a_gap_in_the_marked_steps_is_not_taught_as_no_step():
    steps = [(at_s, at_s, Label.STEP) for at_s in (*np.arange(2, 8, 0.5), *np.arange(11, 17, 0.5))]
    recording = source([Walk(20)], [(2, 16.5, Label.WALK), *steps])
    landing, known = contacts_of(recording, targets_of(recording))
    assert landing.sum() == 24
    assert known[[50, 250, 450, 700, 950]].tolist() == [False, True, False, True, False]


@pytest.mark.parametrize("seed", range(6))
def test_halting_gait_keeps_each_jolt_on_its_landing_and_is_as_slow_as_its_label(seed):
    landing = np.arange(SAMPLES) % 28 == 14
    acc_g = np.float32(np.outer(1 + 4 * landing, [1, 0, 0]))
    targets = unlabelled(FRAMES)
    targets["step_s"] = 0.56
    walk = Example(acc_g, acc_g[0], targets, landing, np.ones(SAMPLES, bool), SAMPLES // 2)
    slow = halting(np.random.default_rng(seed), walk, stooped=False)
    at = np.flatnonzero(slow.landing[3:-3]) + 3
    assert np.diff(at).mean() / 50 > 0.62
    assert np.diff(at).mean() / 50 == pytest.approx(slow.targets["step_s"].mean(), rel=0.2)
    bounce_g = np.linalg.norm(slow.acc_g, axis=1) - 1
    assert bounce_g[at].mean() > 5 * np.abs(bounce_g[(at[1:] + at[:-1]) // 2].mean())


def test_a_made_up_fall_from_bed_starts_lying_and_keeps_the_real_landing():
    acc_g = simulate([Stand(9), Fall(11, "left")]).window().acc_g
    rolled_g, impact = out_of_bed(np.random.default_rng(0), acc_g, 500)
    assert impact == pytest.approx(500, abs=2)
    assert np.abs(rolled_g[:300, 0]).max() < 0.5
    assert rolled_g[impact:] == pytest.approx(acc_g[impact:], abs=1e-5)
    assert out_of_bed(np.random.default_rng(0), simulate([Stand(20)]).window().acc_g, 500) is None


def test_back_propagation_agrees_with_finite_differences():
    random = np.random.default_rng(0)
    parameters = {name: value.astype(float) for name, value in optimiser.initial(random).items()}
    waves, summaries = random.normal(size=(240, 2, WAVES)), random.normal(size=(20, 2, SUMMARIES))
    targets = unlabelled(20, 2)
    targets[:, 0] = (bits(Label.STAND, Label.WALK), pattern_bits(Label.FLAT), 1, 2.0)
    landings = np.full((20, 2, SLOTS), np.nan)
    landings[:, 0] = 1

    def loss(weights):
        said = Probabilities.of(network.run(weights, waves, summaries)[:, 0])
        afoot = said.activity[:, [ACTIVITIES.index(Label.STAND), ACTIVITIES.index(Label.WALK)]].sum(axis=1)
        terms = [afoot, said.pattern[:, 0], said.fall, said.step_s, said.landing.prod(axis=1)]
        shares = [
            1,
            optimiser.PATTERN_WEIGHT,
            optimiser.FALL_WEIGHT,
            optimiser.STEP_WEIGHT,
            optimiser.LANDING_WEIGHT,
        ]
        return -(shares @ np.log(terms)).sum() / 40

    for name, gradient in optimiser.gradients(parameters, Batch(waves, summaries, targets, landings)).items():
        nudge = 1e-7 * random.normal(size=gradient.shape)
        up, down = (loss(parameters | {name: parameters[name] + sign * nudge}) for sign in (1, -1))
        assert (up - down) / 2 == pytest.approx((gradient * nudge).sum(), rel=1e-3, abs=1e-13), name


def test_a_trained_model_finds_the_walking_of_someone_new(corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(optimiser, "BATCH", 8)
    timeline.train(corpus, tmp_path, seed=1)
    window = simulate([Lie(30), Stand(20), Walk(40), Stand(10)], seed=9).window()
    states = built(window, weights=read_weights(tmp_path / "timeline.npz")).states
    assert states.only(Label.WALK, Label.FLAT).duration_s.sum() == pytest.approx(40, abs=4)


def test_a_freeze_is_taught_as_standing_and_the_gait_around_it_as_walking():
    rows = [(0, 60, "worn"), (25, 35, "other")]
    activity = targets_of(source([Walk(60)], [], note="other = freeze", rows=rows))["activity"]
    assert (activity[260:340] == bits(Label.STAND)).all()
    assert (activity[100:200] == bits(Label.WALK)).all()


def test_handling_is_taught_as_neither_walking_nor_a_fall():
    targets = targets_of(source([Stand(90)], [], rows=[(20, 30, "taking_off")]))[200:300]
    assert (targets["activity"] == bits(Label.LIE, Label.SIT, Label.STAND)).all()
    assert (targets["fall"] == 0).all()


@pytest.mark.parametrize("side", ["front", "back", "left"])
def test_a_fall_made_to_end_seated_keeps_its_impact(side):
    acc_g = simulate([Stand(9), Fall(10, side)]).window().acc_g
    seated, impact = ends_seated(np.random.default_rng(0), acc_g, 500)
    assert np.linalg.norm(seated[impact]) == pytest.approx(np.linalg.norm(acc_g, axis=1).max())
    assert seated[-1, 0] > 0.45 > acc_g[-1, 0]


def test_the_same_seed_gives_the_same_weights():
    first, again, other = (trainer.train_network([source(ROUND)], seed, most_steps=2) for seed in (3, 3, 4))
    assert all(np.array_equal(first[name], again[name]) for name in first)
    assert not np.array_equal(first["output"], other["output"])


def test_training_without_any_lying_is_refused_in_words():
    with pytest.raises(InputError, match="no training recording has labelled lying"):
        trainer.train_network([source([Stand(20), Walk(20), Sit(20)])], 0)


def test_the_report_trains_without_the_set_that_it_scores(corpus, tmp_path, monkeypatch):
    seen = []

    def briefly(recordings, seed, most_steps):
        seen.append({each.set_name for each in recordings})
        return trainer.train_network(recordings, seed, most_steps=1)

    monkeypatch.setattr(report, "train_network", briefly)
    text = timeline.evaluate(corpus, tmp_path)
    assert seen == [{"south"}, {"north"}]
    given = next(line for line in text.splitlines() if line.startswith("| north"))
    assert given.endswith("| 1 of 1 | - |")
    assert "| north | 1 of 2 |" in text
    timeline.evaluate(replace(corpus, left_out=("south",)), tmp_path)
    assert seen[2:] == [{"north"}]
