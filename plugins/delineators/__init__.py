"""P, QRS and T delineators."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_delineators() -> dict[str, str]:
    return {}
