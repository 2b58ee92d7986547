from analysis.days.measures import FIGURES
from analysis.days.nights import NIGHT_FIGURES
from analysis.measures import BY_SERIES, DAILY, MEASURES, NIGHTLY


def test_every_figure_of_a_day_and_a_night_has_one_row():
    assert {each.key for each in DAILY if not each.sum_of} == set(FIGURES) - {"date", "valid"}
    assert {each.key for each in NIGHTLY} == set(NIGHT_FIGURES) - {"date", "to_bed", "got_up", "complete"}


def test_no_two_measures_share_a_name_and_each_is_defined_in_one_sentence():
    assert len({each.name for each in MEASURES.values()}) == len(MEASURES)
    for measure in MEASURES.values():
        assert measure.definition.endswith("."), measure.key
        assert ". " not in measure.definition, measure.key
        assert {*measure.sum_of, measure.repeats} <= {*MEASURES, ""}


def test_flags_look_for_changes_in_the_direction_that_the_row_calls_worse():
    for measure in BY_SERIES.values():
        assert all((ratio - 1) * measure.worse > 0 for ratio in measure.watch.ratios), measure.key
