"""How early each beat is, and whether the rhythm is regular enough for that to mean anything.

Intervals are logarithms throughout, so a difference is a ratio and 0.1 is about 10%.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..arrays import Floats, Ints
from .relative_math import Mask, nearest, running, shifted, soft_log

# A wall is an interval longer than the beat's own by this much.
WALL = 0.2
SHORT_RUN_BEATS = 12
LONGEST_RUN_BEATS = 300
TACHYCARDIA_S = 0.55


class Rhythm:
    """The rhythm columns, and the unlabelled guesses behind them: `in_run` and `early`."""

    def __init__(self, rr: Floats, conducted: Mask) -> None:
        self.conducted = conducted
        self.rr = rr = _across_interpolated_beats(rr, conducted)
        self.previous, self.next = shifted(rr, -1), shifted(rr, 1)
        self.both_conducted = conducted & shifted(conducted, -1)
        self.slow_rr = _slow_interval(rr)
        runs = self._runs()
        self.in_run = runs["in_run"] > 0
        lone = (rr < self.previous - 0.12) & (rr < self.next - 0.08)
        self.early = lone | (rr < running(rr, 50, 21) - 0.15) | self.in_run
        self.columns = runs | self._against_all_beats() | self._against_sinus_beats()

    def _runs(self) -> dict[str, Floats]:
        """A run of ectopic beats starts and stops abruptly, while the sinus rate changes by degrees."""
        rr, n_beats = self.rr, len(self.rr)
        # The pause after a still earlier beat, or after a ventricular one, is no wall.
        eligible = self.conducted & (self.both_conducted | (self.previous > rr - WALL))
        walls = (rr > rr[:, None] + WALL) & (self.previous > rr[:, None] - 0.15) & eligible
        from_end, has_start = _first_true(np.tril(walls)[:, ::-1])
        start = n_beats - 1 - from_end
        end, has_end = _first_true(np.triu(walls))
        onset = has_start * (rr[start] - np.maximum(self.next[start], rr)).clip(0)
        offset = has_end * (rr[end] - np.maximum(self.previous[end], rr)).clip(0)
        length = np.where(has_start & has_end, end - start, LONGEST_RUN_BEATS).clip(1, LONGEST_RUN_BEATS)
        smaller, larger = np.minimum(onset, offset), np.maximum(onset, offset)
        short = (smaller > 0.18) & (length < SHORT_RUN_BEATS)
        fast = (larger > 0.25) & (rr < np.log(TACHYCARDIA_S)) & (rr < self.slow_rr - 0.3)
        in_run = short | fast
        in_run |= (running(in_run * 1.0, 50, 9) > 0) & (np.abs(rr - running(rr, 50, 9)) < 0.1)
        return {
            "run_onset": onset,
            "run_offset": offset,
            "run_smaller_step": smaller,
            "run_larger_step": larger,
            "run_length": np.log(length),
            "in_run": in_run * 1.0,
        }

    def _against_all_beats(self) -> dict[str, Floats]:
        rr, seconds = self.rr, np.exp(self.rr)
        change = np.abs(rr - self.previous)
        changes = np.sort(change[nearest(self.both_conducted & shifted(self.both_conducted, -1), 15)])
        # Ectopy repeats its patterns of three intervals. Fibrillation does not.
        triples = np.stack([self.previous, rr, self.next])
        around = nearest(np.ones(len(rr), bool), 20)
        novelty = np.abs(triples[:, around] - triples[..., None]).max(axis=0).min(axis=1)
        low_novelty = running(novelty, 25, 41)
        to_on_time = rr - np.median(rr[nearest(self.conducted & ~self.early, 3)], axis=1)
        return {
            "interval": rr,
            "to_previous": rr - self.previous,
            "to_next": rr - self.next,
            **{f"to_median_{count}": rr - running(rr, 50, count) for count in (9, 41, 301)},
            "to_upper_31": rr - running(rr, 70, 31),
            "to_mean_11": rr - np.log(uniform_filter1d(seconds, 11)),
            "to_time_mean_61": rr - np.log(uniform_filter1d(seconds**2, 61) / uniform_filter1d(seconds, 61)),
            "to_slow": rr - self.slow_rr,
            "to_on_time": to_on_time,
            "to_on_time_score": np.arcsinh(to_on_time / (low_novelty + 0.01)),
            "to_previous_score": np.arcsinh((rr - self.previous) / (changes[:, 15] + 0.01)),
            "median_change": soft_log(changes[:, 15]),
            "low_change": soft_log(changes[:, 7]),
            "median_novelty": soft_log(running(novelty, 50, 31)),
            "low_novelty": soft_log(low_novelty),
        }

    def _against_sinus_beats(self) -> dict[str, Floats]:
        rr = self.rr
        sinus = self.both_conducted & ~self.early & ~shifted(self.early, -1)
        around = rr[nearest(sinus, 4)]
        usual = np.median(around, axis=1)
        before, after = np.median(around[:, 1:4], axis=1), np.median(around[:, 4:7], axis=1)
        spread = np.median(np.abs(np.diff(rr[nearest(sinus, 12)])), axis=1)
        return {
            "to_sinus": rr - usual,
            "to_sinus_before": rr - before,
            "to_sinus_after": rr - after,
            "to_faster_sinus": rr - np.minimum(before, after),
            "to_last_sinus": rr - around[:, 3],
            "to_sinus_score": np.arcsinh((rr - usual) / (spread + 0.01)),
            "previous_to_sinus": self.previous - usual,
            "next_to_sinus": self.next - usual,
            "compensation": np.logaddexp(rr, self.next) - np.log(2) - usual,
            "sinus_change": soft_log(spread),
            "sinus_share": uniform_filter1d((sinus & (np.abs(rr - usual) < 0.06)) * 1.0, 31),
        }


def _across_interpolated_beats(rr: Floats, conducted: Mask) -> Floats:
    """A conducted beat is not early just because a ventricular beat came shortly before it."""
    usual = np.median(rr[nearest(conducted & shifted(conducted, -1), 4)], axis=1)
    spanning = np.minimum(np.logaddexp(rr, shifted(rr, -1)), usual)
    return np.where(conducted & ~shifted(conducted, -1), np.maximum(rr, spanning), rr)


def _slow_interval(rr: Floats) -> float:
    """The interval exceeded a quarter of the time. By time, so that many fast beats cannot outvote it."""
    return float(np.quantile(rr, 0.75, weights=np.exp(rr), method="inverted_cdf"))


def _first_true(rows: Mask) -> tuple[Ints, Mask]:
    first = rows.argmax(axis=1)
    return first, rows[np.arange(len(rows)), first]
