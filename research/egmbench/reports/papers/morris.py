"""Morris, Jenkins and DiCarlo: correlation with and without the Karhunen–Loève transform.

Morris sets the threshold on the very episodes that it scores. Our Table 1 does so too, says so, and
gives the scores on held-out episodes beside them. The published values are multiples of 1/80 and
1/40, which fits one threshold for each patient, statistic and pair of rhythms, so we follow that
reading. The classes are split by `by_class`, and an episode's beats need not be adjacent. The paper
asks whether its transform lowers the power that correlation needs. By our count it does not: it
takes 176 operations against 74.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from egmbench.arrays import Floats
from egmbench.reports.kit.style import GREY, PALETTE, figure
from egmbench.reports.kit.tables import Table
from egmbench.reports.papers import claims
from egmbench.reports.papers.drawing import WIDTH_IN, finished
from egmbench.reports.papers.findings import (
    NOT_IN_DATA,
    Findings,
    Picture,
    Published,
    class_values,
    count_of,
    mean_and_sd,
)
from egmbench.reports.papers.trials import STAND_IN, Trials, abnormal_labels, patient_means

EPISODE_BEATS = 12
_SMALLEST_CORRELATION = 1e-6  # keeps the volume finite
_UNCHANGED = 0.1  # the paper calls a change of 0.095 in VT's correlation no change
_SYSTEMS = {"none": "normal", "all": "transformed", "smallest": "selected"}
_STEPS = (("none", "all"), ("all", "smallest"), ("none", "smallest"))
_RHYTHMS = {"sinus": "sinus", "vt": "VT", "vf": "VF"}
_TESTS = {
    "disease": ("sinus against VT/VF", [("sinus", "vt"), ("sinus", "vf")]),
    "vt_vf": ("VT against VF", [("vt", "vf")]),
}

# The correlations of a patient's episodes of one rhythm, an episode to a row.
Episodes = Mapping[str, Mapping[str, Floats]]
Systems = Mapping[str, Episodes]
Pair = tuple[str, str]


def findings(trials: Trials, published: Published) -> Findings:
    systems = {system: _episodes(trials, system) for system in _SYSTEMS}
    rhythms, tests = dict(_RHYTHMS), dict(_TESTS)
    if STAND_IN in trials.tasks:  # in rows of their own, with nothing published beside them
        rhythms[STAND_IN] = labels = abnormal_labels(trials.run("none"))
        tests[STAND_IN] = (f"sinus against {labels}", [("sinus", STAND_IN)])
    return Findings(
        items={
            "figure_2": _figure_2(trials),
            "table_1": _table_1(systems, tests, published),
            "table_2": _table_2(systems, rhythms, published),
            "table_3": _table_3(systems, rhythms, published),
            "table_4": _table_4(systems, rhythms, published),
        },
        claims=verdicts(trials.judged),
    )


def verdicts(trials: Trials) -> list[claims.Claim]:
    after, before = (_episodes(trials, system) for system in ("smallest", "none"))
    pairs = [("sinus", task) for task in trials.tasks]

    def raises(claim: str, measure: str, outcome: str) -> claims.Claim:
        gain = claims.differences(*(_outcomes(each, pairs)[outcome] for each in (after, before)))
        found = claims.exceeds(
            claim, f"{measure}, selected − normal", gain, bounds=claims.WIDE_BOUNDS
        )
        return trials.beside_sham(found, ["smallest"], ["none"])

    def correlation_gain(*rhythms: str) -> dict[str, float]:
        gains = (claims.differences(_means(after[r]), _means(before[r])) for r in rhythms)
        return patient_means(item for each in gains for item in each.items())

    correlation = "mean correlation, selected − normal"
    selected, plain = (trials.results(s)[0].metrics for s in ("smallest", "none"))
    return [
        raises(
            "Small-variance components raise specificity",
            "specificity as the paper reads it",
            "specificity",
        ).made_in("Table 1, Conclusion"),
        claims.exceeds(
            "They raise the correlation of sinus beats", correlation, correlation_gain("sinus")
        ).made_in("Tables 2 and 4"),
        claims.within(
            "They leave that of abnormal beats unchanged",
            correlation,
            correlation_gain(*trials.tasks),
            _UNCHANGED,
            claims.WIDE_BOUNDS,
        ).made_in("Table 4, Conclusion"),
        claims.counted(
            "The transform lowers CWA's power demand",
            f"the ratio of operations a beat: {selected['ops_paper']} against {plain['ops_paper']} "
            f"without it, or in our C {selected['ops_total']} against {plain['ops_total']}",
            selected["ops_paper"] / plain["ops_paper"],
            holds=selected["ops_paper"] < plain["ops_paper"],
        ).made_in("Introduction, as its question"),
        raises(
            "They raise specificity on held-out episodes too",
            "held-out specificity",
            "held-out specificity",
        ),
    ]


def _means(episodes: Mapping[str, Floats]) -> dict[str, float]:
    """Of each patient's first episode."""
    return {patient: correlations[0].mean() for patient, correlations in episodes.items()}


