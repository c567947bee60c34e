import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from ecgbench.evaluation.metrics import Scoring, ratio
from ecgbench.evaluation.statistics import (
    Estimate,
    against_leader,
    bootstrap_weights,
    estimate,
    holm,
    paired_test,
    weighted_sums,
)

SCORE = Scoring(("N", "V"), ("N", "V")).score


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
    assert np.isnan(paired_test(np.zeros((3, 2, 2)), np.ones((3, 2, 2)), SCORE))


@pytest.mark.parametrize(("n", "tolerance"), [(9, 1e-12), (14, 0.02)], ids=["exact", "sampled"])
def test_paired_test_agrees_with_scipy(n, tolerance):
    rng = np.random.default_rng(4)
    both = np.concatenate([patients(rng, n, 0.03), patients(rng, n)])
    theirs = stats.permutation_test(
        [np.arange(n), np.arange(n, 2 * n)],
        lambda a, b, axis: SCORE(both[a].sum(-3)) - SCORE(both[b].sum(-3)),
        permutation_type="samples",
        n_resamples=np.inf,
    ).pvalue
    assert 0.01 < theirs < 0.99
    assert paired_test(both[:n], both[n:], SCORE) == pytest.approx(theirs, abs=tolerance)


def test_paired_test_counts_patients_not_beats():
    def share(counts):
        return ratio(counts[..., 0], counts.sum(-1))

    better, worse = np.tile([900_000, 100_000], (6, 1)), np.tile([100_000, 900_000], (6, 1))
    assert paired_test(better, worse, share) == 2 / 2**6
    assert paired_test(better, better, share) == 1
    assert paired_test(better, [worse[0], *better[1:]], share) == 1


def test_holm_agrees_with_statsmodels():
    p_values = np.random.default_rng(5).uniform(0, 0.6, 12) ** 2
    adjusted = holm([np.nan, *p_values])
    assert np.isnan(adjusted[0])
    assert adjusted[1:] == pytest.approx(multipletests(p_values, method="holm")[1])


def test_equal_methods_are_seldom_told_from_the_luckiest():
    rng, alarms = np.random.default_rng(6), []
    for _ in range(100):
        leader, *others = sorted((patients(rng, 9) for _ in range(5)), key=lambda c: -SCORE(c.sum(0)))
        alarms.append(np.mean(against_leader(leader, others, SCORE) <= 0.05))
    assert np.mean(alarms) < 0.05


def test_a_clear_loss_shows_on_a_board_of_hundreds():
    leader = np.tile([9.0], (30, 1))
    assert against_leader(leader, [leader - 1] * 260, lambda counts: counts[..., 0]).max() < 0.05
