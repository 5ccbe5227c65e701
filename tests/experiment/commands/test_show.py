"""`egmbench show`, in a real browser."""

import shutil

import numpy as np
import pytest

import egmbench as eb
from support import run_cli
from support_replay import FIXED, RATE_HZ, write_cohort

HOSTILE = "<img src=x onerror=alert(1)></script>"
STRIP = "document.getElementById('strip')"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """In patient b, a VT has the normal shape, so its beats are wrong and its therapy withheld."""
    root, out = tmp_path_factory.mktemp("cohort"), tmp_path_factory.mktemp("out")
    data = write_cohort(root)
    labels = root / "labels.csv"
    labels.write_text(labels.read_text().replace("VF", HOSTILE))
    settings = (*data, *FIXED, "dataset.abnormal=[VT]", "dataset.records=[a,b]")
    eb.replay(*settings, output_dir=out)
    beats = eb.run(*settings, "protocol=normal_only", controls=False, output_dir=out).beats
    return root, out, beats.query("record == 'b' and role == 'abnormal' and not called_abnormal")


@pytest.mark.slow
def test_the_page_works_offline_and_steps_through_the_mistakes(stored, browser):
    root, out, wrong = stored
    page, problems = browser.new_page(), []
    page.set_default_timeout(180_000)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog))
    page.on("request", lambda asked: asked.url.startswith("http") and problems.append(asked))
    path = eb.show(record="b", at_s=10, output_dir=out)
    assert path == out / "show/b.html"
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")

    def says(text):
        page.wait_for_selector(f"#status:has-text('{text}')")

    says("At 10.00 s")
    drawn = page.evaluate(f"{STRIP}.data.find(each => each.mode == 'lines')")
    samples = np.rint(np.array(drawn["x"]) * RATE_HZ).astype(int)
    np.testing.assert_allclose(drawn["y"], np.load(root / "b.npy")[samples], atol=0.005)
    for time_s in wrong.time_s[:2]:
        page.keyboard.press("n")
        says(f"At {time_s:.2f} s: cwa nominal=0.8 wrongly calls this beat, labelled VT, normal")
    page.select_option("#method", label="cwa nominal=0.8 in the replay")
    page.keyboard.press("n")
    says("of VT from 24.0 s. cwa nominal=0.8 in the replay withholds at")

    page.fill("#time", "55")
    page.press("#time", "Enter")
    says("At 55.00 s")
    assert HOSTILE in page.text_content("#strip") and "VF zone" in page.text_content("#strip")
    page.click("h1")
    page.keyboard.press("+")
    page.keyboard.press("ArrowRight")
    says("At 57.50 s")
    assert page.evaluate(f"{STRIP}.layout.xaxis.range") == [55, 60]
    assert not problems


@pytest.mark.slow
def test_a_beat_is_laid_over_the_template_where_it_fits_best(stored, browser):
    page = browser.new_page()
    page.set_default_timeout(180_000)
    page.goto(eb.show(record="b", output_dir=stored[1]).as_uri())
    page.wait_for_selector("body[data-ready]")
    traces = page.evaluate(
        """async () => {
          const {template, ms} = data.lanes.find(each => each.template);
          template[0] = template[0].map(each => each - 40);  // as if centred on a later lobe
          await drawTemplate(ms[5] / 1000);
          return document.getElementById("template").data;
        }"""
    )
    beat_ms, template_ms = (each["x"][np.argmax(each["y"])] for each in traces)
    assert template_ms < -30 and beat_ms == pytest.approx(template_ms, abs=8)


def test_a_moved_or_changed_recording_is_noticed(stored, tmp_path):
    root, out, _ = stored
    show, moved = ("show", "record=b", f"output_dir={out}"), tmp_path / "moved"
    shutil.move(root, moved)
    try:
        lost = run_cli(*show)
        assert lost.code == 1 and "dataset.root=FOLDER" in lost.err
        assert run_cli(*show, f"dataset.root={moved}").code == 0
        assert "has changed since the run" not in (out / "show/b.html").read_text()
        changed = shutil.copytree(moved, tmp_path / "changed")
        np.save(changed / "b.npy", 2 * np.load(changed / "b.npy"))
        assert run_cli(*show, f"dataset.root={changed}").code == 0
        assert "has changed since the run" in (out / "show/b.html").read_text()
    finally:
        shutil.move(moved, root)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ((), "Set record= to one of a, b"),
        (("record=x",), "No stored run has a record x"),
        (("record=a", "at_s=999"), "0 to"),
    ],
)
def test_a_wrong_record_or_time_is_explained(given, words, stored):
    outcome = run_cli("show", *given, f"output_dir={stored[1]}")
    assert outcome.code == 1 and words in outcome.err
