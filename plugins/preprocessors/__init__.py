"""Filters applied before feature extraction."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_preprocessors() -> dict[str, str]:
    return {}
