"""Pairs reference beats with detected beats by ANSI/AAMI EC57, as PhysioNet's bxb applies it."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from ecgbench.contracts import Ints
from ecgbench.data.rhythms import inside

WINDOW_S = 0.15
UNPAIRED = -1
# Stands for the annotation after the last: further than any sample, and safe to subtract.
_FAR = 2**60


@dataclass(frozen=True)
class Matching:
    """Indices of the beats that count. The two `paired_` arrays run in step."""

    paired_reference: Ints
    paired_test: Ints
    missed: Ints
    false: Ints


def match_beats(
    reference: ArrayLike, test: ArrayLike, fs: float, *, start_s: float = 0, flutter: Ints | None = None
) -> Matching:
    """Match two sorted arrays from `start_s` on. An unpaired test beat in `flutter` is not false."""
    reference_samples, test_samples = np.asarray(reference, np.int64), np.asarray(test, np.int64)
    partner, false = _pair(reference_samples, test_samples, _samples(WINDOW_S, fs), _samples(start_s, fs))
    if flutter is not None:
        false &= ~inside(test_samples, flutter)
    paired = np.flatnonzero(partner >= 0)
    scored = reference_samples >= _samples(start_s, fs)
    return Matching(paired, partner[paired], np.flatnonzero(scored & (partner < 0)), np.flatnonzero(false))


def _samples(seconds: float, fs: float) -> int:
    return int(seconds * fs + 0.5)


@njit(cache=True, nogil=True)
def _at(samples: Ints, index: int) -> int:
    return samples[index] if index < len(samples) else _FAR


@njit(cache=True, nogil=True)
def _pairs_now(earlier: int, after_earlier: int, other: int, after_other: int, window: int) -> bool:
    rival = abs(other - after_earlier)
    return other - earlier <= window and (other - earlier < rival or abs(after_other - after_earlier) < rival)


@njit(cache=True, nogil=True)
def _pair(reference: Ints, test: Ints, window: int, start: int) -> tuple[Ints, NDArray[np.bool_]]:
    """One forward pass with one annotation of look-ahead. It is not an optimal assignment, nor is bxb's."""
    partner = np.full(len(reference), UNPAIRED, np.int64)
    false = np.zeros(len(test), np.bool_)
    r = int(np.searchsorted(reference, start))
    t = int(np.searchsorted(test, start))

    # The last test beat before the start may be the first reference beat's; one just after may be a leftover.
    if start > 0:
        first = _at(reference, r)
        if t > 0 and first - test[t - 1] <= window and first - test[t - 1] < abs(first - _at(test, t)):
            partner[r] = t - 1
            r += 1
        elif _at(test, t) - start <= window and abs(first - _at(test, t + 1)) < abs(first - _at(test, t)):
            t += 1

    while r < len(reference) or t < len(test):
        now_r, next_r, now_t, next_t = (
            _at(reference, r),
            _at(reference, r + 1),
            _at(test, t),
            _at(test, t + 1),
        )
        if now_t < now_r:
            if not _pairs_now(now_t, next_t, now_r, next_r, window):
                false[t] = True
                t += 1
                continue
        elif not _pairs_now(now_r, next_r, now_t, next_t, window):
            r += 1
            continue
        partner[r] = t
        r += 1
        t += 1
    return partner, false
