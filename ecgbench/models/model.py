"""A trained pipeline, which labels the beats of a raw recording."""

import copy
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgbench.contracts import BEAT_SYMBOLS, Annotations, Floats, Ints, Record
from ecgbench.data.resampling import rescale
from ecgbench.errors import UserError
from ecgbench.evaluation import calls
from ecgbench.evaluation.fitting import Fitted
from ecgbench.evaluation.method import Method
from ecgbench.evaluation.parts import Part, without_paths
from ecgbench.evaluation.workers import limited_threads
from ecgbench.models.archive import Archive, write_archive
from ecgbench.models.estimators import UntrustedTypes, dump_classifier, load_classifier
from ecgbench.models.lead_choice import choose_leads
from ecgbench.models.manifest import Manifest
from ecgbench.models.pieces import find_beats, pieces
from ecgbench.report.progress import Progress
from ecgbench.results.format import MethodConfig


@dataclass(frozen=True, eq=False)
class LabelledBeats:
    """A record's beats, in samples of that record.

    `scores` has a column for each class: probabilities, or 1 and 0 if the classifier has none.
    `leads` are the indices of the leads used, and the beats were found on the first.
    """

    samples: Ints
    labels: NDArray[np.str_]
    scores: Floats
    leads: tuple[int, ...]
    detector: str
    annotations: Annotations


class Model:
    """Made by `train` or `load_model`."""

    def __init__(self, manifest: Manifest, method: Method, fitted: Fitted) -> None:
        self._manifest, self._method, self._fitted = manifest, method, fitted

    @property
    def classes(self) -> tuple[str, ...]:
        return self._fitted.labels

    @property
    def synthetic(self) -> bool:
        """Whether it learnt from generated data, and so knows nothing of real ECG."""
        return self._manifest.training.synthetic

    def __str__(self) -> str:
        data = self._manifest.training
        beats = f"{sum(data.counts.values()):,} {'synthetic ' if self.synthetic else ''}beats"
        records = f"{len(data.records)} record{'s' * (len(data.records) != 1)}"
        return f"{self._manifest.name}, trained on {beats} in {records} of task {data.task}"

    def __repr__(self) -> str:
        return f"<Model {self}>"

    def annotate(
        self,
        record: Record,
        *,
        lead: str | int | None = None,
        detector: Any = None,
        progress: Progress | None = None,
    ) -> LabelledBeats:
        """Find and label the beats. `lead` replaces the model's first lead, and `detector` its detector.

        `progress` is called with what is being done, the steps finished and the steps in all.
        """
        if not isinstance(record, Record):
            raise UserError(
                f"annotate() takes a Record, not {type(record).__name__}. See ecgbench.read_record."
            )
        leads = self._leads(record, lead)
        part = Part.of("detector", self._method.detector if detector is None else detector)
        with limited_threads(1):
            beats = find_beats(part, record.signals[leads[0]], record.fs, progress)
            classes, scores = self._classify(record, leads, beats, progress)
        labels = np.array(self.classes)[classes]
        symbols = np.array([_symbol(*each) for each in self._manifest.classes.items()])[classes]
        notes = tuple(np.where(symbols == labels, "", labels).tolist())
        annotations = Annotations(beats, symbols, notes)
        return LabelledBeats(beats, labels, scores, tuple(leads), part.label, annotations)

    def save(self, path: str | Path) -> None:
        """Write the whole pipeline as one file, or nothing if it could not be opened again."""
        part = self._fitted.part
        if own := [str(each) for each in self._method.parts if not each.component and each.kind != part.kind]:
            raise UserError(
                f"A model file holds no code. Register {', '.join(own)} as a plugin, and name it."
            )
        manifest, classifier = self._without_paths()
        try:
            content = dump_classifier(classifier)
            load_classifier(content, part)
        except Exception as error:
            cause = f"it holds {error}" if isinstance(error, UntrustedTypes) else error
            raise UserError(
                f"The {part} cannot go in a model file: {cause}. Register it as a plugin that keeps what it "
                "learns in arrays, lists, dicts, dataclasses and scikit-learn estimators."
            ) from error
        write_archive(Path(path).expanduser(), Archive(manifest, self._fitted.rescaling, content))

    def _without_paths(self) -> tuple[Manifest, Any]:
        config, classifier = self._manifest.method.model_dump(), self._fitted.classifier
        if (cut := without_paths(config)) == config:
            return self._manifest, classifier
        warnings.warn(
            "A model file keeps only the last part of an absolute path in a parameter.", stacklevel=3
        )
        classifier = copy.copy(classifier)
        for name, value in cut["classifier"].items():
            if value != config["classifier"][name]:
                setattr(classifier, name, value)
        return self._manifest.model_copy(update={"method": MethodConfig.model_validate(cut)}), classifier

    def _leads(self, record: Record, first: str | int | None) -> list[int]:
        leads = choose_leads(record.leads, self._manifest.leads, first)
        if len(leads) < (trained := self._manifest.training.n_leads):
            used = ", ".join(record.leads[index] for index in leads)
            warnings.warn(f"The model was trained on {trained} leads, and gets only {used}.", stacklevel=3)
        return leads

    def _classify(
        self, record: Record, leads: list[int], beats: Ints, progress: Progress | None
    ) -> tuple[Ints, Floats]:
        classes, scores = [np.empty(0, np.int64)], [np.empty((0, len(self.classes)))]
        names = tuple(record.leads[index] for index in leads)
        for piece in pieces(len(record.signal), record.fs, "Labelling beats", progress):
            seen, own = piece.beats(beats)
            if len(seen[own]):
                X = self._features(
                    replace(record, signals=record.signals[leads, piece.span], leads=names), seen
                )
                groups = np.zeros(len(X), np.int64)
                classes.append(self._fitted.predict(X, groups)[own])
                given = self._fitted.scores(X, groups)
                scores.append(np.eye(len(self.classes))[classes[-1]] if given is None else given[own])
        return np.concatenate(classes), np.vstack(scores)

    def _features(self, record: Record, beats: Ints) -> Floats:
        conditioned = self._method.condition(record, self._manifest.fs)
        positions = rescale(beats, record.fs, conditioned)
        columns: dict[str, Floats] = {}
        for part in self._method.features:
            names, values = calls.extract(part, conditioned, positions)
            columns |= {f"{part.name}.{name}": column for name, column in zip(names, values.T, strict=True)}
        # By name, so that an extractor may gain columns and still serve an old model.
        if missing := [name for name in self._manifest.columns if name not in columns]:
            raise UserError(
                f"The model needs features that it does not get, such as {missing[0]}: the recording lacks a "
                "lead, or the extractor has changed. Train a model for this kind of recording."
            )
        return np.column_stack([columns[name] for name in self._manifest.columns])


def _symbol(label: str, members: list[str]) -> str:
    """The WFDB beat symbol that stands for a class without saying more than the class does."""
    if label in BEAT_SYMBOLS:
        return label
    if len(members) == 1 and members[0] in BEAT_SYMBOLS:
        return members[0]
    return "N" if "N" in members else "Q"
