"""Strauss, Steidl and Jung 2001: adapted wavelets into a support vector machine.

Strauss's SVM does not say how the width of its kernel was chosen. Our verdicts use each kernel's
default width, and never the best point of the curve on the test beats. Correlation waveform
analysis gets the same windows, and the two are compared by how much the classes' scores overlap.
"""

import pandas as pd

from egmbench.evaluation.results import RecordResult, Run
from egmbench.reports.kit.style import figure
from egmbench.reports.kit.tables import Table
from egmbench.reports.papers import claims
from egmbench.reports.papers.drawing import WIDTH_IN, apart, draw_ranges, finished
from egmbench.reports.papers.findings import (
    INSEPARABLE,
    Findings,
    Picture,
    Published,
    class_values,
    count_of,
    scored,
)
from egmbench.reports.papers.trials import Trials

_ARMS = {
    "raw_gaussian": "raw samples, Gaussian",
    "fixed_wendland": "fixed wavelet, Wendland",
    "adapted_gaussian": "adapted wavelet, Gaussian",
    "adapted_wendland": "adapted wavelet, Wendland",
    "cwa": "CWA",
}
_HYBRID = "adapted_wendland"


def findings(trials: Trials, published: Published) -> Findings:
    curves = _curves(trials)
    return Findings(
        items={
            "figure_1": _error_figure(1, trials, curves, ["raw_gaussian", "fixed_wendland"]),
            "figure_2": _error_figure(2, trials, curves, ["adapted_gaussian", _HYBRID]),
            "figure_3": _figure_3(trials),
            "errors": _errors(trials, published),
            "error_by_scale": Table(
                "The curves of Figures 1 and 2: test error in %",
                curves.rename(columns=_ARMS).reset_index(),
                ["The scale is in diameters of the training set; the paper gives no unit."],
                dict.fromkeys(_ARMS.values(), ".1f"),
            ),
        },
        claims=verdicts(trials.judged),
    )


def verdicts(trials: Trials) -> list[claims.Claim]:
    accuracy = {arm: trials.by_patient(arm, "balanced_accuracy") for arm in _ARMS}

    def gain(arm: str, over: str) -> tuple[str, claims.ByPatient]:
        measure = f"balanced accuracy, ({_ARMS[arm]}) − ({_ARMS[over]})"
        return measure, claims.differences(accuracy[arm], accuracy[over])

    def beats(claim: str, arm: str, over: str) -> claims.Claim:
        found = trials.beside_sham(claims.exceeds(claim, *gain(arm, over)), [arm], [over])
        return found.made_in("Figures 1 and 2")

    over_cwa = claims.exceeds(
        "The hybrid beats CWA",
        "share of patients without overlap, hybrid − CWA",
        claims.differences(*(trials.by_patient(arm, _without_overlap) for arm in (_HYBRID, "cwa"))),
        bounds=claims.WIDE_BOUNDS,
        least_gain=0.1,  # one of the paper's ten patients, where it speaks of several
    )
    kernels = [_HYBRID, "adapted_gaussian"]
    equal = claims.within("Wendland's kernel equals the Gaussian", *gain(*kernels), 0.02)
    faultless = claims.always(
        "The hybrid makes no error",
        "share of patients without one",
        [value == 1 for value in accuracy[_HYBRID].values()],
    )
    return [
        beats("Adapted wavelets beat fixed ones", _HYBRID, "fixed_wendland"),
        beats("Adapted wavelets beat raw samples", "adapted_gaussian", "raw_gaussian"),
        trials.beside_sham(over_cwa, [_HYBRID], ["cwa"]).made_in("Figure 3"),
        trials.beside_sham(equal, kernels, kernels).made_in("Conclusion"),
        trials.by_design(trials.beside_sham(faultless, [_HYBRID]), INSEPARABLE).made_in("Abstract"),
    ]


def _without_overlap(result: RecordResult) -> bool:
    """Every method scores an abnormal beat higher."""
    beats = scored(result)
    return apart(-beats.scores[~beats.abnormal], -beats.scores[beats.abnormal])


def _wrong_of(run: Run) -> tuple[int, int]:
    metrics = [result.metrics for result in run.having("ok")]
    return int(sum(f["fn"] + f["fp"] for f in metrics)), int(sum(f["n_test"] for f in metrics))


def _curves(trials: Trials) -> pd.DataFrame:
    """The error over all test beats together, as in the paper: a row for each scale."""
    curves: dict[str, dict[float, float]] = {}
    for (_, arm), runs in trials.runs.items():
        for run in runs:
            wrong, beats = _wrong_of(run)
            if beats and (scale := run.settings["classifier"].get("scale")):
                curves.setdefault(arm, {})[scale] = 100 * wrong / beats
    return pd.DataFrame(curves).rename_axis("scale")


def _error_figure(number: int, trials: Trials, curves: pd.DataFrame, arms: list[str]) -> Picture:
    with figure(WIDTH_IN, 2.9, layout="constrained") as drawn:
        for axes, arm in zip(drawn.subplots(1, 2), arms, strict=True):
            axes.semilogx(curves.index, curves[arm], "o-", markersize=4, clip_on=False)
            axes.set_xticks(curves.index, [f"{scale:g}" for scale in curves.index])
            axes.minorticks_off()
            axes.set(title=_ARMS[arm], xlabel="kernel scale s", ylabel="test error, %")
            axes.set_ylim(0, 1.05 * curves.max().max() + 1)
        return Picture(
            f"Figure {number}. Error against the kernel's scale",
            finished(drawn, trials.run(_HYBRID)),
        )


def _figure_3(trials: Trials) -> Picture:
    with figure(WIDTH_IN, 5.4, layout="constrained") as drawn:
        panels = [("cwa", "CWA: correlation ρ", None), (_HYBRID, "hybrid: decision value", 0.0)]
        for axes, (arm, label, cut) in zip(drawn.subplots(2), panels, strict=True):
            draw_ranges(axes, {r.record: class_values(r) for r in trials.results(arm)}, label, cut)
        caption = (
            "Figure 3. Each record's test beats under CWA and under the hybrid at its default scale"
        )
        return Picture(caption, finished(drawn, trials.run(_HYBRID)))


def _errors(trials: Trials, published: Published) -> Table:
    rows = []
    for arm, name in _ARMS.items():
        rows.append(
            {
                "method": name,
                "wrong beats, ours": "{} of {}".format(*_wrong_of(trials.run(arm))),
                "wrong beats, published": published["errors"].get(arm),
                "records without overlap, ours": count_of(
                    map(_without_overlap, trials.results(arm))
                ),
            }
        )
    note = "Ours are at each kernel's default scale. The paper reports its hybrid at s = 0.8."
    return Table("Errors on the test beats", pd.DataFrame(rows), [note])
