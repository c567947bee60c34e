"""Scores annotation files from any program against reference files, with the figures that bxb reports."""

from pathlib import Path
from typing import Any

import numpy as np

from ecgbench.contracts import Annotations, Ints
from ecgbench.data.readers import annotation_rate, read_annotations
from ecgbench.data.rhythms import flutter_episodes, inside
from ecgbench.errors import UserError
from ecgbench.evaluation.matching import match_beats
from ecgbench.evaluation.metrics import NO_BEAT, Scoring, count_confusion, defined, mean_of_defined, ratio

# bxb's convention, which puts escape beats (e, j, n) in S.
CLASSES = {"N": "NLRB", "S": "AaJSjen", "V": "VrE", "F": "F", "Q": "Q/f?"}
SCORING = Scoring((*CLASSES, NO_BEAT), ("N", "S", "V"), aami_exemptions=True)
STATISTICS = tuple(
    f"{beats}_{measure}"
    for beats in ("qrs", "veb", "sveb")
    for measure in ("sensitivity", "positive_predictivity")
)


def compare(reference: Annotations, test: Annotations, fs: float, start_s: float) -> Ints:
    """The confusion of N, S, V, F, Q and no beat."""
    flutter = flutter_episodes(reference)
    reference, test = reference.beats(), test.beats()
    counted = ~inside(reference.samples, flutter)
    match = match_beats(reference.samples[counted], test.samples, fs, start_s=start_s, flutter=flutter)
    rows, columns, no_beat = _classes(reference)[counted], _classes(test), len(CLASSES)
    return count_confusion(
        np.concatenate(
            [rows[match.paired_reference], rows[match.missed], np.full(len(match.false), no_beat)]
        ),
        np.concatenate(
            [columns[match.paired_test], np.full(len(match.missed), no_beat), columns[match.false]]
        ),
        no_beat + 1,
    )


def _classes(beats: Annotations) -> Ints:
    classes = np.zeros(len(beats.samples), np.int64)
    for index, symbols in enumerate(CLASSES.values()):
        classes[np.isin(beats.symbols, list(symbols))] = index
    return classes


def statistics(confusion: Ints) -> dict[str, Any]:
    """The confusion, and each statistic as [numerator, denominator]."""
    paired, called = confusion[:-1, :-1].sum(), SCORING.called(confusion)
    pairs = [(paired, confusion[:-1].sum()), (paired, confusion[:, :-1].sum())]
    for index in (SCORING.labels.index("V"), SCORING.labels.index("S")):
        pairs += [(confusion[index, index], confusion[index].sum()), (confusion[index, index], called[index])]
    counts = {name: [int(top), int(bottom)] for name, (top, bottom) in zip(STATISTICS, pairs, strict=True)}
    return {"confusion": confusion.tolist(), **counts}


def score_folders(
    reference_dir: Path,
    test_dir: Path,
    annotator: str,
    *,
    start_s: float = 300,
    reference_annotator: str = "atr",
) -> dict[str, Any]:
    """Per-record, gross and average statistics of every `<record>.<annotator>` in `test_dir`."""
    for folder in (reference_dir, test_dir):
        if not folder.is_dir():
            raise UserError(f"{folder} is not a folder.")
    if not 0 <= start_s < 1e9:
        raise UserError(f"Scoring cannot start at {start_s} s. Give --from a time within the records.")
    files = sorted(path for path in test_dir.iterdir() if path.suffix == f".{annotator}")
    if not files:
        raise UserError(f"{test_dir} has no file that ends in .{annotator}. Check --annotator.")

    records = {}
    for file in files:
        reference = reference_dir / f"{file.stem}.{reference_annotator}"
        if not reference.is_file():
            raise UserError(f"{file.name} has no reference: {reference} does not exist.")
        fs = annotation_rate(reference) or annotation_rate(file)
        if not fs:
            raise UserError(f"No sampling rate for {file.stem}: put {file.stem}.hea in {reference_dir}.")
        records[file.stem] = statistics(
            compare(read_annotations(reference, fs), read_annotations(file, fs), fs, start_s)
        )
    average = {
        name: defined(mean_of_defined([ratio(*record[name]) for record in records.values()]))
        for name in STATISTICS
    }
    gross = statistics(np.sum([record["confusion"] for record in records.values()], axis=0))
    return {"records": records, "gross": gross, "average": average}
