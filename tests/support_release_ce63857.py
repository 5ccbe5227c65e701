"""A user's programs, written against release ce63857. That release ran them too. Never edit them.

Each gives the names of what it got: columns, keys, attributes and files.
"""

import re

import numpy as np
import pandas as pd

import egmbench

BEATS = {"dataset.patients": 2, "dataset.repeats": 3, "n_jobs": 1}
EPISODES = {"dataset.records": ["e01", "e03"], "n_jobs": 1}
LEAN = {"method": "implant", "detector": "lean", "protocol.sensitivity": None}
REPLAY_TABLES = ("summary", "episodes", "therapies", "tradeoff", "patients", "skipped", "beats")


def files_of(found, out):
    """Their paths, and the columns of the CSV files."""
    paths = {file.relative_to(out).as_posix(): file for file in found.files}
    beside = {name: file for name, file in paths.items() if re.fullmatch(r"\w+\.csv", name)}
    return {"files": list(paths)} | {name: list(pd.read_csv(file)) for name, file in beside.items()}


def of_an_export(done):
    header = "".join(file.read_text() for file in done.files if file.suffix == ".h")
    return {
        "export.folder": [done.folder.name],
        "export.files": [file.name for file in done.files],
        "export.functions": re.findall(r"^\w.*?\b(egm_\w+)\(", header, re.MULTILINE),
        "export.notes": list(done.notes),
        "export.figures": list(done.figures),
    }


def replay(out):
    settings = EPISODES | {"output_dir": out}
    found = egmbench.replay(methods=["cwa"], **settings)
    names = files_of(found, out) | {name: list(getattr(found, name)) for name in REPLAY_TABLES}
    names["methods"], names["steps"] = list(found.summary.method), list(found.beats.step)
    names["report.replay"] = list(egmbench.report(output_dir=out).replay.summary)
    names["show"] = [egmbench.show(record="e01", output_dir=out).relative_to(out).as_posix()]
    done = egmbench.export(therapy="two_zone", record="e01", **LEAN, **settings)
    return names | of_an_export(done)


def beats(out):
    settings = BEATS | {"output_dir": out, "protocol": "normal_only"}
    found = egmbench.compare(methods=["cwa", "implant"], save_beats=True, **settings)
    names = files_of(found, out) | {"beats": list(found.beats)}

    written = egmbench.beats(**settings)
    names["beats.files"] = [file.relative_to(out).as_posix() for file in written.folder.iterdir()]
    names["beats.split"], names["beats.skipped"] = list(written.split), list(written.skipped)
    names["beats.npz"] = list(np.load(written.folder / "v01.npz"))

    loaded = egmbench.load_beats(record="v01", **BEATS)
    names["load_beats"] = [
        f"{part}.{field}"
        for part in ("fit", "validation", "confirmation", "test", "others")
        for field in ("windows", "abnormal", "labels", "times_s", "intervals_ms")
        if hasattr(getattr(loaded, part), field)
    ]
    recording = egmbench.load_recording(record="v01", **BEATS)
    for name, given in {"load_recording": recording, "span": recording.spans[0]}.items():
        names[name] = [each for each in dir(given) if not each.startswith("_")]
    return names


def emulated_replay(out):
    settings = EPISODES | LEAN | {"output_dir": out, "core": "cortex_m0plus"}
    names = files_of(egmbench.replay(**settings), out)
    return names | of_an_export(egmbench.export(therapy="two_zone", record="e01", **settings))


def emulated_beats(out):
    settings = BEATS | {"output_dir": out, "core": "cortex_m0plus", "method": "implant"}
    names = files_of(egmbench.run(controls=False, **settings), out)
    return names | of_an_export(egmbench.export(record="v01", **settings))
