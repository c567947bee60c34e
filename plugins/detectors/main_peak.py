"""The default detector's last step: from a burst of slope to the main peak of its QRS complex."""

import numpy as np
from numba import njit

from ..arrays import Floats, Ints
from .candidates import MARGIN, RATE_HZ, Singles, middle

REACH = round(0.075 * RATE_HZ)
BASELINE_REACH = round(0.15 * RATE_HZ)
REFINE_S = 0.012
# How much larger a deflection against the lead's usual direction must be to take the mark.
OVERRULE = 1.6


def main_peaks(signal: Floats, fs: float, slope: Singles, at: Ints) -> Ints:
    """The sample of each complex's largest deflection. In a close call, R against S, all go the same way."""
    if not len(at):
        return at
    places, sizes = _deflections(slope, at)
    up, down = sizes.T
    upward = OVERRULE * up >= down if 2 * np.sum(up > down) >= len(at) else up > OVERRULE * down
    rough = (np.where(upward, places[:, 0], places[:, 1]) - MARGIN) * (fs / RATE_HZ)
    return _refine(signal, np.rint(rough).astype(np.int64), np.where(upward, 1.0, -1.0), fs)


@njit(cache=True, nogil=True)
def _deflections(slope: Singles, at: Ints) -> tuple[Ints, Singles]:
    """Place and size of the highest and lowest point of each smoothed complex, from its median level."""
    places = np.empty((len(at), 2), dtype=np.int64)
    sizes = np.empty((len(at), 2), dtype=np.float32)
    wave = np.empty(2 * BASELINE_REACH + 1, dtype=np.float32)
    for beat in range(len(at)):
        start = at[beat] - BASELINE_REACH
        level = np.float32(0)
        for i in range(len(wave)):
            level += slope[start + i]
            wave[i] = level + (slope[start + i + 1] - slope[start + i]) / 4
        baseline = middle(wave)
        inner = wave[BASELINE_REACH - REACH : BASELINE_REACH + REACH + 1]
        top, bottom = inner.argmax(), inner.argmin()
        places[beat, 0], places[beat, 1] = at[beat] - REACH + top, at[beat] - REACH + bottom
        sizes[beat, 0], sizes[beat, 1] = inner[top] - baseline, baseline - inner[bottom]
    return places, sizes


@njit(cache=True, nogil=True)
def _refine(signal: Floats, rough: Ints, directions: Floats, fs: float) -> Ints:
    """The most extreme sample of the signal itself near each rough mark."""
    reach = max(1, round(REFINE_S * fs))
    marks = np.empty_like(rough)
    for beat in range(len(rough)):
        best = centre = min(max(rough[beat], 0), len(signal) - 1)
        for i in range(max(centre - reach, 0), min(centre + reach + 1, len(signal))):
            if directions[beat] * (signal[i] - signal[best]) > 0:
                best = i
        marks[beat] = best
    return marks
