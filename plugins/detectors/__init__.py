"""QRS detectors."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_detectors() -> dict[str, str]:
    return {}
