"""Classifiers."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_classifiers() -> dict[str, str]:
    return {
        "gmm": f"{__name__}.gmm:GaussianMixtures",
        "qdf": f"{__name__}.qdf:QuadraticDiscriminant",
    }