def statistics(correlations: Floats) -> Floats:
    """ΔCC, the standard deviation, the area and the volume of one episode."""
    spread, deviation = np.ptp(correlations), np.std(correlations, ddof=1)
    weakest = max(np.abs(correlations).min(), _SMALLEST_CORRELATION)
    return np.array([spread, deviation, spread * deviation, spread * deviation / weakest])


def _episodes(trials: Trials, system: str) -> Episodes:
    """From each patient's first record that has the rhythm."""
    found: dict[str, dict[str, Floats]] = {rhythm: {} for rhythm in (*_RHYTHMS, STAND_IN)}
    record_of: dict[str, str] = {}
    for task in trials.tasks:
        for result in trials.results(system, task):
            if record_of.setdefault(result.patient, result.record) != result.record:
                continue
            for rhythm, values in zip(("sinus", task), class_values(result), strict=True):
                if whole := len(values) // EPISODE_BEATS:
                    episodes = values[: whole * EPISODE_BEATS].reshape(whole, EPISODE_BEATS)
                    found[rhythm].setdefault(result.patient, episodes)
    return found


def _pairs(episodes: Episodes, pair: Pair) -> dict[str, tuple[Floats, Floats]]:
    first, second = (episodes[rhythm] for rhythm in pair)
    return {patient: (first[patient], second[patient]) for patient in first if patient in second}


def _outcomes(episodes: Episodes, pairs: list[Pair]) -> dict[str, dict[str, float]]:
    """For each patient, the share of the four statistics that decide an episode rightly."""
    specificity, later_specificity, later_sensitivity = [], [], []
    for pair in pairs:
        for patient, (steady, erratic) in _pairs(episodes, pair).items():
            low, high = statistics(steady[0]), statistics(erratic[0])
            specificity.append((patient, np.mean(low < high)))
            if len(steady) > 1 and len(erratic) > 1:
                threshold = np.minimum((low + high) / 2, high)  # still catches the first episode
                later_specificity.append((patient, np.mean(statistics(steady[1]) < threshold)))
                later_sensitivity.append((patient, np.mean(statistics(erratic[1]) >= threshold)))
    return {
        "specificity": patient_means(specificity),
        "held-out specificity": patient_means(later_specificity),
        "held-out sensitivity": patient_means(later_sensitivity),
    }


def _table_1(
    systems: Systems, tests: Mapping[str, tuple[str, list[Pair]]], published: Published
) -> Table:
    rows = []
    for test, (title, pairs) in tests.items():
        for system, name in _SYSTEMS.items():
            outcomes = _outcomes(systems[system], pairs)
            ours, *held_out = (
                np.mean([*o.values()]) if o else NOT_IN_DATA for o in outcomes.values()
            )
            theirs = published["specificity"].get(test, {}).get(system)
            rows.append([title, name, len(outcomes["specificity"]), ours, theirs, *held_out])
    columns = ["test", "system", "patients", "ours", "published", *list(outcomes)[1:]]
    notes = [
        "The mean over four episode statistics at a sensitivity of 1. As in the paper, ours sets "
        "each patient's threshold on the episodes that it scores, which flatters it.",
        "The held-out columns apply a threshold from those episodes to each rhythm's next.",
    ]
    frame, formats = pd.DataFrame(rows, columns=columns), dict.fromkeys(columns[3:], ".3f")
    return Table("Table 1. Average specificity", frame, notes, formats)


