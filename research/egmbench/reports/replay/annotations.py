"""A device's beats and detections as WFDB annotation files, for WFDB's own scoring programs."""

from collections.abc import Mapping

import numpy as np

from egmbench.analysis.therapies import DeviceComparison
from egmbench.evaluation.results import DeviceLog
from egmbench.files import file_name
from egmbench.recordings.formats.wfdb_writing import annotation_file
from egmbench.reports.kit.outputs import Files

SUFFIXES = (".icd", ".qrs")


def annotation_files(devices: DeviceComparison, suffix: str) -> Files:
    """`bxb` drops the beats inside a detection, so the beats also have a file of their own."""
    run, about = devices.first_run, devices.devices
    seeds = about.groupby("configuration")["seed"].transform("nunique")
    beats: dict[str, bytes] = {}
    files: Files = {}
    for device, results in devices.by_device.items():
        seed = f" seed={about.at[device, 'seed']}" if seeds[device] > 1 else ""
        folder = file_name(f"{about.at[device, 'configuration']}{seed}{suffix}")
        for result in results:
            assert result.replay is not None
            parts = run.database_of(result.record) if run.members else [result.record]
            stem = "/".join(["annotations", folder, *map(file_name, parts)])
            if result.record not in beats:
                beats[result.record] = _file(result.replay, {})
            ends = {"[": "time_s", "]": "end_s"}
            has_ends = bool(result.replay.therapies)
            files[f"{stem}.icd"] = _file(result.replay, ends) if has_ends else beats[result.record]
            files[f"{stem}.qrs"] = beats[result.record]
    return files


def _file(log: DeviceLog, ends: Mapping[str, str]) -> bytes:
    """`N` at each sensed beat, and the symbols of `ends` at those ends of each detection."""
    ends_s = [row[end] for row in log.therapies for end in ends.values()]
    symbols = np.append(np.full(len(log.times_s), "N"), list(ends) * len(log.therapies))
    samples = np.rint(np.append(log.times_s, ends_s) * log.rate_hz).astype(np.int64)
    order = np.argsort(samples, kind="stable")
    return annotation_file(samples[order], symbols[order], log.rate_hz)
