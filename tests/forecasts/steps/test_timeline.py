import numpy as np
import pytest

from prao_db import InputError
from prao_db.forecasts.steps.timeline import Step, plan_hours, with_periods


def step(start, end, value, issued=0):
    start_s = None if start is None else int(start * 3600)
    return Step(start_s, int(end * 3600), issued * 3600, 0, lambda _points: np.array([value]))


def hourly(statistic, *steps):
    plan = plan_hours(list(steps), statistic, "the field")
    return {
        hour: round(max(sum(weight * each.read(None)[0] for each, weight in blend) for blend in blends), 9)
        for hour, blends in plan.items()
    }


def test_hours_between_instants_are_linear_but_a_long_gap_stays_empty():
    assert hourly("instant", step(0, 0, 10), step(3, 3, 40), step(30, 30, 0)) == {
        0: 10,
        1: 20,
        2: 30,
        3: 40,
        30: 0,
    }


def test_the_newest_run_wins():
    assert hourly("instant", step(6, 6, 2, issued=6), step(6, 6, 1)) == {6: 2}
    older, newer = [step(0, 1, 1), step(0, 3, 3)], [step(2, 3, 7, issued=2)]
    assert hourly("sum", *older, *newer) == {0: 1, 1: 1, 2: 7}


def test_running_totals_become_the_amount_in_each_hour():
    assert hourly("sum", step(0, 0, 0), step(0, 1, 2), step(0, 2, 7), step(0, 5, 10)) == {
        0: 2,
        1: 5,
        2: 1,
        3: 1,
        4: 1,
    }


def test_totals_that_restart_are_not_subtracted_across_the_restart():
    buckets = [step(0, 1, 5), step(0, 2, 9), step(2, 3, 1), step(2, 4, 4)]
    since_issue = [step(0, 1, 5), step(0, 2, 9), step(0, 3, 10), step(0, 4, 13)]
    for steps in (buckets, buckets + since_issue):
        assert hourly("sum", *steps) == {0: 5, 1: 4, 2: 1, 3: 3}


def test_running_means_become_the_mean_of_each_hour():
    assert hourly("mean", step(0, 1, 2), step(0, 2, 5)) == {0: 2, 1: 8}


def test_short_totals_add_up_and_a_partly_covered_hour_is_left_out():
    assert hourly("sum", step(0, 0.5, 1), step(0.5, 1, 2), step(1, 1.5, 4)) == {0: 3}


def test_a_maximum_holds_for_every_hour_of_its_period():
    assert hourly("max", step(0, 3, 30), step(3, 4, 10)) == {0: 30, 1: 30, 2: 30, 3: 10}


@pytest.mark.parametrize(
    ("accumulation", "totals"),
    [("hour", [1, 2, 3]), ("step", [1, 2, 3]), ("run", [1, 3, 6]), ("day", [1, 3, 3])],
)
def test_the_caller_can_say_what_totals_run_from(accumulation, totals):
    steps = [step(None, end, total, issued=22) for end, total in zip((23, 24, 25), totals, strict=True)]
    amounts = hourly("sum", *with_periods(steps, accumulation))
    assert (amounts[23], amounts[24]) == (2, 3)


def test_a_hole_in_the_file_does_not_dilute_the_total_after_it():
    steps = [step(None, end, 6) for end in (1, 2, 8, 9)]
    assert hourly("sum", *with_periods(steps, "step")) == {0: 6, 1: 6, 7: 6, 8: 6}


def test_steps_that_contradict_or_overlap_are_refused():
    with pytest.raises(InputError, match="2 different fields"):
        hourly("instant", step(0, 0, 1), step(0, 0, 2))
    with pytest.raises(InputError, match="overlap"):
        hourly("sum", step(0, 3, 1), step(1, 4, 2))


def test_a_newer_run_replaces_its_whole_span_and_no_more():
    older = [step(hour, hour, 5) for hour in range(6)]
    assert hourly("instant", *older, step(1, 1, 30, issued=1), step(4, 4, 30, issued=1)) == {
        0: 5,
        **dict.fromkeys(range(1, 5), 30),
        5: 5,
    }
    assert hourly("max", step(0, 4, 5), step(1, 2, 30, issued=1)) == {0: 5, 1: 30, 2: 5, 3: 5}
