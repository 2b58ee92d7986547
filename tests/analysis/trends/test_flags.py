import pytest

from analysis.trends import Kind, Period
from tests.analysis.trends.people import USUAL, activity, flags_of, on, rows, slide, step

STEPS = {"steps": 4000}


def test_a_steady_life_raises_nothing():
    assert flags_of(rows(365)) == []


def test_an_illness_is_one_flag_with_all_its_evidence():
    ill = {"daytime_lie_s": step(60, 4), "speed_mps": step(60, 0.7), "night_exits": step(60, 5)}
    (flag,) = flags_of(rows(74, **activity(step(60, 0.4)), **ill))
    head = flag.latest[0]
    assert (head.measure, head.kind, head.since, head.until) == ("steps", Kind.SUDDEN_DROP, on(60), on(73))
    assert (head.value, head.usual.median) == (pytest.approx(1600), 4000)
    assert (head.usual.low, head.usual.high) == pytest.approx((3600, 4400))
    assert flag.raised == on(62)
    assert {piece.measure for piece in flag.latest} == {"steps", "walk_s", "upright_s", "sit_to_stand", *ill}


def test_two_days_in_bed_are_not_a_flag():
    assert flags_of(rows(90, **activity(step(60, 0, until=62)))) == []


def test_a_newcomer_who_stops_walking_is_flagged_within_days():
    (flag,) = flags_of(rows(25, **activity(step(15, 0))))
    assert on(17) <= flag.raised <= on(19)


def test_a_slide_is_one_gradual_decline_however_far_it_goes():
    (flag,) = flags_of(rows(260, **activity(slide(90, 0.2, 140))))
    assert flag.latest[0].kind == Kind.GRADUAL_DECLINE
    assert on(83) <= flag.latest[0].since <= on(104)
    assert flag.raised < on(145)
    assert flag.ended is None


@pytest.mark.parametrize(
    ("measure", "change", "kind"),
    [
        ("daytime_lie_s", 3, Kind.MORE_LYING),
        ("speed_mps", 0.8, Kind.SLOWER_WALKING),
        ("rise_s", 1.5, Kind.SLOWER_RISING),
        ("night_exits", 4, Kind.RESTLESS_NIGHTS),
    ],
)
def test_each_sign_is_flagged_alone_and_only_for_the_worse(measure, change, kind):
    (flag,) = flags_of(rows(75, **{measure: step(60, change)}))
    assert [(piece.kind, piece.since) for piece in flag.latest] == [(kind, on(60))]
    assert flags_of(rows(75, **{measure: step(60, 1 / change)})) == []


def test_someone_who_never_lay_down_or_left_their_bed_can_begin_to():
    days = rows(75, usual={"daytime_lie_s": 0, "night_exits": 0})
    for day in days[60:]:
        day |= {"daytime_lie_s": 7 * 3600, "night_exits": 4}
    (flag,) = flags_of(days)
    assert {piece.kind for piece in flag.latest} == {Kind.MORE_LYING, Kind.RESTLESS_NIGHTS}


def test_cadence_stands_in_for_speed_when_height_is_unknown():
    slower = {"cadence_spm": step(60, 0.8)}
    (flag,) = flags_of(rows(75, usual={"cadence_spm": 100}, **slower))
    assert flag.latest[0].kind == Kind.SLOWER_WALKING
    assert flags_of(rows(75, usual={"cadence_spm": 100, "speed_mps": 0.8}, **slower)) == []


def test_a_wheelchair_user_is_followed_by_rises_and_not_by_stray_steps():
    usual = {"steps": 30, "walk_s": 20, "stand_s": 200, "sit_to_stand": 10}
    assert flags_of(rows(80, usual=usual, steps=step(60, 0), walk_s=step(60, 0))) == []
    (flag,) = flags_of(rows(80, usual=usual, sit_to_stand=step(60, 0.3)))
    assert (flag.latest[0].measure, flag.raised) == ("sit_to_stand", on(62))


def test_a_recovery_ends_the_flag_and_a_relapse_is_another():
    def twice(day):
        return 0.4 if 60 <= day < 74 or day >= 110 else 1

    first, second = flags_of(rows(120, **activity(twice)))
    assert (first.latest[0].until, first.ended, first.recovered) == (on(73), on(80), True)
    assert (second.latest[0].since, second.ended) == (on(110), None)


def test_three_good_days_are_not_a_recovery():
    (flag,) = flags_of(rows(100, **activity(lambda day: 1 if day < 60 or 75 <= day < 78 else 0.4)))
    assert flag.ended is None


def test_an_illness_on_top_of_a_standing_decline_is_a_new_flag():
    old, new = flags_of(rows(160, **activity(lambda day: 1 if day < 60 else 0.65 if day < 150 else 0.2)))
    assert old.ended is None
    head = new.latest[0]
    assert (head.kind, head.since, head.usual.median) == (Kind.SUDDEN_DROP, on(150), 4000)


