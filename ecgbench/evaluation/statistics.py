"""Uncertainty over patients. One patient's beats are alike, so the patient is the unit that is resampled."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ecgbench.contracts import Floats, Ints
from ecgbench.evaluation.metrics import Scoring, defined, mean_of_defined, ratio

ALPHA = 0.05
RESAMPLES = 2000
PERMUTATIONS = 4999


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95% interval. None is undefined."""

    value: float | None
    low: float | None = None
    high: float | None = None


def patient_indices(patients: Sequence[str]) -> Ints:
    """Numbers the patients from 0 in the order of their names, so that the order of records has no say."""
    return np.unique(np.asarray(patients, str), return_inverse=True)[1]


def bootstrap_weights(n_patients: int, *, n_resamples: int = RESAMPLES, seed: int = 0) -> Floats:
    """How often each resample draws each patient. The first row is the sample itself, and the only row
    for a single patient, who says nothing about others.
    """
    shares = np.full(n_patients, 1 / n_patients)
    drawn = np.random.default_rng(seed).multinomial(n_patients, shares, n_resamples if n_patients > 1 else 0)
    return np.vstack([np.ones(n_patients), drawn])


def weighted_sums(weights: Floats, counts: ArrayLike) -> Floats:
    """For each row of weights, the weighted sum of `counts` over its first axis."""
    # The rows stay innermost in memory, where sums over a small matrix's axes run several times faster.
    return np.moveaxis(np.tensordot(np.asarray(counts, float), weights, (0, 1)), -1, 0)


def estimate(values: Floats) -> Estimate:
    """The percentile interval of a figure, given for each row of `bootstrap_weights`.

    Resamples in which the figure is undefined are left out.
    """
    value, resampled = defined(values[0]), np.sort(values[1:][~np.isnan(values[1:])])
    if value is None or not len(resampled):
        return Estimate(value)
    places = np.arange(len(resampled))
    low, high = np.interp([ALPHA / 2 * places[-1], (1 - ALPHA / 2) * places[-1]], places, resampled)
    return Estimate(value, float(low), float(high))


def paired_test(
    first: ArrayLike,
    second: ArrayLike,
    scoring: Scoring,
    *,
    n_permutations: int = PERMUTATIONS,
    seed: int = 0,
) -> float:
    """The two-sided p-value of a difference in gross score, from each patient's confusion under two methods.

    If the methods were alike, swapping their counts for any patients would change nothing. The test is exact
    when all such swaps number no more than `n_permutations`. It is NaN if either score is undefined.

    The difference is divided by its standard error. Otherwise the few patients who hold most of a class
    would decide every permutation, and even a wide gap would pass for chance.
    """
    ours, theirs = _fractions(first, scoring), _fractions(second, scoring)
    swapped = _swaps(ours.shape[1], n_permutations, seed)
    score, influence = _mixed_score(ours, theirs, swapped)
    other_score, other_influence = _mixed_score(theirs, ours, swapped)
    standard_error = np.sqrt(np.square(influence - other_influence).sum(0))
    gaps = np.abs(score - other_score).round(12) / (standard_error + 1e-9)
    if np.isnan(gaps[0]):
        return np.nan
    # An undefined gap counts as a large one, which errs towards "cannot be told apart".
    return float(np.mean(~(gaps < gaps[0] * (1 - 1e-6))))


def _fractions(confusions: ArrayLike, scoring: Scoring) -> Floats:
    """Each patient's part in the numerator and in the denominator of each ranking class's figure."""
    matrices, n = np.asarray(confusions, float), len(scoring.classes)
    hits, present = np.diagonal(matrices, axis1=1, axis2=2)[:, :n], matrices.sum(2)[:, :n]
    parts = {"f1": (2 * hits, present + scoring.called(matrices)), "sensitivity": (hits, present)}
    return np.array(parts[scoring.measure])[:, :, np.isin(scoring.classes, scoring.ranking)]


def _mixed_score(own: Floats, other: Floats, swapped: Floats) -> tuple[Floats, Floats]:
    """For each permutation: the score, and each patient's influence on it by the delta method."""
    kept = 1 - swapped
    numerators, denominators = own.transpose(0, 2, 1) @ kept + other.transpose(0, 2, 1) @ swapped
    figures = ratio(numerators, denominators)
    weights = np.nan_to_num(ratio(1, denominators * (denominators > 0).sum(0)))
    slopes = np.vstack([weights, -weights * np.nan_to_num(figures)])
    influence = kept * (np.hstack(list(own)) @ slopes) + swapped * (np.hstack(list(other)) @ slopes)
    return mean_of_defined(figures, axis=0), influence


@lru_cache(maxsize=2)
def _swaps(n_patients: int, n_permutations: int, seed: int) -> Floats:
    """Which patients, in rows, each permutation swaps. The first swaps none."""
    if 2**n_patients <= n_permutations + 1:
        return (np.arange(2**n_patients) >> np.arange(n_patients)[:, None] & 1).astype(float)
    drawn = np.random.default_rng(seed).integers(0, 2, (n_patients, n_permutations), np.int8)
    return np.column_stack([np.zeros(n_patients), drawn])


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment for multiple comparisons. NaN stays NaN and is no comparison."""
    raw = np.asarray(p_values, float)
    order = np.argsort(raw)[: np.sum(~np.isnan(raw))]
    adjusted = np.full(len(raw), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(raw[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted


def against_leader(leader: Floats, others: Sequence[Floats], scoring: Scoring) -> Floats:
    """The adjusted p-value of each of the others against the leader."""
    # On a long board the smallest possible p-value must still fall well below the corrected threshold.
    n_permutations = max(PERMUTATIONS, round(10 * len(others) / ALPHA))
    return holm([paired_test(leader, other, scoring, n_permutations=n_permutations) for other in others])
