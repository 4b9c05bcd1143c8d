from dataclasses import replace

import pytest

from capp_core import compare, sample_part
from capp_core.study.design import Design
from capp_core.study.ranking import Ranking
from capp_core.study.series import comparisons
from capp_core.study.statistics.significance import holm


def study_with(conventional, intersection):
    study = compare(
        sample_part("clamp_plate"), ["sa"], trials=1, evaluations=1, yardstick_seconds=0
    )
    series = []
    for one, totals in zip(study.series, (conventional, intersection), strict=True):
        (trial,) = one.trials
        trials = tuple(replace(trial, plan=replace(trial.plan, total=total)) for total in totals)
        series.append(replace(one, trials=trials))
    return replace(study, series=tuple(series))


def test_holms_correction():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_samples_that_do_not_overlap_have_the_exact_p_value():
    study = study_with([6, 7, 8, 9, 10], [1, 2, 3, 4, 5])
    (test,) = comparisons(study.series)
    assert (test.p, test.effect, test.better) == (pytest.approx(2 / 252), 0, "SA · intersection")
    assert "SA (intersection) has the lowest mean cost (3) and is significantly" in study.verdict()


@pytest.mark.parametrize(
    ("conventional", "intersection", "words"),
    [
        ([1, 4, 6], [2, 3, 5], "not significant"),
        ([5, 5, 5], [5, 5, 5], "no difference"),
        ([5], [4], "single trial"),
    ],
)
def test_the_verdict_claims_no_more_than_the_test_shows(conventional, intersection, words):
    study = study_with(conventional, intersection)
    assert words in study.verdict()
    assert study.tests()["better"].tolist() == [""]
    assert study.table()["std"].notna().all()


def test_a_pair_has_one_outcome_in_both_tables():
    study = compare(sample_part(), trials=8, evaluations=500, yardstick_seconds=0)
    assert len(comparisons(study.series)) == 3
    assert set(comparisons(study.series)) < set(comparisons(study.series, all_pairs=True))


def test_a_lowest_mean_that_loses_by_rank_is_not_called_better():
    assert "significantly better" not in study_with([1] + [101] * 19, [100] * 20).verdict()


def test_friedman_and_the_critical_difference_match_the_textbook():
    ranking = Ranking(Design(("ga", "sa")), {f"part{n}": (4, 3, 2, 1) for n in range(14)})
    assert list(ranking.mean_ranks.values()) == [4, 3, 2, 1]
    assert ranking.p < 1e-8
    assert ranking.critical_difference == pytest.approx(1.25, abs=0.005)  # Demšar's 4 by 14


@pytest.mark.parametrize(
    ("means", "words"),
    [({"a": (1, 1), "b": (2, 2)}, "not significant"), ({"a": (2, 1)}, "at least two parts")],
)
def test_ties_and_a_single_part_give_no_winner(means, words):
    assert words in Ranking(Design(("sa",)), means).verdict()
