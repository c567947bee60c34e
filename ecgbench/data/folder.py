"""A user's own folder of recordings and labels, as a dataset."""

import warnings
from collections import Counter
from functools import cached_property
from pathlib import Path

from ecgbench.contracts import NON_BEAT_SYMBOLS, Annotations, Record
from ecgbench.data import readers
from ecgbench.data.dataset import Dataset
from ecgbench.data.task import OWN, Task
from ecgbench.errors import UserError


class OwnFolder(Dataset):
    """The recordings in `task.folder`, with WFDB annotations or a table of times and classes beside each."""

    def __init__(self, task: Task) -> None:
        if not task.folder:
            raise UserError(f"Task {task.name} needs your recordings: add task.folder=FOLDER.")
        self._task = task
        self._folder = Path(task.folder).expanduser().absolute()
        if not self._folder.is_dir():
            raise UserError(f"task.folder={task.folder} is not a folder.")

    def locate(self, folder: Path, cache: Path) -> Path:
        return self._folder

    @cached_property
    def _paths(self) -> dict[str, Path]:
        table = self._table and self._table.resolve()
        return {
            name: path
            for name, path in readers.find_recordings(self._folder).items()
            if path.resolve() != table
        }

    @property
    def _table(self) -> Path | None:
        if not self._task.patients:
            return None
        given = Path(self._task.patients).expanduser()
        return given if given.exists() or given.is_absolute() else self._folder / given

    def records(self, folder: Path) -> list[str]:
        return sorted(self._paths)

    def patient(self, record: str) -> str | None:
        if self._patients is None:
            return None
        if record not in self._patients:
            raise UserError(f"{self._task.patients} has no patient for record {record}. Add a row for it.")
        return f"{OWN}/patient {self._patients[record]}"

    @cached_property
    def _patients(self) -> dict[str, str] | None:
        if self._table is None:
            warnings.warn(
                "Each record is taken as one patient. If a person has several, patient-wise scores will be too "
                "high: name a table of records and patients with task.patients=FILE.",
                stacklevel=1,
            )
            return None
        rows = [[cell.strip() for cell in row] for row in readers.read_table(self._table)]
        record_column, patient_column = _columns(rows)
        patients: dict[str, str] = {}
        for row in rows:
            if len(row) > max(record_column, patient_column) and row[patient_column]:
                cell, patient = row[record_column], row[patient_column].casefold()
                record = cell if cell in self._paths else readers.record_name(Path(cell))
                if patients.setdefault(record, patient) != patient and record in self._paths:
                    raise UserError(f"{self._table} gives record {record} to two patients.")
        return patients

    def _labels(self, record: str) -> Path:
        path, annotator = self._paths[record], self._task.annotator or "atr"
        marks = path.with_name(f"{record}.{annotator}")
        if found := marks if marks.is_file() else readers.find_labels(path):
            return found
        raise UserError(
            f"Record {record} has no labels: put {marks.name} or {record}.labels.csv beside it, or name another "
            "extension with task.annotator=EXT."
        )

    def files(self, folder: Path, record: str) -> list[Path]:
        return [*readers.record_files(self._paths[record]), self._labels(record)]

    def read(self, folder: Path, record: str) -> Record:
        return readers.read_record(
            self._paths[record], fs=self._task.folder_fs, units=self._task.folder_units
        )

    def annotations(self, folder: Path, record: str, annotator: str | None = None) -> Annotations:
        path, fs = self._labels(record), self.read(folder, record).fs
        if path.suffix == f".{self._task.annotator or 'atr'}":
            return readers.read_annotations(path, fs)
        labels = readers.read_label_table(path, fs)
        known = {
            *self._task.ignore,
            *(symbol for members in self._task.classes.values() for symbol in members),
        }
        # In a table, x or s is more likely the user's own class than WFDB's mark for something that is no beat.
        letters = Counter(
            s for s in labels.symbols if s.isalpha() and s in NON_BEAT_SYMBOLS and s not in known
        )
        if letters and self._task.stage == "classification":
            raise UserError(
                f"{path.name} has labels that are in no class: {', '.join(sorted(letters))}. "
                "Add each to task.classes, or to task.ignore."
            )
        return labels


def _columns(rows: list[list[str]]) -> tuple[int, int]:
    """The columns of record and patient: by a header if there is one, else the first two."""
    for row in rows:
        names = [cell.casefold() for cell in row]
        record = [i for i, name in enumerate(names) if name.startswith(("record", "file"))]
        patient = [i for i, name in enumerate(names) if name.startswith(("patient", "subject", "person"))]
        if record and patient:
            return record[0], patient[0]
    return 0, 1
