"""`egmbench beats`."""

import shlex

from egmbench.cli.arguments import command_parser, parse_with_overrides

_EXAMPLES = """
    egmbench beats dataset=mitdb frontend=defibrillator
    egmbench beats dataset=mitdb protocol=normal_only
"""
_OF_THE_METHOD = ("method", "methods", "frontend", "features", "search", "classifier")


def main(arguments: list[str]) -> int:
    description = (
        "Write which beats a method may be fitted on and which it is tested on, with their "
        "windows, for NumPy and MATLAB. Score the test beats in a program of your own, and rank "
        "those scores beside the other methods with method=from_file."
    )
    options = parse_with_overrides(command_parser("beats", description, _EXAMPLES), arguments)

    from egmbench.experiment.commands.beat_files import beats

    done = beats(*options.overrides, config_dir=options.config_dir)
    split, frontend = done.split, done.frontend
    parts = split["part"].value_counts()
    print(f"Wrote split.csv, and a .npz and a .mat file for each record, in {done.folder}")
    rows = {
        "Records": f"{split['record'].nunique()}"
        + f", and {len(done.skipped)} more that skipped.csv explains" * bool(len(done.skipped)),
        "Beats": ", ".join(
            f"{parts[n]:,} {n}" for n in ("fit", "validation", "test") if n in parts
        ),
        "Window": f"{frontend.samples} samples at {frontend.rate_hz:g} Hz, in ADC counts",
    }
    for name, value in rows.items():
        print(f"  {name:<9}{value}")
    print("Score each test beat, in a CSV of record, time_s and score (above 0 is abnormal). Then:")
    same = [each for each in options.overrides if _group(each) not in _OF_THE_METHOD]
    folder = ["--config-dir", options.config_dir] if options.config_dir else []
    ranked = ["methods=[cwa,from_file]", "features.file=scores.csv"]
    print(f"  egmbench compare {shlex.join([*folder, *same, *ranked])}")
    return 0


def _group(override: str) -> str:
    return override.lstrip("+~").partition("=")[0].partition(".")[0]
