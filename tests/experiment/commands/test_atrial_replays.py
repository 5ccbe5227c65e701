"""What `replay` says and draws for two chambers, for a pacemaker, and for the wrong chamber."""

import re

import pandas as pd
import pytest

import egmbench as eb
from egmbench.experiment.config.build import build_evaluation
from egmbench.experiment.config.configuration import compose
from egmbench.recordings.recording import Recording
from support_recordings import pulses
from support_two_chambers import write_folder

PACEMAKER = ("dataset=synthetic_pacemaker", "dataset.patients=2", "method=cwa", "n_jobs=1")


def visible(page):
    """The words of a page, without its drawings' code, its styles and its stored settings."""
    text = re.sub(r"<(style|pre)>.*?</\1>", " ", page.read_text(), flags=re.DOTALL)
    return " ".join(re.sub(r"<[^>]*>", " ", text).split())


@pytest.mark.slow
def test_a_page_of_two_chambers_names_the_atrial_method_and_the_branch(tmp_path, out):
    rules = ("rule=shape,atrial_shape", "method=cwa", "atrial_method=bam", "n_jobs=1")
    data = write_folder(tmp_path, 2)
    found = eb.replay(*data, *rules, multirun=True, output_dir=out)
    assert set(found.summary.comparison) == {1}
    assert set(found.summary.configuration) == {
        *("cwa", "cwa rule=atrial_shape atrial_method=bam", "rate_only", "onset_stability")
    }
    text = visible(out / "replay.html")
    assert "the rates were 1:1 (atria 180, ventricles 180), and 0 of the last 8 atrial" in text
    assert re.search(r"atrial [\d.]+ mV beats [●✕ ]{20}", text)
    assert re.search(r"device branch .{0,400} = ", text)
    assert "Atrial shape was read by the bin area method" in text
    assert "has changed since" not in eb.show(record="p0", output_dir=out).read_text()


@pytest.mark.slow
def test_a_pacemaker_s_page_and_terminal_have_its_own_words(out):
    found = eb.replay(*PACEMAKER, "therapy=pacemaker", output_dir=out)
    for text in (" ".join(repr(found).split()), visible(out / "replay.html")):
        assert "rate alone recognises 6 of 6 pacemaker-mediated tachycardias" in text
        assert "after a median of 12 beats, and wrongly interrupts 4 other rhythms" in text
        assert not re.search(
            r"defibrillator|ventricular episode|\bV[TF]\b|needless|mean nothing", text
        )
    assert "caution" not in found.summary


@pytest.mark.slow
def test_a_defibrillator_on_an_atrial_lead_says_everywhere_that_it_means_nothing(out):
    found = eb.replay(*PACEMAKER, "therapy.vt_bpm=100", output_dir=out)
    files = [out / "replay.html", *out.glob("tables/*.md"), *out.glob("tables/*.txt")]
    files += [each for each in out.glob("*.csv") if len(pd.read_csv(each))]
    for text in (repr(found), *(each.read_text() for each in files)):
        assert "therapy=pacemaker" in text
    assert "sustained ventricular episodes" not in repr(found)


def test_a_pacemaker_takes_no_template_beat_from_its_zone():
    fixed = ("classifier.nominal=0.9", "protocol.sensitivity=null", "therapy=pacemaker")
    setup = build_evaluation(compose([*PACEMAKER, *fixed], None, "replay"))
    times_s = [*(0.55 * n for n in range(1, 41)), *(22 + 0.8 * n for n in range(1, 21))]
    recording = Recording("r", "r", pulses(times_s, 40, rate_hz=1000), 1000)
    template_s = setup.evaluate(setup.sense(recording)).replay.template_s
    assert len(template_s) == 16
    assert template_s.min() > 22
