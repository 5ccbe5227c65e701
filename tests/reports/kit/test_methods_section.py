from dataclasses import replace

from egmbench.analysis.grouping import grouped
from egmbench.reports.kit.methods_section import methods_sentence
from egmbench.reports.kit.references import Bibliography
from support_reports import cohort, run


def made_with(method, classifier, /, **changes):
    made = run(method, cohort(0.8))
    parts = {"features": {"_target_": "x.Slopes"}, "classifier": {"_target_": f"x.{classifier}"}}
    return replace(made, settings=made.settings | parts, changes=changes)


def sentence(*runs):
    return methods_sentence(grouped(runs)[0], Bibliography())


def test_each_classifier_of_a_sweep_is_named():
    text = sentence(made_with("mine", "Threshold"), made_with("mine", "Ridge", classifier="ridge"))
    assert "made of Slopes and Threshold]" in text
    assert "made of Slopes and Ridge]" in text


def test_a_preset_is_not_said_to_have_a_classifier_that_was_replaced():
    replaced = made_with("wavelet_svm", "Ridge", classifier="ridge")
    assert "but with the classifier ridge in place of its own" in sentence(replaced)
    both = sentence(made_with("wavelet_svm", "WendlandSvm"), replaced)
    assert (both.count("(wavelet_svm;"), both.count("in place of")) == (2, 1)


def test_a_sweep_lists_the_presets_own_value_too():
    runs = (run("bam", cohort(0.8), settings={"frontend.bits": bits}) for bits in (8, 12))
    assert "tried with 12, 8 bits" in sentence(*runs)
