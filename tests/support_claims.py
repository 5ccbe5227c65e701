"""What the guides say of their commands, and a check of each statement.

To add one, decorate a function with `@claim(page, command, words)`. It is called straight after the
first command on the page that contains `command`, with a `Ran` and with the groups of the regular
expression `words`, which must match the page's text. Line breaks count as spaces there, and a
group that is a number arrives as one. So the test fails if either the page or the product changes.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
import yaml

import egmbench
from egmbench.experiment.config.configuration import compose
from support import SMALL
from support_runs import client_of, stored_runs

CLAIMS = defaultdict(list)
NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


@dataclass(frozen=True)
class Ran:
    """A command as the page has it, what it printed with single spaces, and its output folder."""

    typed: list[str]
    printed: str
    out: Path

    def table(self, name):
        return pd.read_csv(self.out / f"{name}.csv")

    def flag(self, name):
        return self.typed[self.typed.index(name) + 1]


@dataclass(frozen=True)
class Claim:
    command: str
    words: str
    check: Callable


def claim(page, command, words):
    def add(check):
        CLAIMS[page].append(Claim(command, words, check))
        return check

    return add


def said(text, words):
    """The groups of `words` in a page's text."""
    found = re.search(words, " ".join(text.split()))
    assert found, f"The page no longer says: {words}"
    return list(map(_number_or_text, found.groups()))


def _number_or_text(text):
    if text.lower() in NUMBERS:
        return NUMBERS.index(text.lower()) + 1
    return json.loads(text.replace(",", "")) if re.fullmatch(r"\d[\d,]*(\.\d+)?", text) else text


