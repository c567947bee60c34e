"""Joins the rows that a method made of a record to the record's reference beats."""

from dataclasses import dataclass

import numpy as np

from ecgbench.contracts import Floats, Ints
from ecgbench.data.labels import ReferenceBeats, label_beats
from ecgbench.data.task import Task
from ecgbench.evaluation.matching import UNPAIRED, match_beats
from ecgbench.evaluation.records import Prepared


@dataclass(frozen=True)
class BeatTable:
    """`row_of` gives each reference beat's row of `X`, or UNPAIRED if it was missed.

    A false beat has no class to be split by, so it goes with its anchor: the nearest scored beat.
    """

    reference: ReferenceBeats
    beats: Ints
    X: Floats
    row_of: Ints
    false_rows: Ints
    false_anchors: Ints

    @classmethod
    def of(cls, prepared: Prepared, task: Task, address: str, detected: bool) -> "BeatTable":
        reference = label_beats(prepared.annotations, task, address)
        row_of, false_rows, anchors = (
            np.arange(len(reference.samples)),
            np.empty(0, np.int64),
            reference.scored,
        )
        if detected:
            match = match_beats(reference.samples, prepared.beats, prepared.fs, flutter=reference.flutter)
            row_of[:] = UNPAIRED
            row_of[match.paired_reference] = match.paired_test
            false_rows = match.false if anchors.size else false_rows
        midpoints = (reference.samples[anchors[1:]] + reference.samples[anchors[:-1]]) / 2
        nearest = anchors[np.searchsorted(midpoints, prepared.beats[false_rows])]
        return cls(reference, prepared.beats, prepared.X, row_of, false_rows, nearest)
