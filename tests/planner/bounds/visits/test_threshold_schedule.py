"""How the threshold moves, for given times of the nodes."""

import numpy as np
import pytest

from capp_core.planner.bounds.visits.threshold_schedule import OpenBranch, ThresholdSchedule
from capp_core.planner.bounds.visits.tree import Branch

UPPER_BOUND = 10_000
STRIDE = 100
THRESHOLD = 9_000
BRANCHES = [Branch((number,), 0, np.zeros(0)) for number in range(100)]
HARD = BRANCHES[:20]
EASY = BRANCHES[20:]


def at(bound, branches):
    return [OpenBranch(bound, branch) for branch in branches]


def after_one_pass():
    """Return the schedule after a pass of about 21 s."""
    schedule = ThresholdSchedule(UPPER_BOUND, THRESHOLD)
    for branch in HARD:
        schedule.record_search(branch, THRESHOLD, seconds=1.0)
    for branch in EASY:
        schedule.record_search(branch, THRESHOLD, seconds=0.01)
    return schedule


def threshold_of_the_second_pass(seconds_left, schedule=None):
    schedule = schedule or after_one_pass()
    assert schedule.start_pass(at(THRESHOLD, BRANCHES), seconds_left)
    return schedule.threshold


def threshold_after_the_hard_branches(seconds_left, planned_seconds=10_000, seconds_each=3.0):
    schedule = after_one_pass()
    threshold = threshold_of_the_second_pass(planned_seconds, schedule)
    for branch in HARD:
        schedule.record_search(branch, threshold, seconds_each)
    schedule._reserve_seconds = 0  # the tests skip most of the time that was planned with
    schedule.adjust(at(threshold, HARD) + at(THRESHOLD, EASY), seconds_left)
    return schedule.threshold


def test_with_time_to_spare_the_threshold_rises_by_one_stride():
    assert threshold_of_the_second_pass(10_000) == THRESHOLD + STRIDE


@pytest.mark.parametrize("seconds_left", [30, 100, 400])
def test_the_last_pass_is_planned_to_fill_the_time(seconds_left):
    strides = (threshold_of_the_second_pass(seconds_left) - THRESHOLD) / STRIDE
    assert 0.8 * seconds_left < 20.8 * 3**strides < seconds_left


def test_no_pass_is_started_that_cannot_end():
    assert not after_one_pass().start_pass(at(THRESHOLD, BRANCHES), seconds_left=15)


def test_a_pass_leaves_out_the_branches_that_are_high_enough_already():
    schedule = after_one_pass()
    assert schedule.start_pass(at(THRESHOLD + 50, HARD) + at(THRESHOLD, EASY), seconds_left=15)
    assert schedule.threshold == pytest.approx(THRESHOLD + 50, abs=1)


def test_time_is_kept_for_the_complete_sequences():
    schedule = after_one_pass()
    schedule.record_sequence(seconds=20)
    assert threshold_of_the_second_pass(100, schedule) < threshold_of_the_second_pass(100)


def test_hard_branches_that_come_first_do_not_lower_the_threshold():
    threshold = threshold_after_the_hard_branches(seconds_left=10)
    assert threshold == pytest.approx(THRESHOLD + STRIDE, abs=1)


def test_the_threshold_falls_further_the_less_time_is_left():
    hurried = threshold_after_the_hard_branches(seconds_left=1)
    less_hurried = threshold_after_the_hard_branches(seconds_left=2)
    assert THRESHOLD < hurried < less_hurried < THRESHOLD + STRIDE


def test_the_last_pass_aims_higher_if_the_work_grows_slowly():
    aim = threshold_after_the_hard_branches(seconds_left=60, planned_seconds=70, seconds_each=1.6)
    assert aim > threshold_of_the_second_pass(70) + STRIDE / 2


def test_searches_that_overran_their_forecasts_lower_the_threshold_for_the_rest():
    """The hard branches keep to the usual growth, and would hide that the easy ones do not."""
    schedule = after_one_pass()
    threshold = threshold_of_the_second_pass(10_000, schedule)
    for branch in HARD:
        schedule.record_search(branch, threshold, seconds=3.0)
    for branch in EASY[:60]:
        schedule.record_search(branch, threshold, seconds=0.15)
    schedule._reserve_seconds = 0
    schedule.adjust(at(THRESHOLD, EASY[60:]), seconds_left=1.5)  # enough, were it 0.035 s each
    assert schedule.threshold < threshold - STRIDE / 4


def test_a_pass_that_is_short_of_time_is_not_drawn_out():
    schedule = after_one_pass()
    threshold = threshold_of_the_second_pass(30, schedule)
    schedule.record_search(HARD[0], threshold, seconds=1.3)
    schedule.adjust(at(threshold - 1, BRANCHES), seconds_left=2)
    assert schedule.threshold == threshold


def test_a_long_branch_is_split_and_its_lowest_part_inherits_most_of_its_time():
    schedule = after_one_pass()
    assert schedule.is_too_large(HARD[0], seconds_left=10)
    assert not schedule.is_too_large(HARD[0], seconds_left=1000)
    assert not schedule.is_too_large(EASY[0], seconds_left=10)

    low, high = (Branch((0, machine), 0, np.zeros(0)) for machine in (1, 2))
    schedule.record_split(HARD[0], [OpenBranch(8_700, low), OpenBranch(9_000, high)])
    assert schedule.is_too_large(low, seconds_left=10)
    assert not schedule.is_too_large(high, seconds_left=10)
