"""Runs with chosen scores, made without fitting anything."""

import copy
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from egmbench.analysis.beat_ranking import rank_beats
from egmbench.analysis.grouping import grouped
from egmbench.evaluation.results import Examples, RecordResult, Run, ScoredBeats

BEATS = 100  # of each class, so that a score in steps of 0.01 is met exactly
SETTINGS = {
    "dataset": {"root": "here", "records": None, "normal": ["N"], "abnormal": ["V"], "lead": "II"},
    "protocol": {},
    "robustness": {"snr_db": None, "noise": "muscle", "jitter_ms": 0, "final_gain": 1},
    "frontend": {"bits": 12, "low_hz": 1},
    "seed": 0,
}


def result(record, score, *, patient=None, first_beat=0, learned=None, **figures):
    """Classes alternate, one beat a second, and the mistakes come first."""
    times_s = np.arange(first_beat, 2 * BEATS, dtype=float)
    abnormal = times_s % 2 == 1
    wrong = np.arange(len(times_s)) < round((1 - score) * len(times_s))
    decisions = abnormal ^ wrong
    counts = {
        name: int(((abnormal == truth) & (decisions == called)).sum())
        for name, truth, called in (("tp", 1, 1), ("fn", 1, 0), ("tn", 0, 0), ("fp", 0, 1))
    }
    shares = (
        "accuracy balanced_accuracy sensitivity specificity auc accuracy_lcl accuracy_lcl_exact"
    )
    windows = np.rint(np.outer(np.arange(1, 25), 20 * np.sin(np.arange(64) / 5))).astype(np.int16)
    return RecordResult(
        record=record,
        patient=patient or record,
        fingerprint=f"data of {record}",
        metrics=counts | dict.fromkeys(shares.split(), score) | figures,
        learned=learned or {},
        scored=ScoredBeats(times_s, abnormal, (decisions - 0.5) * (1 + times_s), decisions),
        examples=Examples(np.arange(24), windows, 250.0, 0.01, 31),
    )


def left_out(record, status, reason="It broke."):
    return RecordResult(record=record, patient=record, status=status, reason=reason)


def run(method, scores, *, settings=None, cost=None, **fields):
    """`scores` holds results, or a score for each of the records p0, p1 and so on."""
    results = [
        each if isinstance(each, RecordResult) else result(f"p{at}", each)
        for at, each in enumerate(scores)
    ]
    if cost is not None:
        results = [replace(each, metrics=each.metrics | {"ops_total": cost}) for each in results]
    resolved, changes = copy.deepcopy(SETTINGS), {}
    for key, value in (settings or {}).items():
        group, _, name = key.rpartition(".")
        if group == "frontend" and SETTINGS[group].get(name) != value:
            changes[key] = value
        (resolved[group] if group else resolved)[name] = value
    made = Run(
        method=method,
        changes=changes,
        choices={"dataset": "made_up", "protocol": "thirds"},
        settings=resolved,
        signal_kind="simulated ventricular electrogram",
        results=tuple(results),
        provenance={"command": "egmbench compare", "code_version": "1.0", "version.numpy": "2.1"},
    )
    return replace(made, **fields)


def ranked(*runs):
    return [rank_beats(group) for group in grouped(runs)]


def documented_columns(heading):
    """The names in the last column but one of that section's tables."""
    manual = (Path(__file__).parents[1] / "docs/reference/columns.md").read_text()
    section = manual.split(f"\n### {heading}\n")[1].split("\n#")[0]
    cells = (line.split("|")[-3] for line in section.splitlines() if line.startswith("|"))
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


def cohort(level, patients=12):
    """Scores that rise from `level`, so that two levels differ in every patient."""
    return [round(level + at / 100, 2) for at in range(patients)]


def large_sweep(patients=12):
    """Three methods over two parameters: 240 configurations."""
    rng = np.random.default_rng(0)
    return [
        run(
            method,
            rng.integers(60 + bits, 101, patients) / 100,
            settings={"frontend.bits": bits, "frontend.low_hz": low_hz},
            cost=cost * bits + low_hz,
        )
        for method, cost in (("cheap", 10), ("middling", 100), ("costly", 500))
        for bits in range(3, 13)
        for low_hz in (0.5, 1, 2, 3, 5, 10, 20, 40)
    ]


HOSTILE = '=<script>alert(1)</script> & "$x_1$" [red]|\\input{a}%#\x1b[2J'


def hostile_runs():
    """Every text that a user's files can set holds markup for every output format."""

    def results(shift):
        learned = {"column_aucs": np.array([0.6, 0.9]), "column": 1, "column_names": ["a", HOSTILE]}
        sound = [
            result(f"{HOSTILE}{at}", score + shift, learned=learned | {HOSTILE: HOSTILE})
            for at, score in enumerate(cohort(0.7, 3))
        ]
        return [*sound, left_out(HOSTILE, "skipped", HOSTILE)]

    shared = {
        "choices": {"dataset": HOSTILE, "protocol": "thirds"},
        "provenance": {"command": HOSTILE, "code_version": HOSTILE},
    }
    return [
        run(HOSTILE, results(0.1), cost=10, **shared),
        run(HOSTILE, results(0), cost=30, settings={"frontend.low_hz": HOSTILE}, **shared),
        run("broken", [], error=HOSTILE, **shared),
    ]


def control(name, scores, **fields):
    """A control of a comparison whose classes come in blocks."""
    results = [result(f"p{at}", score, in_blocks=1) for at, score in enumerate(scores)]
    made = run(name, results, **fields)
    return replace(made, choices=made.choices | {"control": name})


def sham(method, scores, across_passages=1, **fields):
    results = [result(f"p{at}", s, across_passages=across_passages) for at, s in enumerate(scores)]
    made = run(method, results, **fields)
    return replace(made, choices=made.choices | {"control": "sham"})


def cohort_runs(name, first, second, *, dataset=None, protocol="thirds", content="data", **fields):
    """The methods a and b on a real cohort of its own."""
    fields = {"signal_kind": "surface ECG"} | fields
    fields["settings"] = {"dataset.root": name} | fields.get("settings", {})
    return [
        run(
            method,
            [
                replace(result(f"{name}{at}", score), fingerprint=f"{content} of {name}{at}")
                for at, score in enumerate(scores)
            ],
            choices={"dataset": dataset or name, "protocol": protocol},
            **fields,
        )
        for method, scores in (("a", first), ("b", second))
    ]
