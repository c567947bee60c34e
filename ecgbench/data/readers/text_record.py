"""Recordings in CSV and other text files, read a block at a time."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from ecgbench.contracts import Floats, Record
from ecgbench.data.readers.cells import clock, clocks, number
from ecgbench.data.readers.leads import choose_ecg
from ecgbench.data.readers.limits import check_size, file_size
from ecgbench.data.readers.text import MAX_LINE, SPACE, check_lines, is_comment, open_text, split
from ecgbench.data.readers.text_layout import Column, Layout, find_layout
from ecgbench.data.readers.timing import Timing, find_timing
from ecgbench.data.readers.units import millivolts_per, to_millivolts
from ecgbench.errors import UserError

# Small, since one odd cell sends its whole block down the slow path.
_BLOCK_CHARACTERS = 2**17
_MAX_FOOTER_LINES = 20
_MAX_VALUE = 1e30


def read_text(path: Path, fs: float | None, units: str | None) -> Record:
    file_size(path)
    layout = find_layout(path)
    names = [column.name or f"signal {at}" for at, column in enumerate(layout.signals)]
    stated = [column.unit for column in layout.signals]
    chosen = choose_ecg(path, names, stated)
    if len(chosen) > 1 and not any(layout.signals[at].name or millivolts_per(stated[at]) for at in chosen):
        warnings.warn(
            f"{path} has no header row, so its {len(chosen)} signals are taken as ECG.", stacklevel=2
        )
    if layout.fs and fs and not np.isclose(fs, layout.fs, rtol=1e-4):
        warnings.warn(f"{path} states {layout.fs:g} Hz, so --fs {fs:g} is not used for it.", stacklevel=2)
    if layout.time is None:
        # Without a rate, stop before reading what may be gigabytes.
        find_timing(path, None, None, layout.fs or fs)
    signals, times = _read_values(path, layout, [layout.signals[at] for at in chosen])
    timing = find_timing(path, layout.time, times, layout.fs or fs)
    del times
    check_size(path, len(signals), signals.shape[1] + float(timing.missing.sum(dtype=np.float64)), timing.fs)
    signals = _with_gaps(path, signals, timing)
    to_millivolts(path, signals, timing.fs, [stated[at] for at in chosen], units)
    return Record(signals, timing.fs, tuple(names[at] for at in chosen))


def _with_gaps(path: Path, signals: Floats, timing: Timing) -> Floats:
    if not (missing := int(timing.missing.sum())):
        return signals
    warnings.warn(
        f"{path} has gaps of {missing / timing.fs:g} s in all, read as invalid samples.", stacklevel=2
    )
    spread = np.full((len(signals), signals.shape[1] + missing), np.nan)
    runs = pairwise([0, *timing.rows, signals.shape[1]])
    for (start, end), shift in zip(runs, [0, *np.cumsum(timing.missing)], strict=True):
        spread[:, start + shift : end + shift] = signals[:, start:end]
    return spread


def _blocks(path: Path, first_line: int) -> Iterator[str]:
    """The text after the headings, in whole lines."""
    with open_text(path) as file:
        list(islice(file, first_line))
        while text := file.read(_BLOCK_CHARACTERS):
            rest = file.readline(MAX_LINE + 1)
            check_lines(path, [rest])
            yield (text + rest).removesuffix("\n")


def _read_values(path: Path, layout: Layout, leads: list[Column]) -> tuple[Floats, Floats | None]:
    n_lines = sum(text.count("\n") + 1 for text in _blocks(path, layout.first_line))
    check_size(path, len(leads), n_lines)
    signals, times = np.empty((len(leads), n_lines)), np.empty(n_lines) if layout.time else None
    parser = _Parser(path, layout, [*leads, layout.time] if layout.time else leads, layout.first_line)
    targets, done = [*signals] if times is None else [*signals, times], 0
    for text in _blocks(path, layout.first_line):
        values = parser.parse(text)
        values[~(np.abs(values) < _MAX_VALUE)] = np.nan
        if done + values.shape[1] > n_lines:
            raise UserError(f"{path} grew while it was read. Wait until it is complete.")
        for target, column in zip(targets, values, strict=True):
            target[done : done + len(column)] = column
        done += values.shape[1]
    parser.finish(done)
    # Empty lines leave room at the end of each lead. Closing it in place avoids a second copy of them all.
    flat = signals.reshape(-1)
    for lead in range(1, len(leads) if done < n_lines else 0):
        flat[lead * done : (lead + 1) * done] = signals[lead, :done]
    return flat[: len(leads) * done].reshape(len(leads), done), None if times is None else times[:done]


@dataclass
class _Parser:
    """Turns blocks of text into values shaped (columns, rows): with numpy if it can, else cell by cell."""

    path: Path
    layout: Layout
    columns: Sequence[Column]
    line: int
    # Rows that are not data are a footer if no data follows, and otherwise an error.
    fault: str = ""
    n_faults: int = 0
    empty_row: int = 0
    inner_empty_row: int = 0

    def parse(self, text: str) -> Floats:
        try:
            values = self._at_once(text)
        except ValueError:
            return self._by_cell(text)
        self._saw_data()
        self.line += text.count("\n") + 1
        return values

    def finish(self, n_rows: int) -> None:
        if not n_rows:
            raise self._error()
        if self.fault:
            warnings.warn(f"{self.fault}. The recording is taken to end there.", stacklevel=2)
        if self.inner_empty_row and self.layout.time is None:
            warnings.warn(
                f"{self.path}: skipped line {self.inner_empty_row} and other rows of empty cells. "
                "If they are invalid samples, write NaN in them.",
                stacklevel=2,
            )

    def _saw_data(self) -> None:
        if self.fault:
            raise self._error()
        self.inner_empty_row = self.inner_empty_row or self.empty_row

    def _error(self) -> UserError:
        return UserError(f"{self.fault}. Mend that row; an invalid sample is written NaN.")

    def _at_once(self, text: str) -> Floats:
        delimiter = self.layout.delimiter
        marks = {column.decimal_mark for column in self.columns if not column.is_clock}
        if marks == {","} and delimiter != ",":
            # A point would then separate thousands, so it is made to fail here.
            text = text.replace(".", "/").replace(",", ".")
        elif marks != {"."}:
            raise ValueError("mixed marks")
        # numpy lets an open quotation mark swallow the lines after it.
        lines = text.split("\n")
        if not text.strip() or ('"' in text and any(line.count('"') % 2 for line in lines)):
            raise ValueError("no whole rows")
        types = {column.index: "U48" if column.is_clock else "f8" for column in self.columns}
        table = np.loadtxt(
            lines,
            dtype=[(str(at), types.get(at, "U1")) for at in range(self.layout.width)],
            delimiter=None if delimiter == SPACE else delimiter,
            comments=None,
            quotechar='"',
            ndmin=1,
        )
        cells = (table[str(column.index)] for column in self.columns)
        return np.array([each if each.dtype == np.float64 else clocks(each) for each in cells])

    def _by_cell(self, text: str) -> Floats:
        rows, lines = [], text.split("\n")
        check_lines(self.path, lines)
        for line in lines:
            self.line += 1
            cells = split(line, self.layout.delimiter)
            # pandas writes "" for a missing value in a lone column.
            if not any(cells) and not (line == '""' and self.layout.width == 1):
                self.empty_row = self.empty_row or (self.line if len(cells) > 1 else 0)
            elif "#" in line and is_comment(line):
                continue
            elif isinstance(row := self._row(cells), list):
                self._saw_data()
                rows.append(row)
            else:
                self.fault = self.fault or f"{self.path}, line {self.line}: {row}"
                self.n_faults += 1
                if self.n_faults > _MAX_FOOTER_LINES:
                    raise self._error()
        return np.array(rows, dtype=np.float64).reshape(-1, len(self.columns)).T

    def _row(self, cells: list[str]) -> list[float] | str:
        """The values of a row, or what is wrong with it."""
        width, row = self.layout.width, []
        for column in self.columns:
            if column.index >= len(cells) or any(
                number(cell, ".") is not None for cell in cells[width:] if cell
            ):
                return f"it has {len(cells)} cells where the other rows have {width}"
            cell = cells[column.index]
            value = clock(cell) if column.is_clock else number(cell, column.decimal_mark)
            if value is None:
                return f"{cell[:40]!r} is not a {'time' if column.is_clock else 'number like the others'}"
            row.append(value)
        return row
