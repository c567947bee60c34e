"""Reads recordings and annotations from files."""

from pathlib import Path

from ecgbench.contracts import Annotations, Record


def read_record(path: str | Path, *, fs: float | None = None) -> Record:
    """The ECG leads of a recording, in mV."""
    import wfdb

    record = wfdb.rdrecord(str(path).removesuffix(".hea"))
    return Record(record.p_signal.T, record.fs, tuple(record.sig_name))


def record_files(path: Path) -> list[Path]:
    """The files that hold a recording."""
    header = path.with_name(f"{path.name}.hea")
    lines = [line.split() for line in header.read_text().splitlines() if line.strip() and line[0] != "#"]
    return [header, *(path.with_name(name) for name in dict.fromkeys(line[0] for line in lines[1:]))]


def read_annotations(path: Path) -> Annotations:
    """A WFDB annotation file."""
    import wfdb

    marks = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    return Annotations(marks.sample, marks.symbol, tuple(note.rstrip("\0") for note in marks.aux_note))
