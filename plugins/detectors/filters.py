"""The filter that the classic detectors share."""

import numpy as np
from scipy.signal import butter, sosfiltfilt

from ..arrays import Floats


def check_band(low_hz: float, high_hz: float) -> None:
    if not 0 < low_hz < high_hz < np.inf:
        raise ValueError("low_hz must be above 0 and below high_hz")


def normalised_band(signal: Floats, fs: float, low_hz: float, high_hz: float) -> Floats:
    """The signal, centred and scaled to at most 1, through a zero-phase Butterworth band-pass of order 2."""
    centred = signal - signal.mean()
    high_hz = min(high_hz, 0.45 * fs)
    sections = butter(2, [min(low_hz, high_hz / 2), high_hz], "bandpass", fs=fs, output="sos")
    padding = min(len(signal) - 1, round(fs))
    return sosfiltfilt(sections, centred / np.abs(centred).max(), padtype="constant", padlen=padding)
