import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from ecgbench.evaluation.metrics import Scoring
from ecgbench.evaluation.statistics import (
    Estimate,
    against_leader,
    bootstrap_weights,
    estimate,
    holm,
    paired_test,
    weighted_sums,
)

SCORING = Scoring(("N", "V"), ("N", "V"))
SCORE = SCORING.score


def patients(rng, n, skill=0.0):
    """Confusions of patients who differ in size and in difficulty."""
    beats = rng.integers(20, 400, (n, 2))
    hits = rng.binomial(beats, np.clip(rng.uniform(0.5, 0.9, (n, 2)) + skill, 0, 1))
    return np.stack([hits[:, 0], beats[:, 0] - hits[:, 0], beats[:, 1] - hits[:, 1], hits[:, 1]], 1).reshape(
        n, 2, 2
    )


def interval_of(counts, **options):
    return estimate(SCORE(weighted_sums(bootstrap_weights(len(counts), **options), counts)))


def test_interval_agrees_with_scipy():
    counts = patients(np.random.default_rng(0), 20)
    ours = interval_of(counts, n_resamples=20_000)
    theirs = stats.bootstrap(
        [np.arange(20)],
        lambda drawn, axis: SCORE(counts[drawn].sum(-3)),
        method="percentile",
        n_resamples=20_000,
        random_state=1,
    ).confidence_interval
    assert ours.value == SCORE(counts.sum(0))
    assert (ours.low, ours.high) == pytest.approx(theirs, abs=0.03 * (theirs.high - theirs.low))


def test_interval_covers_the_population_score():
    rng = np.random.default_rng(1)
    truth = SCORE(patients(rng, 100_000).sum(0))
    intervals = [interval_of(patients(rng, 40), n_resamples=400) for _ in range(300)]
    assert 0.90 <= np.mean([one.low <= truth <= one.high for one in intervals]) <= 0.98


def test_more_beats_of_the_same_patients_do_not_narrow_it():
    counts = patients(np.random.default_rng(2), 10)
    assert interval_of(counts * 1024) == interval_of(counts)


def test_the_seed_decides_the_resamples():
    counts = patients(np.random.default_rng(3), 10)
    assert interval_of(counts, seed=4) == interval_of(counts, seed=4) != interval_of(counts, seed=5)


def test_undefined_stays_undefined():
    assert estimate(np.array([np.nan, 0.5, 0.6])) == Estimate(None)
    assert estimate(np.array([0.5, np.nan, 0.5])) == Estimate(0.5, 0.5, 0.5)
    assert interval_of(np.array([[[1, 1], [1, 1]]])) == Estimate(0.5)
    assert np.isnan(paired_test(np.zeros((3, 2, 2)), np.ones((3, 2, 2)), SCORING))


def studentised_gap(a, b, score):
    """By brute force: a patient's influence is the slope of the gap as their weight grows."""

    def gap(nudge):
        return score(a.sum(-3, keepdims=True) + nudge * a) - score(b.sum(-3, keepdims=True) + nudge * b)

    return gap(0)[..., 0] / np.linalg.norm((gap(1e-4) - gap(-1e-4)) / 2e-4, axis=-1)


@pytest.mark.parametrize(
    "scoring",
    [
        Scoring(("N", "V", "F", "none"), ("N", "V"), aami_exemptions=True),
        Scoring(("P", "QRS", "T", "none"), ("P", "T"), measure="sensitivity"),
    ],
    ids=["f1", "sensitivity"],
)
@pytest.mark.parametrize(
    ("n_permutations", "tolerance"), [(4999, 1e-12), (999, 0.05)], ids=["exact", "drawn"]
)
def test_paired_test_agrees_with_scipy(scoring, n_permutations, tolerance):
    rng = np.random.default_rng(4)
    both = rng.integers(0, 30, (20, 4, 4)) * rng.integers(1, 9, (20, 4, 1))
    theirs = stats.permutation_test(
        [np.arange(10), np.arange(10, 20)],
        lambda a, b, axis: studentised_gap(both[a], both[b], scoring.score),
        permutation_type="samples",
    ).pvalue
    assert 0.01 < theirs < 0.99
    ours = paired_test(both[:10], both[10:], scoring, n_permutations=n_permutations)
    assert ours == pytest.approx(theirs, abs=tolerance)


def test_paired_test_counts_patients_not_beats():
    better, worse = (np.tile([[right, 10**6 - right], [0, 10**6]], (6, 1, 1)) for right in (900_000, 100_000))
    assert paired_test(better, worse, SCORING) == 2 / 2**6
    assert paired_test(better, better, SCORING) == 1
    assert paired_test(better, [worse[0], *better[1:]], SCORING) == 1


def test_paired_test_keeps_its_level_when_one_patient_holds_most_beats():
    rng, sizes = np.random.default_rng(7), np.array([50, *[1] * 8])[:, None, None]
    p_values = [paired_test(patients(rng, 9) * sizes, patients(rng, 9) * sizes, SCORING) for _ in range(600)]
    assert 0.025 < np.mean(np.array(p_values) <= 0.05) < 0.075


def test_holm_agrees_with_statsmodels():
    p_values = np.random.default_rng(5).uniform(0, 0.6, 12) ** 2
    adjusted = holm([np.nan, *p_values])
    assert np.isnan(adjusted[0])
    assert adjusted[1:] == pytest.approx(multipletests(p_values, method="holm")[1])


def test_equal_methods_are_seldom_told_from_the_luckiest():
    rng, alarms = np.random.default_rng(6), []
    for _ in range(100):
        leader, *others = sorted((patients(rng, 9) for _ in range(5)), key=lambda c: -SCORE(c.sum(0)))
        alarms.append(np.mean(against_leader(leader, others, SCORING) <= 0.05))
    assert np.mean(alarms) < 0.05


def test_a_clear_loss_shows_on_a_board_of_hundreds():
    leader = np.tile(np.eye(2) * 9, (16, 1, 1))
    assert against_leader(leader, [leader + 1] * 260, SCORING).max() < 0.05
