"""Fits everything that learns, on training rows alone, and applies it."""

import inspect
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgbench.contracts import Floats, Ints
from ecgbench.errors import UserError
from ecgbench.evaluation.calls import blamed_on, require
from ecgbench.evaluation.parts import Part
from ecgbench.evaluation.protocols import Protocol
from ecgbench.results.format import Diagnostics, Transform


def accepts(function: Any, argument: str) -> bool:
    return argument in inspect.signature(function).parameters


def final_step(classifier: Any) -> tuple[str, Any]:
    """The prefix that routes an argument of `fit` to a pipeline's last step, and that step."""
    prefix = ""
    while steps := getattr(classifier, "steps", None):
        if not isinstance(steps, list):
            break
        prefix, classifier = f"{prefix}{steps[-1][0]}__", steps[-1][1]
    return prefix, classifier


@dataclass(frozen=True)
class Rescaling:
    """Imputation, scaling and PCA as plain arrays, which a model file can hold for good."""

    fill: Floats
    centre: Floats
    scale: Floats
    axes: Floats | None = None
    variance_kept: float | None = None

    @classmethod
    def fit(cls, X: Floats, transform: Transform) -> "Rescaling":
        fill = np.full(X.shape[1], np.nan)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # A column that is missing throughout becomes 0.
            if transform.impute == "median":
                fill = np.nan_to_num(np.nanmedian(X, axis=0))
                X = np.where(np.isnan(X), fill, X)
            centre, scale = np.zeros(X.shape[1]), np.ones(X.shape[1])
            if transform.scale == "standard":
                centre, spread = np.nan_to_num(np.nanmean(X, axis=0)), np.nanstd(X, axis=0)
                scale = np.where(spread > 1e-12 * np.abs(centre), spread, 1.0)
        if not transform.pca:
            return cls(fill, centre, scale)

        from sklearn.decomposition import PCA

        if transform.pca > min(X.shape):
            raise UserError(
                f"transform.pca={transform.pca} is too many for {X.shape[1]} columns of {len(X)} beats."
            )
        if np.isnan(X).any():
            raise UserError("transform.pca cannot take missing values. Set transform.impute=median.")
        pca = PCA(transform.pca, svd_solver="covariance_eigh").fit((X - centre) / scale)
        kept = float(pca.explained_variance_ratio_.sum())
        return cls(fill, centre + pca.mean_ * scale, scale, pca.components_, kept)

    def apply(self, X: Floats) -> Floats:
        rescaled = np.where(np.isnan(X), self.fill, X)
        rescaled -= self.centre
        rescaled /= self.scale
        return rescaled if self.axes is None else rescaled @ self.axes.T


@dataclass(frozen=True)
class Fitted:
    """A fitted classifier with the rescaling in front of it. `groups` numbers each row's record."""

    part: Part
    labels: tuple[str, ...]
    rescaling: Rescaling
    classifier: Any

    def predict(self, X: Floats, groups: Ints) -> Ints:
        """Each row's class, as an index into `labels`."""
        if not len(X):
            return np.empty(0, np.int64)
        predicted = np.asarray(self._ask("predict", X, groups))
        require(predicted.shape == (len(X),), self.part, "predict() must return one label per row")
        return self._indices(predicted)

    def scores(self, X: Floats, groups: Ints) -> Floats | None:
        """Each row's probability of each label, if the classifier has any."""
        if not hasattr(self.classifier, "predict_proba"):
            return None
        scores = np.zeros((len(X), len(self.labels)))
        if len(X):
            probabilities = np.asarray(self._ask("predict_proba", X, groups))
            columns = self._indices(np.asarray(self.classifier.classes_))
            require(
                probabilities.shape == (len(X), len(columns)),
                self.part,
                "predict_proba() must follow classes_",
            )
            scores[:, columns] = probabilities
        return scores

    def diagnostics(self) -> Diagnostics:
        told: dict[str, Any] = {}
        with blamed_on(self.part):
            if tell := getattr(final_step(self.classifier)[1], "diagnostics", None):
                told = dict(tell())
            values = dict(told.get("values", {}))
            if self.rescaling.variance_kept is not None:
                values["pca_variance_kept"] = self.rescaling.variance_kept
            return Diagnostics(
                curves={
                    str(name): [_finite(v) for v in curve] for name, curve in told.get("curves", {}).items()
                },
                formulas={str(label): str(text) for label, text in told.get("formulas", {}).items()},
                values={str(name): _finite(value) for name, value in values.items()},
            )

    def _ask(self, method: str, X: Floats, groups: Ints) -> Any:
        with blamed_on(self.part):
            wants_groups = accepts(getattr(final_step(self.classifier)[1], method), "groups")
            extras = {"groups": groups} if wants_groups else {}
            return getattr(self.classifier, method)(self.rescaling.apply(X), **extras)

    def _indices(self, named: NDArray[Any]) -> Ints:
        names, index = np.unique(named.astype(str), return_inverse=True)
        strangers = sorted(set(names.tolist()) - set(self.labels))
        require(
            not strangers, self.part, f"it must predict labels that it was trained on, not {strangers[:3]}"
        )
        return np.array([self.labels.index(name) for name in names], np.int64)[index]


def _finite(value: Any) -> float | None:
    return float(f"{value:.6g}") if value is not None and np.isfinite(value) else None


@dataclass(frozen=True)
class Training:
    """Labelled rows in time order. `classes` index `labels`."""

    X: Floats
    classes: Ints
    groups: Ints
    columns: list[str]
    labels: tuple[str, ...]


def _searches_by_group(classifier: Any) -> bool:
    """A search such as GridSearchCV takes `groups` without naming it, and needs it for such a `cv`."""
    cv = getattr(classifier, "cv", None)
    return isinstance(cv, Protocol) or "Group" in type(cv).__name__


def fit(part: Part, transform: Transform, training: Training, seed: int) -> Fitted:
    if not len(training.X):
        raise UserError("There are no beats to train on. Check the task's records and the detector.")
    rescaling = Rescaling.fit(training.X, transform)
    columns = [f"pc{index + 1}" for index in range(transform.pca)] if transform.pca else training.columns
    with blamed_on(part):
        if len(np.unique(training.classes)) > 1:
            classifier = part.build(seed)
        else:  # Most classifiers refuse a single class, and there is only one answer.
            from sklearn.dummy import DummyClassifier

            classifier = DummyClassifier()
        prefix, last = final_step(classifier)
        # Earlier steps of a pipeline may change the columns, so their names would mislead the last.
        offered = {"groups": training.groups} | ({} if prefix else {"feature_names": columns})
        extras = {prefix + name: value for name, value in offered.items() if accepts(last.fit, name)}
        extras |= {f"{prefix}groups": training.groups} if _searches_by_group(last) else {}
        classifier.fit(rescaling.apply(training.X), np.array(training.labels)[training.classes], **extras)
    return Fitted(part, training.labels, rescaling, classifier)
