"""The processor time that classifiers take on all of DS1 with their defaults, and the process's peak memory.

python benchmarks/classifier_costs.py NAME...
"""

import resource
import sys
import time

from ds1 import ds1
from sklearn.metrics import f1_score
from threadpoolctl import threadpool_limits

import ecgbench


def main(names: list[str]) -> None:
    X, y, _ = ds1()
    print(f"{len(X):,} rows, {X.shape[1]} columns, one thread. F1 is on the training rows.")
    print(f"{'classifier':20}{'fit, s':>8}{'predict, s':>12}{'mean F1 of N, S, V':>20}")
    for name in names:
        model = ecgbench.create("classifier", name)
        if "random_state" in model.get_params():
            model.set_params(random_state=0)
        with threadpool_limits(1):
            start = time.process_time()
            model.fit(X, y)
            fitted = time.process_time()
            predicted = model.predict(X)
            done = time.process_time()
        f1 = f1_score(y, predicted, labels=["N", "S", "V"], average="macro")
        print(f"{name:20}{fitted - start:8.1f}{done - fitted:12.1f}{f1:20.3f}", flush=True)
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes / 1e9
    print(f"Peak memory of the whole process: {peak_gb:.2f} GB")


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
