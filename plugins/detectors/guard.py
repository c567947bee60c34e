"""What every built-in detector does about flat signals, invalid samples and stray marks."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..gaps import MIN_GAP_S, bridge

# Below either, no QRS complex can be made out.
MIN_FS = 20.0
MIN_DURATION_S = 0.1


def guarded(find: Callable[[Floats, float], ArrayLike], signal: Floats, fs: float) -> Ints:
    """The marks of `find`, in order and on valid samples. It gets a finite signal that is not flat."""
    if not 0 < fs < np.inf:
        raise ValueError(f"fs must be a positive rate in Hz, not {fs}")
    signal = np.ascontiguousarray(signal, dtype=np.float64)
    if signal.ndim != 1:
        raise ValueError(f"signal must be one lead, shaped (samples,), not {signal.shape}")
    none = np.empty(0, dtype=np.int64)
    if len(signal) < MIN_DURATION_S * fs:
        return none
    if fs < MIN_FS:
        warnings.warn(f"A rate of {fs:g} Hz is too low to find beats. Check fs.", stacklevel=3)
        return none
    bridged = bridge(signal)
    if (bridged == bridged[0]).all():
        warnings.warn("The signal is flat, so it has no beats. Try another lead.", stacklevel=3)
        return none
    marks = np.asarray(find(bridged, float(fs)), dtype=np.int64)
    marks = marks[(marks >= 0) & (marks < len(signal))]
    return np.unique(_onto_valid_samples(marks, signal, fs))


def _onto_valid_samples(marks: Ints, signal: Floats, fs: float) -> Ints:
    """Drops marks in gaps. One on a clipped peak is a real beat, so it moves to the nearest valid sample."""
    lost = ~np.isfinite(signal[marks])
    if not lost.any():
        return marks
    valid = np.flatnonzero(np.isfinite(signal))
    following = np.searchsorted(valid, marks[lost])
    before, after = valid[np.clip([following - 1, following], 0, len(valid) - 1)]
    nearest = np.where(marks[lost] - before <= after - marks[lost], before, after)
    clipped = (before < after) & (after - before - 1 < MIN_GAP_S * fs)
    return np.concatenate([marks[~lost], nearest[clipped]])
