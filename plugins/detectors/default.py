"""The project's own QRS detector."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from ..arrays import Floats, Ints
from .candidates import RATE_HZ, find_candidates
from .guard import guarded
from .main_peak import main_peaks


@dataclass
class DefaultDetector:
    """Bursts of slope that stand out from their neighbours, marked on the main peak of the QRS."""

    citation = "ecgbench, The default QRS detector, 2026"

    def detect(self, signal: Floats, fs: float) -> Ints:
        return guarded(self._find, signal, fs)

    def _find(self, signal: Floats, fs: float) -> Ints:
        found = find_candidates(signal, fs)
        at = found.at[found.envelope[found.at] > 0.3 * found.levels[:, :2].mean(axis=1)]
        heights = np.zeros_like(found.envelope)
        heights[at] = found.envelope[at]
        return main_peaks(signal, fs, found.slope, find_peaks(heights, distance=0.25 * RATE_HZ)[0])
