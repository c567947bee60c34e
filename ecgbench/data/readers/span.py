"""Where a recording lies on its own clock, so that labels may be given on that clock."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgbench.data.readers.cells import clock, number
from ecgbench.data.readers.edf import edf_start_s, is_edf
from ecgbench.data.readers.headings import seconds_per
from ecgbench.data.readers.limits import reading
from ecgbench.data.readers.paths import main_file
from ecgbench.data.readers.text_layout import Column, find_layout
from ecgbench.data.readers.wfdb_header import read_header


@dataclass(frozen=True)
class Span:
    start_s: float
    duration_s: float
    of_day: bool  # Whether the start is a clock time, which turns at midnight.


def find_span(path: Path, fs: float, n_samples: int) -> Span | None:
    """For a recording that has been read. None if it states no start."""
    of_day = True
    with reading(path):
        path = main_file(path)
        if path.suffix.lower() == ".hea":
            start_s = clock(read_header(path).start_time)
        elif is_edf(path):
            start_s = edf_start_s(path)
        elif time := find_layout(path).time:
            of_day = time.is_clock
            start_s = clock(time.first_cells[0]) if of_day else _first_second(time, fs)
        else:
            return None
    return Span(start_s, n_samples / fs, of_day) if start_s is not None and np.isfinite(start_s) else None


def _first_second(time: Column, fs: float) -> float | None:
    values = np.array([number(cell, time.decimal_mark) for cell in time.first_cells], dtype=np.float64)
    if unit := seconds_per(time.unit):
        return float(values[0] * unit)
    step = (values[-1] - values[0]) / max(len(values) - 1, 1)
    if not 0 < step < np.inf:
        return None
    # The column counts samples, or else its unit is the second or one of its thousandths.
    return float(values[0] / fs if step == 1 else values[0] * 1000.0 ** -round(np.log10(step * fs) / 3))
