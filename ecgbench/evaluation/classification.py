"""Runs a classifier under a protocol, and counts its answers."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecgbench.contracts import Floats, Ints
from ecgbench.data.labels import UNSCORED
from ecgbench.data.sources import Source
from ecgbench.errors import UserError
from ecgbench.evaluation.beat_table import BeatTable
from ecgbench.evaluation.experiment import Experiment
from ecgbench.evaluation.fitting import Training, fit
from ecgbench.evaluation.matching import UNPAIRED
from ecgbench.evaluation.metrics import NO_BEAT, count_confusion
from ecgbench.evaluation.outcome import Outcome
from ecgbench.evaluation.parts import Part
from ecgbench.evaluation.protocols import shared_patients, shuffled_places
from ecgbench.evaluation.records import AddedNoise, prepare_records
from ecgbench.evaluation.workers import Resources
from ecgbench.results.format import Diagnostics, Fold, Transform

# For each record, the indices of some of its reference beats.
Selection = dict[str, Ints]


class Beats:
    """The beats and features of some records, and which of the beats the task scores."""

    def __init__(
        self,
        experiment: Experiment,
        sources: list[Source],
        resources: Resources,
        noise: AddedNoise | None = None,
    ) -> None:
        self.task, self.seed = experiment.task, experiment.seed
        self.prepared = prepare_records(sources, self.task, experiment.method, resources, noise)
        detected = experiment.method.detector is not None
        self.tables = {
            s.name: BeatTable.of(self.prepared[s.name], self.task, s.address, detected) for s in sources
        }

    def scored(self) -> tuple[np.ndarray, Ints, Ints]:
        """Record, index within it and class of each scored beat, in time order.

        They come from the annotations alone, so every method is scored on the same beats.
        """
        references = [table.reference for table in self.tables.values()]
        records = np.repeat(list(self.tables), [len(reference.scored) for reference in references])
        indices = np.concatenate([reference.scored for reference in references])
        classes = np.concatenate([reference.classes[reference.scored] for reference in references])
        if not len(classes):
            raise UserError(f"No beat of task {self.task.name} is in any of its classes. Check task.classes.")
        if self.task.max_per_class:
            drawn = (
                shuffled_places(classes, np.random.default_rng([self.seed, 1]))[0] < self.task.max_per_class
            )
            return records[drawn], indices[drawn], classes[drawn]
        return records, indices, classes

    def training(self, selection: Selection) -> Training:
        """The selected beats that have a row: one that the detector missed cannot be learnt from."""
        X, classes = [], []
        for name, indices in selection.items():
            table = self.tables[name]
            found = indices[table.row_of[indices] != UNPAIRED]
            X.append(table.X[table.row_of[found]])
            classes.append(table.reference.classes[found])
        columns = next(iter(self.prepared.values())).columns
        return Training(np.vstack(X), np.concatenate(classes), _groups(X), columns, tuple(self.task.classes))

    def unlabelled(self, names: list[str]) -> tuple[Floats, Ints]:
        """Every row of these records, scored or not, since the selection would reveal labels."""
        X = [self.tables[name].X for name in names]
        return np.vstack(X), _groups(X)


def _groups(blocks: list[Floats]) -> Ints:
    return np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


def select(records: np.ndarray, indices: Ints) -> Selection:
    """Gathers beats, which come record by record, under their records."""
    starts = np.flatnonzero(np.concatenate([[True], records[1:] != records[:-1]]))
    return dict(zip(records[starts].tolist(), np.split(indices, starts[1:]), strict=True))


@dataclass(frozen=True)
class FoldAnswer:
    predicted: Ints
    train_counts: list[int]
    diagnostics: Diagnostics
    fit_s: float
    predict_s: float


def _fit_and_predict(
    part: Part, transform: Transform, training: Training, seed: int, X: Floats, groups: Ints
) -> FoldAnswer:
    """All that a classifier ever sees. No test label comes in here."""
    start = time.process_time()
    fitted = fit(part, transform, training, seed)
    fitted_at = time.process_time()
    predicted = fitted.predict(X, groups)
    counts = np.bincount(training.classes, minlength=len(training.labels)).tolist()
    return FoldAnswer(
        predicted, counts, fitted.diagnostics(), fitted_at - start, time.process_time() - fitted_at
    )


def split_beats(experiment: Experiment, beats: Beats) -> tuple[list[tuple[Selection, Selection]], list[str]]:
    """Each fold's training and test beats, checked for shared patients, and the overlaps to disclose."""
    records, indices, classes = beats.scored()
    splitter = experiment.splitter
    folds = [
        (select(records[train], indices[train]), select(records[test], indices[test]))
        for train, test in splitter.split(indices, classes, records)
    ]
    notes = []
    sources = {source.name: source for source in experiment.sources}
    patients = {name: source.patient for name, source in sources.items()}
    for train, test in folds if splitter.patient_wise else []:
        for shared in shared_patients(list(train), list(test), patients).values():
            known = all(sources[name].address in experiment.task.known_overlap for name in shared)
            if not known or set(shared) & set(train) & set(test):
                raise UserError(
                    f"Protocol {splitter.name} has one patient on both sides: record {' and '.join(shared)}. "
                    "Keep each patient's records in one of the task's lists."
                )
            notes.append(
                f"Records {' and '.join(shared)} are one patient, on both sides of this standard split."
            )
    return folds, notes


