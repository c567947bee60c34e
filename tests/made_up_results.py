"""Results with chosen counts, for testing what is made from results."""

import hashlib
import json

import numpy as np

from ecgbench.data.task import load_task
from ecgbench.results.format import Result
from ecgbench.results.store import save_result

AAMI = load_task("aami").model_dump()
BEAT_WISE = {
    "name": "beat_wise",
    "test_fraction": 0.5,
    "train_fraction": None,
    "n_splits": None,
    "max_per_class": None,
}
MARKUP = """=<script>alert(1)</script><img src=x onerror="alert(1)">../../a|b_\\input{x}%&\n\x07{{7*7}}"""


def confusions(right, n_records=12, n_labels=5):
    """Each record has 100 beats of N, S and V. About `right` S and V are found, and the rest called N."""
    records = {}
    for index in range(n_records):
        hits, matrix = min(right + 3 * (index % 4), 100), np.zeros((n_labels, n_labels), int)
        matrix[:3, :3] = [[100, 0, 0], [100 - hits, hits, 0], [100 - hits, 0, hits]]
        records[f"r{index:02}"] = matrix.tolist()
    return records


def made_up(name="method", right=50, *, records=None, patients=None, config=None, train=("t0",), **keys):
    config = {
        "task": AAMI,
        "protocol": {"name": "inter_patient"},
        "detector": {"name": "reference"},
        "features": {"rr": {}},
        "classifier": {"name": "qdf"},
    } | (config or {})
    detected = config["detector"]["name"] != "reference"
    records = records or confusions(right, n_labels=5 + detected)
    total = np.sum(list(records.values()), axis=0).tolist()
    fold = {"train_records": list(train), "test_records": list(records), "confusion": total}
    content = {
        "created": "2025-01-01T00:00:00+00:00",
        "name": name,
        "stage": config["task"]["stage"],
        "beat_positions": "detected" if detected else "reference",
        "synthetic": False,
        "labels": [*config["task"]["classes"], *["none"] * detected],
        "confusion": total,
        "records": records,
        "folds": [fold | {"diagnostics": keys.pop("diagnostics", {})}],
        "config": config,
        "data": {
            record: {
                "dataset": "mitdb",
                "record": record,
                "patient": (patients or {}).get(record, record),
                "sha256": keys.get("sha256", "0"),
            }
            for record in [*train, *records]
        },
        "datasets": {"mitdb": "Moody and Mark"},
        "components": [],
        "versions": {"numpy": "2.3.4"},
        "signal_s": 7200,
        "timings": {"fit_s": 3, "wall_s": 50},
    } | {key: value for key, value in keys.items() if key != "sha256"}
    return Result(id=hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12], **content)


def detection(name="finder", records=None, **keys):
    config = {
        "task": load_task("detection").model_dump(),
        "protocol": {"name": "none"},
        "detector": {"name": "default"},
        "features": {},
        "classifier": None,
    }
    records = records or {"a": [[90, 10], [0, 0]], "b": [[900, 0], [100, 0]]}
    return made_up(name, records=records, config=config, train=(), labels=["beat", "none"], **keys)


def delineation(errors_ms):
    """`errors_ms` has each record's errors of the P peak. Each record has one more, which was not found."""
    config = {"task": load_task("delineation").model_dump(), "protocol": {"name": "none"}, "classifier": None}
    records, waves = {}, {}
    for record, errors in errors_ms.items():
        within = int(np.sum(np.abs(errors) <= 40))
        records[record] = [[within, 0, 0, len(errors) + 1 - within], *[[0] * 4] * 3]
        counts = {"reference": len(errors) + 1, "found": len(errors), "within_tolerance": within}
        sums = {"sum_ms": sum(errors), "sum_of_squares_ms2": sum(error**2 for error in errors)}
        waves[record] = {"p_peak": counts | sums}
    labels = ["P", "QRS", "T", "none"]
    return made_up("marker", records=records, config=config, train=(), labels=labels, waves=waves)


def every_kind():
    """A little of all that a site can show, with markup wherever a submitter can write."""
    stress = [{"noise": "em", "snr_db": db, "confusion": [[90, 24 - db], [5, 0]]} for db in (24, 6, -6)]
    diagnostics = {"curves": {MARKUP: [3, None, 1]}, "formulas": {MARKUP: MARKUP}, "values": {MARKUP: None}}
    texts = {"description": MARKUP, "citation": MARKUP, "notes": [MARKUP], "versions": {MARKUP: MARKUP}}
    return [
        made_up("best", 85, looks_ahead=True),
        made_up("close", 85, records=confusions(85) | {"r00": confusions(80)["r00"]}, looks_ahead=False),
        made_up("weak", 5, looks_ahead=False),
        made_up(MARKUP, 40, diagnostics=diagnostics, components=[{"kind": MARKUP, "name": MARKUP}], **texts),
        made_up("best", 90, config={"protocol": BEAT_WISE}),
        made_up("weak", 80, config={"protocol": BEAT_WISE}),
        made_up("best", 70, config={"detector": {"name": "default"}}),
        made_up("best", config={"task": AAMI | {"name": MARKUP, "description": MARKUP * 3}}),
        made_up("best", config={"protocol": {"name": "validation", "n_splits": 5}}),
        made_up("x" * 200, synthetic=True),
        detection(stress=stress),
        delineation({"a": [1, -5, 60], "b": [8]}),
    ]


def saved(results, folder):
    for result in results:
        save_result(result, folder)
    return folder
