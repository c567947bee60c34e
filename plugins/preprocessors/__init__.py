"""Filters applied before feature extraction."""

from ecgbench import hookimpl


@hookimpl
def ecgbench_preprocessors() -> dict[str, str]:
    return {
        "butterworth": f"{__name__}.butterworth:Butterworth",
        "fir_least_squares": f"{__name__}.fir_least_squares:FirLeastSquares",
        "normalize": f"{__name__}.normalize:Normalize",
    }
