"""Feature extractors."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_features() -> dict[str, str]:
    return {
        "intervals": f"{__name__}.intervals:Intervals",
        "rr": f"{__name__}.rr:RRIntervals",
        "waveform": f"{__name__}.waveform:Waveform",
    }