def viewer_data(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', Path(path).read_text())[1])


@claim("tutorial.md", "compare", r"(\w+) methods now try .*? in (\d+) simulated patients")
def methods_and_patients(ran, methods, patients):
    assert len(ran.table("summary")) == methods
    assert (ran.table("summary").balanced_accuracy > 0.8).all()
    assert "simulated" in ran.printed
    assert compose(ran.typed[1:]).settings["dataset"]["patients"] == patients


@claim("tutorial.md", "compare", r"fitted on the first third .*? tested on the last third")
def thirds(ran):
    recording = egmbench.load_recording(*SMALL, record="v01")
    beats = egmbench.load_beats(*SMALL, record="v01")
    assert beats.fit.times_s.max() < recording.duration_s / 3
    assert beats.test.times_s.min() >= recording.duration_s * 2 / 3
    row = ran.table("patients").query("method == 'cwa' and record == 'v01'").iloc[0]
    assert (row.n_train, row.n_test) == (len(beats.fit.times_s), len(beats.test.times_s))


@claim("tutorial.md", "compare", r"has \[three scores\].*? The last column is the cost of one beat")
def three_scores_and_a_cost(ran):
    for row in ran.table("summary").itertuples():
        assert row.balanced_accuracy == pytest.approx((row.sensitivity + row.specificity) / 2)
        scores = (row.balanced_accuracy, row.sensitivity, row.specificity)
        cells = r"{:.1f} \S+ {:.1f} {:.1f}".format(*(100 * each for each in scores))
        assert re.search(rf"{row.method} {cells} {row.ops_total:,.0f} ", ran.printed)


@claim("tutorial.md", "compare", r"The rows under the line are \[controls\].*? `(\w+)`, for ex")
def controls(ran, control):
    assert control in set(ran.table("controls").control)
    assert re.search(rf"{control} \d", ran.printed)


@claim("tutorial.md", "compare", r"Now open `(\S+)`.*? Under “(.*?)”, .*? patient, hardest first")
def a_command_for_each_patient(ran, path, heading):
    section = Path(path).read_text().rpartition(f">{heading}<")[2]
    records = re.findall(r"egmbench show record=(\w+)", section)
    scores = ran.table("patients").groupby("record").balanced_accuracy.mean()
    assert sorted(records) == sorted(scores.index)
    assert scores[records].is_monotonic_increasing


@claim("tutorial.md", "show", r"writes a page on which .*? egmbench show record=(\w+)")
def a_page_of_the_patient(ran, record):
    lanes = viewer_data(ran.out / f"show/{record}.html")["lanes"]
    assert {lane["name"] for lane in lanes} == set(ran.table("summary").method)


@claim("tutorial.md", "separation=0", r"every method should score about (\d+)%")
def nothing_to_find(ran, percent):
    scores = ran.table("summary").balanced_accuracy
    assert list(100 * scores) == pytest.approx([percent] * 3, abs=8)


@claim("tutorial.md", "normal_only", r"allows only (\d+) normal beats of the patient")
def template_beats(ran, beats):
    assert set(ran.table("patients").n_train) == {beats}


@claim("tutorial.md", "run -m", r"one run for each value.*? frontend.bits=(\d+),(\d+),(\d+)")
def a_run_for_each_value(ran, *bits):
    assert len(ran.table("summary")) == len(bits)
    stored = [run.data.params for run in stored_runs(ran.out)]
    assert set(bits) == {int(run["frontend.bits"]) for run in stored if run.get("method") == "bam"}


@claim("guides/wrong-beat.md", "show", r"Open `(\S+)`. It needs no network. It starts at the first")
def a_lane_for_each_method(ran, path):
    data = viewer_data(path)
    assert ran.printed.endswith(path)
    assert data["atS"] is None
    assert "default-src 'none'" in Path(path).read_text()
    assert {lane["name"] for lane in data["lanes"]} == set(ran.table("summary").method)


@claim("guides/wrong-beat.md", "show", r"at the time that you give, as in `(at_s=(\d+))`")
def a_given_time(ran, override, time_s):
    assert viewer_data(egmbench.show(*ran.typed[1:], override))["atS"] == time_s


@claim("guides/wrong-beat.md", "compare", r"add `(\S+)` to the comparison. It writes `(\w+).csv`")
def every_scored_beat(ran, override, name):
    egmbench.compare(*ran.typed[1:], override, "n_jobs=1", "controls=false")
    assert len(ran.table(name)) == ran.table("patients").n_test.sum()


@claim("guides/replay.md", "replay", r"`(results/local/replay.html)`")
def the_page_of_a_replay(ran, path):
    assert all(method in Path(path).read_text() for method in ran.table("replay").method)


@claim("guides/replay.md", "replay", r"This replays (\d+) simulated patients")
def the_default_cohort_of_a_replay(ran, patients):
    assert compose((), None, "replay").settings["dataset"]["patients"] == patients
    assert "simulated" in ran.printed


@claim("guides/replay.md", "timeout_s", r"never holds back for over (\d+) s")
def the_longest_wait(ran, seconds):
    (row,) = ran.table("replay").query("rule == 'two_of_three'").itertuples()
    assert row.treated and row.worst_added_delay_s < seconds + 1
    assert f"therapy.timeout_s={seconds:g}" in ran.typed


@claim("guides/replay.md", "vt_bpm", r"tries (\d+) limits .*? draws them in `(\S+)`")
def a_sweep_of_the_zone(ran, limits, picture):
    assert ran.table("replay").vt_bpm.nunique() == limits
    assert "Needless therapies" in Path(picture).read_text()


@claim(
    "guides/replay.md", "tune", r"misses the fewest episodes, and then gives the fewest needless"
)
def the_choice_of_a_device(ran):
    trials = ran.table("tune/cwa_tuned/trials").query("fold == 'all'")
    counts = list(zip(trials.missed, trials.inappropriate, strict=True))
    assert counts[trials.chosen.argmax()] == min(counts)


@claim("guides/replay.md", "steady", r'return f"(the intervals spread over) ')
def a_rule_of_one_s_own(ran, words):
    rows = ran.table("replay").set_index("rule")
    assert rows.inappropriate["steady"] < rows.inappropriate["rate_only"]
    assert words in Path("mine/my_device.py").read_text()


@claim("guides/replay.md", "steep", r"So is a beat detector")
def a_detector_of_one_s_own(ran):
    assert (ran.table("replay_patients").detector_sensitivity > 0.5).all()


@claim(
    "guides/sweeps.md",
    "run -m",
    r"tries (\d+) resolutions .*? with (\d+) seeds, which makes (\d+) configurations",
)
def every_combination(ran, resolutions, seeds, configurations):
    rows = ran.table("patients")
    assert (rows.configuration.nunique(), rows.seed.nunique()) == (resolutions, seeds)
    assert len(stored_runs(ran.out)) == configurations
    assert f"The sweep has {configurations} configurations." in ran.printed


@claim("guides/sweeps.md", "run -m", r"the report leads with \[a score that allows for that choice")
def the_score_to_quote(ran):
    (selection,) = ran.table("selection").itertuples()
    assert f"{100 * selection.chosen_on_others:.1f}%" in ran.printed.partition(" # ")[0]


@claim("guides/sweeps.md", "compare -m", r"protocol.shots=(\d+),(\d+),(\d+),(\d+)")
def a_comparison_for_each_value(ran, *shots):
    assert set(ran.table("patients").n_train) == {2 * each for each in shots}  # of both classes


@claim(
    "guides/sweeps.md",
    "tune",
    r"at most (\S+) operations a beat. The patients are divided into (\w+) groups.*? tries (\d+) ",
)
def a_search_for_each_fold(ran, operations, folds, trials):
    assert [int(ran.flag(name)) for name in ("--max-ops", "--trials")] == [operations, trials]
    tried, patients = (ran.table(f"tune/bam_tuned/{name}") for name in ("trials", "patients"))
    assert patients.fold.nunique() == folds and patients.patient.is_unique
    chosen = tried.query("chosen").set_index("fold")
    assert len(chosen) == folds + 1 and (chosen.ops_total <= operations).all()
    for fold, left_out in patients.groupby("fold").size().items():
        assert chosen.patients[str(fold)] == chosen.patients["all"] - left_out


@claim(
    "guides/sweeps.md",
    "tune",
    r"`<output_dir>/(\S+.yaml)` .*? `<output_dir>/(\S+)` \| `(\S+)`, `(\S+)` and `(\S+)` "
    r".*? `<experiment_name>(\S+)`",
)
def what_a_search_leaves(ran, method_file, folder, *names):
    *tables, ending = names
    assert yaml.safe_load((ran.out / method_file).read_text())
    assert "bam_tuned" in ran.printed.rpartition("egmbench compare")[2]
    assert all(len(pd.read_csv(ran.out / folder / name)) for name in tables)
    client = client_of(ran.out)
    runs = client.search_runs([client.get_experiment_by_name(f"egmbench{ending}").experiment_id])
    assert set(pd.read_csv(ran.out / folder / "trials.csv").run_id) <= {
        run.info.run_id for run in runs
    }
