"""Classifiers."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_classifiers() -> dict[str, str]:
    return {}
