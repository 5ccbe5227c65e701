"""A comparison in a terminal: the finding, then its table, and then what qualifies it."""

from collections.abc import Sequence
from math import isnan
from pathlib import Path

import pandas as pd
from rich.console import Console

from egmbench.analysis.beat_ranking import rate_only_summary
from egmbench.analysis.cohorts import Pool
from egmbench.analysis.grouping import CONTROL
from egmbench.analysis.ranking import Ranking
from egmbench.analysis.selection import selection
from egmbench.analysis.sweeps import Sweep
from egmbench.evaluation.beats.by_label import BYSTANDERS
from egmbench.evaluation.results import SHAM
from egmbench.reports.cohort import across_cohorts
from egmbench.reports.cohort.cohort_tables import intervals, rank_texts
from egmbench.reports.cohort.words import (
    cautions,
    control_wording,
    cost_wording,
    sweep_wording,
    wording,
)
from egmbench.reports.kit import captions
from egmbench.reports.kit.phrases import counted, percent, shortened, span
from egmbench.reports.kit.terminal import say, say_command, show_files, show_table
from egmbench.settings import as_text

_MOST_ROWS = 20
_MOST_IN_FULL = 4  # comparisons; more get one line each
_MOST_IN_BRIEF = 40
_MOST_SWEEPS = 3
_MOST_VALUES = 8


def show(
    console: Console,
    rankings: Sequence[Ranking],
    sweeps: Sequence[Sweep] = (),
    pools: Sequence[Pool] = (),
    files: Sequence[Path] = (),
) -> None:
    if not rankings:
        console.print("There are no runs to compare.")
    nothing_paired = len(rankings) > 1 and all(each.pairs.empty for each in rankings)
    if len(rankings) > _MOST_IN_FULL or nothing_paired:
        _show_overview(console, rankings)
    else:
        for ranking in rankings:
            _show_ranking(console, ranking, numbered=len(rankings) > 1)
    for pool in pools[:_MOST_SWEEPS]:
        console.print()
        say(console, f"Across cohorts: {across_cohorts.title(pool)}", "bold")
        say(console, " ".join(across_cohorts.findings(pool)))
    for sweep in sweeps[:_MOST_SWEEPS]:
        _show_sweep(console, sweep)
    if cached := captions.from_the_cache(each.group for each in rankings):
        console.print()
        say(console, cached)
    show_files(console, files)


def _show_ranking(console: Console, ranking: Ranking, numbered: bool) -> None:
    console.print()
    number = f"Comparison {ranking.group.number}. " if numbered else ""
    say(console, number + captions.title(ranking.group), "bold")
    say(console, wording.setting(ranking))
    _show_finding(console, ranking)
    if ranking.scored:
        _show_scores(console, ranking)
        _show_details(console, ranking)
    notes = cautions.cautions(ranking)
    if skipped := cautions.skipped_count(ranking):
        notes.append(f"{counted(skipped, 'record')} skipped; skipped.csv says why.")
    if notes:
        console.print()
        say(console, "Keep in mind", "bold")
    for note in notes:
        say(console, note, "yellow", bullet="- ")


def _show_finding(console: Console, ranking: Ranking) -> None:
    if rate_wins := control_wording.rate_wins(ranking):
        console.print()
        say(console, rate_wins, "bold")
        say_command(console, control_wording.replay_command(ranking))
    if sweep_wording.is_swept(ranking):
        console.print()
        say(console, sweep_wording.selection(ranking), "bold")
    console.print()
    say(console, " ".join(wording.verdict(ranking)))
    for failure in cautions.failures(ranking):
        say(console, failure, "red")


def _show_scores(console: Console, ranking: Ranking) -> None:
    names, mean = list(ranking.summary.index[:_MOST_ROWS]), ranking.mean
    unit = "operations" if ranking.cost_metric == "ops_total" else "instructions"
    costs = mean(ranking.cost_metric).map(lambda cost: "unknown" if isnan(cost) else f"{cost:,.0f}")
    columns = {
        "#": rank_texts(ranking),
        "method": ranking.summary.index.to_series(),
        "balanced\naccuracy": mean("balanced_accuracy").map(percent),
        "95%\ninterval": intervals(ranking).str.replace(" to ", "–"),
        "sensitivity": mean("sensitivity").map(percent),
        "specificity": mean("specificity").map(percent),
        f"{unit}\na beat": costs.where(mean("records") > 0, "–"),
    }
    rows = pd.DataFrame(columns).loc[names].to_numpy().tolist()
    controls = ranking.controls_in(CONTROL)
    for name, each in controls.iterrows():
        scores = percent(each["score"]), span(each["low"], each["high"]).replace(" to ", "–")
        rows.append(["", name, *scores, *map(percent, each[["sensitivity", "specificity"]]), ""])
    console.print()
    show_table(console, list(columns), rows, rule_after=len(names))
    notes = [f"Scores are in %. {wording.DEFINITIONS} {wording.LOPSIDED}"]
    if len(controls):
        sees = "; ".join(f"{name} sees {control_wording.sees(name)}" for name in controls.index)
        notes.append(f"The last rows are controls, which see no shape: {sees}.")
    if hidden := len(ranking.summary) - len(names):
        notes.append(f"{hidden:,} more in summary.csv.")
    for note in [*notes, *cautions.unranked(ranking, names)]:
        say(console, note, "dim")


