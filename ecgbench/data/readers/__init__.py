"""Reads recordings and annotations from files."""

from pathlib import Path

from ecgbench.contracts import Record
from ecgbench.data.readers.discovery import find_labels, find_recordings
from ecgbench.data.readers.edf import is_edf, read_edf
from ecgbench.data.readers.label_table import read_label_table
from ecgbench.data.readers.limits import check_rate, file_size, reading
from ecgbench.data.readers.paths import EDF_SUFFIXES, main_file, record_files, record_name
from ecgbench.data.readers.text import read_table
from ecgbench.data.readers.text_record import read_text
from ecgbench.data.readers.units import parse_units
from ecgbench.data.readers.wfdb_annotations import annotation_rate, read_annotations, write_annotations
from ecgbench.data.readers.wfdb_record import read_wfdb

__all__ = [
    "annotation_rate",
    "find_labels",
    "find_recordings",
    "read_annotations",
    "read_label_table",
    "read_record",
    "read_table",
    "record_files",
    "record_name",
    "write_annotations",
]


def read_record(path: str | Path, *, fs: float | None = None, units: str | None = None) -> Record:
    """The ECG leads of a WFDB, EDF, BDF or text recording, in mV.

    `fs` (in Hz) and `units` (V, mV, uV, or counts per unit such as "200/mV") are for files that state none.
    What has to be assumed is a warning, and what is ambiguous or damaged is a UserError.
    """
    path = Path(path)
    if fs is not None:
        check_rate(path, fs)
    if units:
        parse_units(units)
    with reading(path):
        path = main_file(path)
        file_size(path)
        if path.suffix.lower() == ".hea":
            return read_wfdb(path, fs, units)
        if path.suffix.lower() in EDF_SUFFIXES or is_edf(path):
            return read_edf(path, fs, units)
        return read_text(path, fs, units)
