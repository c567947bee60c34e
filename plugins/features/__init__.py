"""Feature extractors."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_features() -> dict[str, str]:
    return {
        "rr": f"{__name__}.rr:RRIntervals",
    }
