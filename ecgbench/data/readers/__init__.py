"""Reads recordings and annotations from files."""

from pathlib import Path

from ecgbench.contracts import Record
from ecgbench.data.readers.wfdb_annotations import annotation_rate, read_annotations, write_annotations
from ecgbench.data.readers.limits import reading
from ecgbench.data.readers.paths import main_file, record_files, record_name
from ecgbench.data.readers.wfdb_record import read_wfdb

__all__ = [
    "annotation_rate",
    "read_annotations",
    "read_record",
    "record_files",
    "record_name",
    "write_annotations",
]


def read_record(path: str | Path, *, fs: float | None = None, units: str | None = None) -> Record:
    """The ECG leads of a recording, in mV."""
    path = Path(path)
    with reading(path):
        return read_wfdb(main_file(path), fs, units)
