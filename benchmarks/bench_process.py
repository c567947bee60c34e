"""A whole `ecgbench run`, from start to exit, beside a script that only reads the records."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import Row, database, timed

import ecgbench

READ_ONLY = """
import sys, pathlib, wfdb
for header in sorted(pathlib.Path(sys.argv[1]).glob("*.hea")):
    wfdb.rdrecord(str(header.with_suffix("")))
    wfdb.rdann(str(header.with_suffix("")), "atr")
"""
DS2_BEATS = [44259, 1837, 3221, 388, 7]


def rows() -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:

        def run(cache: str | None = None) -> list[list[int]]:
            results = tempfile.mkdtemp(dir=scratch)
            command = [
                "run",
                "task=aami",
                "features=[intervals,rr]",
                "classifier=qdf",
                f"results_dir={results}",
            ]
            environment = os.environ | {"ECGBENCH_CACHE": cache or tempfile.mkdtemp(dir=scratch)}
            subprocess.run(
                [sys.executable, "-m", "ecgbench", *command], env=environment, check=True, capture_output=True
            )
            return ecgbench.load_result(next(Path(results).glob("*.json"))).confusion

        full = str(Path(scratch, "cache"))
        first_s, first = timed(lambda: run(full), 1)
        peer_s, _ = timed(
            lambda: subprocess.run([sys.executable, "-c", READ_ONLY, database("mitdb")], check=True), 5
        )
        (cold_s, cold), (warm_s, warm) = timed(run, 5), timed(lambda: run(full), 5)
    agrees = first == cold == warm and np.sum(cold, axis=1).tolist() == DS2_BEATS
    agreement = f"{'the same' if agrees else 'DIFFERENT'} counts from either cache, on {np.sum(cold):,} beats"
    work, peer = "Whole process: aami, [intervals,rr], qdf", "reading the 48 records with wfdb"
    return [
        Row(f"{work}, empty cache", peer, cold_s, peer_s, 1 / 4, agrees, agreement, max(first_s - cold_s, 0)),
        Row(f"{work}, full cache", peer, warm_s, peer_s, 1 / 2, agrees, agreement),
    ]