def _show_details(console: Console, ranking: Ranking) -> None:
    names = ranking.featured
    methods = ranking.summary.loc[names].assign(sham=ranking.controls_in(SHAM)["score"])
    columns = {
        "specificity_at_95": ("specificity\nat 95%\nsensitivity", wording.OPERATING_POINTS),
        "specificity_at_99": ("at 99%", ""),
        BYSTANDERS: ("other beats\ncalled\nabnormal", cautions.other_beats(ranking)),
        "sham": ("negative\ncontrol", control_wording.NEGATIVE_CONTROL),
        "energy_savings_vs_cwa": ("energy\nsaved\nvs CWA", ""),
    }
    if known := list(methods.filter(columns).dropna(axis=1, how="all")):
        table = pd.concat([methods, rate_only_summary(ranking)])[known]
        headers = ["method", *(columns[each][0] for each in known)]
        rows = [[name, *map(percent, values)] for name, *values in table.itertuples()]
        console.print()
        show_table(console, headers, rows, text_columns=(0,), rule_after=len(names))
    for note in filter(None, (columns[each][1] for each in known)):
        say(console, note, "dim")
    if len(ranking.costs):
        say(console, cost_wording.basis(ranking, names), "dim")
    if battery := cost_wording.whole_second(ranking):
        say(console, " ".join(battery))


def _show_overview(console: Console, rankings: Sequence[Ranking]) -> None:
    console.print()
    say(console, f"{len(rankings)} comparisons, which differ in their data or conditions", "bold")
    if by_rate := [each for each in rankings if control_wording.rate_wins(each)]:
        say(console, control_wording.rate_wins_in(by_rate), "bold")
        say_command(console, control_wording.replay_command(by_rate[0]))
    shown = rankings[:_MOST_IN_BRIEF]
    headers = ["#", "conditions", "patients", "chosen\non others", "best method"]
    headers += ["balanced\naccuracy", "cannot\ntell from"]
    for title in dict.fromkeys(captions.title(each.group) for each in shown):
        rows = [_overview_row(each) for each in shown if captions.title(each.group) == title]
        console.print()
        say(console, title, "bold")
        show_table(console, headers, rows, text_columns=(1, 4))
    say(
        console,
        "“Chosen on others” is the balanced accuracy, in %, when the best method is picked on some "
        "patients and scored on the rest. The last column counts the methods that the data cannot "
        "tell apart from the best.",
        "dim",
    )
    if len(shown) < len(rankings):
        say(console, f"{len(rankings) - len(shown):,} more in summary.csv.", "dim")
    notes = [note for each in rankings for note in cautions.failures(each)]
    for each in rankings:
        if each.ranked[:1] == each.doubted[:1] != []:
            notes.append(
                f"In comparison {each.group.number}, {each.ranked[0]} is not shown to beat its "
                "negative control."
            )
    notes += [note for each in rankings for note in cautions.cautions(each)]
    for note in list(dict.fromkeys(notes))[:_MOST_ROWS]:
        say(console, note, "yellow", bullet="- ")
    if skipped := max(map(cautions.skipped_count, rankings)):
        say(console, f"Up to {counted(skipped, 'record')} skipped; skipped.csv says why.")


def _overview_row(ranking: Ranking) -> list[str]:
    place = [str(ranking.group.number), *shortened([captions.conditions_as_keys(ranking.group)])]
    if not ranking.ranked:
        return [*place, "–", "–", "none ranked", "–", "–"]
    row = selection(ranking)
    chosen, best = percent(row["chosen_on_others"]), percent(row["best_on_all"])
    return [*place, str(row["patients"]), chosen, ranking.ranked[0], best, wording.rivals(ranking)]


def _show_sweep(console: Console, sweep: Sweep) -> None:
    console.print()
    if not 0 < len(sweep.values) <= _MOST_VALUES:
        say(console, sweep_wording.finding(sweep))
        return
    patients = counted(sweep.patients, "patient")
    say(console, f"Balanced accuracy (%) along {sweep.parameter}", "bold")
    about = f"{captions.title(sweep.group)}; {sweep_wording.held(sweep)}; {patients}."
    say(console, f"{about} {sweep_wording.basis(sweep)}", "dim")
    headers = [as_text(value) for value in sweep.values]
    table = sweep.points.pivot(index="curve", columns="value", values="score")[headers]
    rows = [[name, *map(percent, table.loc[name])] for name in sweep.prominent]
    show_table(console, ["method", *headers], rows, text_columns=(0,))