def classify(experiment: Experiment, resources: Resources) -> Outcome:
    method, classes = experiment.method, list(experiment.task.classes)
    labels = [*classes, NO_BEAT] if method.detector else classes
    clean = tested = Beats(experiment, experiment.sources, resources)
    splits, notes = split_beats(experiment, clean)
    test_names = {name for _, test in splits for name in test}
    if noise := experiment.added_noise:
        tested = Beats(experiment, [s for s in experiment.sources if s.name in test_names], resources, noise)

    jobs = (
        (
            method.classifier,
            method.transform,
            clean.training(train),
            experiment.seed,
            *tested.unlabelled(list(test)),
        )
        for train, test in splits
    )
    answers = resources.map("Folds", _fit_and_predict, jobs, len(splits))

    records = {
        name: np.zeros((len(labels), len(labels)), np.int64) for name in clean.tables if name in test_names
    }
    folds, per_beat = [], []
    for number, ((train, test), answer) in enumerate(zip(splits, answers, strict=True)):
        confusion = np.zeros((len(labels), len(labels)), np.int64)
        for name, (samples, reference, predicted) in _verdicts(tested, test, answer.predicted, len(classes)):
            counts = count_confusion(reference, predicted, len(labels))
            records[name] += counts
            confusion += counts
            where = np.full((2, len(samples)), [[list(records).index(name)], [number]])
            per_beat.append(np.vstack([where, samples, reference, predicted]))
        folds.append(
            Fold(
                train_records=list(train),
                test_records=list(test),
                train_counts=answer.train_counts,
                confusion=confusion.tolist(),
                absent_from_training=[c for c, n in zip(classes, answer.train_counts, strict=True) if not n],
                absent_from_test=[c for c, n in zip(classes, confusion.sum(1), strict=False) if not n],
                diagnostics=answer.diagnostics,
            )
        )

    seconds = [prepared.seconds for prepared in clean.prepared.values()]
    timings = {stage: sum(each[stage] for each in seconds) for stage in seconds[0]}
    timings |= {"fit_s": sum(a.fit_s for a in answers), "predict_s": sum(a.predict_s for a in answers)}
    columns = dict(
        zip(("record", "fold", "sample", "reference", "predicted"), np.hstack(per_beat), strict=True)
    )
    predictions: dict[str, Any] = {"records": np.array(list(records)), "labels": np.array(labels), **columns}
    return Outcome(
        labels=labels,
        records=records,
        folds=folds,
        signal_s=sum(prepared.duration_s for prepared in clean.prepared.values()),
        timings=timings,
        notes=[*notes, *_absences(folds), *_unscored(clean)],
        predictions=predictions,
    )


def _verdicts(beats: Beats, test: Selection, predicted: Ints, no_beat: int) -> Iterator[tuple[str, Ints]]:
    """For each record: sample, reference and prediction of its test beats and false beats, in time order."""
    ends = np.cumsum([len(beats.tables[name].X) for name in test])
    for (name, indices), answers in zip(test.items(), np.split(predicted, ends[:-1]), strict=True):
        table = beats.tables[name]
        false = table.false_rows[np.isin(table.false_anchors, indices)]
        # UNPAIRED is -1, so a missed beat picks the appended label.
        given = np.append(answers, no_beat)[table.row_of[indices]]
        verdicts = np.hstack(
            [
                [table.reference.samples[indices], table.reference.classes[indices], given],
                [table.beats[false], np.full(len(false), no_beat), answers[false]],
            ]
        )
        yield name, verdicts[:, np.argsort(verdicts[0], kind="stable")]


def _absences(folds: list[Fold]) -> list[str]:
    notes = []
    for side, absent in (
        ("training", Counter(label for fold in folds for label in fold.absent_from_training)),
        ("test", Counter(label for fold in folds for label in fold.absent_from_test)),
    ):
        for label, count in absent.items():
            where = f" in {count} of {len(folds)} folds" if len(folds) > 1 else ""
            notes.append(f"Class {label} has no {side} beats{where}.")
    return notes


def _unscored(beats: Beats) -> list[str]:
    references = {name: table.reference for name, table in beats.tables.items()}
    counts = Counter(s for r in references.values() for s in r.symbols[r.classes == UNSCORED].tolist())
    notes = []
    if counts:
        listed = ", ".join(f"{symbol} {count}" for symbol, count in counts.most_common())
        notes.append(f"Beats that the task does not score, by symbol: {listed}.")
    if empty := [name for name, reference in references.items() if not len(reference.scored)]:
        notes.append(f"Records with no beat in any class: {', '.join(empty)}.")
    return notes