def _by_step(caption: str, columns: Mapping[str, tuple[list[str], list[str] | None]]) -> Table:
    frame = {"step": [f"{_SYSTEMS[old]} to {_SYSTEMS[new]}" for old, new in _STEPS]}
    for name, (ours, theirs) in columns.items():
        frame |= {f"{name}, ours": ours} | ({f"{name}, published": theirs} if theirs else {})
    return Table(caption, pd.DataFrame(frame))


def _increases(values: Mapping[str, Mapping[str, Floats | float]]) -> list[str]:
    return [
        count_of(
            rose
            for patient in values[old].keys() & values[new].keys()
            for rose in np.atleast_1d(values[new][patient] > values[old][patient])
        )
        for old, new in _STEPS
    ]


def _table_2(systems: Systems, rhythms: Mapping[str, str], published: Published) -> Table:
    columns = {}
    for rhythm, name in rhythms.items():
        means = {system: _means(each[rhythm]) for system, each in systems.items()}
        columns[name] = (_increases(means), published["correlation_increases"].get(rhythm))
    return _by_step("Table 2. Episodes whose mean correlation rises", columns)


def _table_3(systems: Systems, rhythms: Mapping[str, str], published: Published) -> Table:
    columns = {}
    pairs = (("sinus", "vt"), ("vt", "vf"), ("sinus", "vf"), ("sinus", STAND_IN))
    for first, second in (pair for pair in pairs if pair[1] in rhythms):
        margins = {
            system: {
                patient: statistics(erratic[0]) - statistics(steady[0])
                for patient, (steady, erratic) in _pairs(episodes, (first, second)).items()
            }
            for system, episodes in systems.items()
        }
        theirs = published["margin_increases"].get(f"{first}_{second}")
        columns[f"{rhythms[first]} against {rhythms[second]}"] = (_increases(margins), theirs)
    return _by_step("Table 3. Statistics whose margin between two rhythms widens", columns)


def _table_4(systems: Systems, rhythms: Mapping[str, str], published: Published) -> Table:
    rows = []
    for rhythm, name in rhythms.items():
        row = {"rhythm": name}
        for system, title in _SYSTEMS.items():
            means = np.array([*_means(systems[system][rhythm]).values()])
            row[f"{title}, ours"] = mean_and_sd(means, 3)
            row[f"{title}, published"] = published["correlations"].get(rhythm, {}).get(system)
        rows.append(row)
    note = "Ours is over the patients' episode means. The paper does not say what its SD is over."
    return Table("Table 4. Correlation, mean ± SD", pd.DataFrame(rows), [note])


def _figure_2(trials: Trials) -> Picture:
    spectra = {each.record: each.learned["klt_variances"] for each in trials.results("all")}
    shares = np.array([each / (each.sum() or 1) for each in spectra.values()])
    numbers = np.arange(shares.shape[1]) + 1
    with figure(WIDTH_IN * 0.7, 3, layout="constrained") as drawn:
        axes = drawn.subplots()
        axes.bar(numbers, shares.mean(axis=0), color=PALETTE[0], label="mean")
        x = np.broadcast_to(numbers, shares.shape).ravel()
        axes.plot(x, shares.ravel(), ".", color=GREY, label="each record")
        axes.set(xticks=numbers, xlabel="component", ylabel="share of the variance")
        axes.legend()
        caption = "Figure 2. Normalised variance of the template beats' components"
        return Picture(caption, finished(drawn, trials.run("all")))
