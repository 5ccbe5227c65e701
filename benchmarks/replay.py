"""Replays against a floor: a sweep, a pool, and the whole benchmark. Run it on an idle machine.

Usage: python benchmarks/replay.py DATA_FOLDER [sweep] [pool] [benchmark] [memory]

The folder holds vfdb/, mitdb/, svdb/ and cinc2015/.
"""

import sys
import tempfile
from pathlib import Path

from pipeline import FLOOR, Cost, cold, measured

METHODS = (
    "methods=[cwa,bam,klt,lwt_roc,packets_ffnn,wavelet_svm,haar_match,sparse_template,"
    "sparse_match,implant]"
)


def floor(data: Path) -> Cost:
    with tempfile.TemporaryDirectory() as empty:
        return measured("-c", FLOOR, str(data / "mitdb"), empty)


def pooled(data: Path, members: str = "vfdb,mitdb,svdb,cinc2015") -> list[str]:
    where = ["dataset=pooled", f"dataset.root={data}", f"dataset.members=[{members}]"]
    return ["replay", *where, "protocol.folds=database", "n_jobs=2"]


def sweep(data: Path) -> None:
    """Twenty settings against one, in CPU time."""
    command = ["replay", "dataset=vfdb", f"dataset.root={data / 'vfdb'}", "method=cwa", "n_jobs=2"]
    for rule, swept in (
        ("shape", "therapy.vt_bpm=range(120,220,5)"),
        ("two_of_three", "rule.stability_ms=range(10,110,5)"),
    ):
        one, twenty = cold(*command, f"rule={rule}"), cold(*command, f"rule={rule}", "-m", swept)
        print(f"{swept}: {twenty}; one: {one}; ratio {twenty.cpu_seconds / one.cpu_seconds:.2f}")


def pool(data: Path) -> None:
    least, cost = floor(data), cold(*pooled(data), "method=cwa")
    print(f"floor: {least}\ncwa on the pool: {cost}, {cost.seconds / least.seconds:.1f} floors")


def benchmark(data: Path) -> None:
    least = floor(data)
    with tempfile.TemporaryDirectory() as folder:
        command = [*pooled(data), "-m", METHODS, "therapy.vt_bpm=130,150,188"]
        for name in ("make benchmark", "the same again"):
            cost = measured("-m", "egmbench", *command, f"output_dir={folder}")
            print(f"{name}: {cost}, {cost.seconds / least.seconds:.1f} floors of {least}")


def memory(data: Path) -> None:
    for members in ("vfdb,mitdb", "vfdb,mitdb,svdb,cinc2015"):
        print(f"cwa on {members}: {cold(*pooled(data, members), 'method=cwa')}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sweep, pool, benchmark, memory)}
    cold("replay", METHODS, "dataset.patients=3", "n_jobs=1")  # compiles the kernels, once
    for name in sys.argv[2:] or parts:
        parts[name](Path(sys.argv[1]).resolve())
