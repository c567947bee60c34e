"""`make leaderboard`: runs all of the project's own results, and refreshes what is made from them.

Finished runs are skipped, so it can be interrupted. Others' submissions are left as they are.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ecgbench.results.store import load_result, predictions_path, result_files

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "leaderboard" / "results"

BOTH = "task=aami protocol=inter_patient,beat_wise"
LEADERS = "entry=recommended,cnn,de_chazal"
PAPERS = "entry=divya,ouelli,ouelli_qdf,ouelli_mvar,martis,sreedevi,thorat"
DETECTORS = "detector=default,pan_tompkins,common_threshold,window_threshold,sleepecg,neurokit,xqrs"
SWEEPS = [
    f"{BOTH} {LEADERS}",
    "task=aami seed=1,2 entry=recommended,cnn",
    f"task=aami detector=default {LEADERS}",
    "task=aami detector=default seed=1,2 entry=recommended",
    # Half of svdb had a say in the choice of `recommended`, so this task scores the other half.
    f"task=aami_svdb_split protocol=cross_database detector=reference,default {LEADERS}",
    f"task=aami_svdb_split protocol=validation {LEADERS}",
    "task=aami_svdb_split protocol=validation entry=recommended detector=default",
    f"{BOTH} {PAPERS}",
    f"{BOTH} classifier=gmm,qdf features=intervals",
    f"{BOTH} classifier=majority,qdf,gradient_boosting features=rr",
    f"{BOTH} classifier=qdf,lda,knn,svm,random_forest,gradient_boosting,mlp_lm,gp features=[intervals,rr]",
    f"{BOTH} classifier=lda,gradient_boosting features=[rr,waveform],[rr,mvar],[relative]",
    f"task=detection,detection_svdb,detection_strips,detection_noise {DETECTORS}",
    "task=delineation delineator=default,two_moving_averages",
    "task=delineation delineator=neurokit delineator.method=prominence,dwt,peak",
]


def ecgbench(*arguments: str | Path) -> int:
    return subprocess.run([sys.executable, "-m", "ecgbench", *arguments]).returncode


def remove_superseded() -> None:
    """Of the runs with one name and config, the newest stays."""
    newest: dict[tuple[str, str], Path] = {}
    results = {path: load_result(path) for path in result_files(RESULTS)}
    for path, result in sorted(results.items(), key=lambda item: item[1].created, reverse=True):
        # An entry's parameters may have changed since.
        method = {"preprocess", "features", "transform", "classifier"} if result.entry else set()
        if newest.setdefault((result.name, result.config.model_dump_json(exclude=method)), path) != path:
            path.unlink()
            predictions_path(RESULTS, result).unlink(missing_ok=True)


def main() -> int:
    failed = False
    for sweep in SWEEPS:
        failed |= bool(
            ecgbench("run", "-m", *sweep.split(), "hydra/launcher=joblib", f"results_dir='{RESULTS}'")
        )
    failed |= bool(ecgbench("reproduce", "--out", RESULTS))
    if failed:
        return 1
    remove_superseded()
    subprocess.run([sys.executable, ROOT / "tools" / "refresh_paper_docs.py"], check=True)
    with tempfile.TemporaryDirectory() as site:
        if ecgbench("leaderboard", "build", RESULTS, "--out", site):
            return 1
        shutil.copy(Path(site, "figure.svg"), ROOT / "docs" / "figure.svg")
    return ecgbench("leaderboard", "check", RESULTS)


if __name__ == "__main__":
    sys.exit(main())