def test_a_decline_that_deepens_is_still_told_from_its_start_and_against_the_old_usual():
    def deepening(day):
        return step(60, 0.65)(day) * slide(110, 0.2, 45)(day)

    (flag,) = flags_of(rows(170, **activity(deepening)))
    assert (flag.latest[0].since, flag.latest[0].usual.median) == (on(60), 4000)


def test_an_illness_that_has_passed_does_not_swallow_a_later_decline():
    def ill_then_sliding(day):
        return step(50, 0.4, until=64)(day) * slide(130, 0.5, 60)(day)

    illness, decline = flags_of(rows(220, night_exits=step(50, 4), **activity(ill_then_sliding)))
    assert (illness.latest[0].since, illness.ended) == (on(50), None)
    assert decline.latest[0].kind == Kind.GRADUAL_DECLINE


def test_a_loss_that_outlasts_the_rest_keeps_its_own_days():
    (flag,) = flags_of(rows(120, **activity(step(60, 0.4, until=74)) | {"sit_to_stand": step(60, 0.4)}))
    until = {piece.measure: piece.until for piece in flag.latest}
    assert (until["steps"], until["sit_to_stand"], flag.ended) == (on(73), on(119), None)


def test_old_restless_nights_do_not_swallow_a_later_decline():
    nights, decline = flags_of(rows(220, night_exits=step(50, 4), **activity(slide(130, 0.5, 60))))
    assert (nights.latest[0].kind, decline.latest[0].kind) == (Kind.RESTLESS_NIGHTS, Kind.GRADUAL_DECLINE)


def test_missing_and_partial_days_are_never_a_decline():
    days = rows(120, **activity(step(60, 0.1, until=80)))
    for day in days[60:80]:
        day["valid"] = False
    for day in days[100:110]:
        day |= dict.fromkeys(USUAL)
    assert flags_of(days[:85] + days[95:]) == []


def test_fewer_hours_worn_are_allowed_for():
    days = rows(120, **activity(step(60, 2 / 3)))
    assert len(flags_of(days)) == 1
    for number, day in enumerate(days):
        day["daytime_wear_s"] = 3600 * (15 if number < 60 else 10)
    assert flags_of(days) == []


def test_wearing_the_sensor_in_bed_is_neither_less_walking_nor_more_lying():
    days = rows(120, usual={"steps": 4000, "lie_s": 3600}, lie_s=step(60, 10))
    for number, day in enumerate(days):
        day["wear_s"] = 3600 * (15 if number < 60 else 24)
    assert flags_of(days) == []


def test_two_falls_within_thirty_days_are_repeated_falls():
    assert flags_of(rows(100), falls=[on(10), on(41)]) == []
    (flag,) = flags_of(rows(100), falls=[on(50), on(10), on(40)])
    assert (flag.raised, flag.ended) == (on(40), on(80))
    assert (flag.first[0].value, flag.latest[0].value, flag.latest[0].kind) == (2, 3, Kind.REPEATED_FALLS)


def test_falls_need_no_baseline_and_are_not_hidden_in_the_illness_they_come_with():
    assert len(flags_of([], falls=[on(1), on(1)])) == 1
    falls, illness = flags_of(rows(70, **activity(step(60, 0.4))), falls=[on(59), on(60)])
    assert ([piece.measure for piece in falls.latest], illness.latest[0].kind) == (
        ["falls"],
        Kind.SUDDEN_DROP,
    )


def test_a_new_reference_period_closes_the_flag_and_becomes_the_usual():
    days = rows(160, **activity(lambda day: 1 if day < 60 else 0.5 if day < 150 else 0.15))
    fracture, later = flags_of(days, periods=[Period(on(90))])
    assert (fracture.ended, fracture.recovered) == (on(90), False)
    assert (later.latest[0].since, later.latest[0].usual.median) == (on(150), 2000)


@pytest.mark.parametrize("seed", range(3))
def test_a_flag_uses_no_day_after_its_date(seed):
    changes = activity(lambda day: 0.3 if 50 <= day < 70 or day >= 110 else 1)
    days = rows(140, noise=seed, daytime_lie_s=step(90, 6), **changes)
    for number, day in enumerate(days):
        day["daytime_wear_s"] = 36_000 + 130 * number
    flags = [(flag.raised, flag.first) for flag in flags_of(days)]
    assert len(flags) >= 2
    for raised, _ in flags:
        for last in (raised.toordinal() - 1, raised.toordinal()):
            so_far = flags_of([day for day in days if day["date"].toordinal() <= last])
            assert [(each.raised, each.first) for each in so_far] == [
                flag for flag in flags if flag[0].toordinal() <= last
            ]


def test_noisy_steps_raise_few_false_flags_and_most_true_ones():
    steady = sum(len(flags_of(rows(182, noise=seed, usual=STEPS))) for seed in range(60))
    assert steady / (60 * 154 / 365) <= 1
    dropped = [flags_of(rows(91, noise=seed, usual=STEPS, steps=step(84, 0.4))) for seed in range(60)]
    assert sum(any(flag.raised >= on(84) for flag in flags) for flags in dropped) >= 0.7 * 60
