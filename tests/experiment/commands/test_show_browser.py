"""The viewer as a new user tries it: with the keys, the mouse, a phone and a printer."""

import pytest

import egmbench as eb
from support_replay import FIXED, write_cohort

pytestmark = pytest.mark.slow

# Where the first red cross in view lies on the screen, and its time.
CROSS = """() => {
  const strip = document.getElementById("strip"), frame = strip.getBoundingClientRect();
  const point = [...strip.querySelectorAll(".point")]
    .find(each => each.style.fill == "rgb(193, 18, 31)"
    && each.getBoundingClientRect().left > frame.left + 0.7 * frame.width);
  const box = point.getBoundingClientRect();
  return [box.left + box.width / 2, box.top + box.height / 2];
}"""
WIDTH = "document.querySelector('#strip .nsewdrag').getBoundingClientRect().width"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """In b, a VT has the normal shape. In d, one is slower than the device's zones."""
    out = tmp_path_factory.mktemp("out")
    settings = (*write_cohort(tmp_path_factory.mktemp("cohort")), *FIXED)
    eb.replay(*settings, output_dir=out)
    beats = (*settings, "protocol=normal_only", "classifier.nominal=-1,0.8", "controls=false")
    return out, eb.run(*beats, multirun=True, output_dir=out).patients


@pytest.fixture
def viewer(stored, browser):
    page, problems = browser.new_page(viewport={"width": 1280, "height": 1000}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: problems.append(error))

    def opened(*overrides):
        page.goto(eb.show(*overrides, output_dir=stored[0]).as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    page.close()
    assert not problems


def says(page, text):
    page.wait_for_selector(f"#status:has-text('{text}')")


def test_an_untreated_episode_is_a_mistake_with_its_reason(viewer):
    page = viewer("record=d", "task=episodes")
    says(page, "of VT from 24.0 s. No device treats it, because")
    assert page.text_content("#status").count("No device") == 1


def test_a_row_without_a_mistake_does_not_speak_for_the_others(viewer):
    page = viewer("record=b", "task=episodes")
    page.select_option("#method", label="rate_only")
    says(page, "rate_only has no mistake in this record, but another row has")


def test_the_keys_work_from_the_menu_and_from_the_time_and_a_reload_keeps_the_place(viewer):
    page = viewer("record=b")
    page.focus("#method")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowDown")
    assert page.input_value("#method") == "1"
    page.fill("#time", "10")
    page.keyboard.press("Enter")
    says(page, "At 10.00 s")
    page.keyboard.press("n")
    says(page, "wrongly calls")
    page.keyboard.press("n")
    page.click("#closer")
    page.wait_for_url("**/*width=5.000*")
    status = page.text_content("#status")
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert (page.text_content("#status"), page.input_value("#method")) == (status, "1")

    eb.show("record=b", "at_s=3", output_dir=page.url.removeprefix("file://").split("/show/")[0])
    page.reload()
    says(page, "At 3.00 s")


@pytest.mark.parametrize(("task", "words"), [("beats", "wrongly calls"), ("episodes", "withholds")])
def test_a_red_cross_can_be_clicked(task, words, viewer):
    page = viewer("record=b", f"task={task}", "at_s=24.1")
    says(page, "At 24.10 s.")
    page.mouse.click(*page.evaluate(CROSS), delay=50)
    says(page, words)


def test_the_template_is_that_of_the_row_that_erred(viewer):
    page = viewer("record=a", "task=beats")
    page.evaluate("data.lanes.reverse()")  # so that the first lane is right at this beat
    page.keyboard.press("n")
    page.evaluate("drawing")
    assert "nominal=-1 wrongly" in page.text_content("#status")
    assert "nominal=-1" in page.text_content("#template")


def test_the_counts_are_those_of_the_table_of_patients(viewer, stored):
    page = viewer("record=b", "task=beats")
    rows = [each.split("\t") for each in page.locator("tr").all_inner_texts()[1:]]
    own = stored[1].query("record == 'b'").sort_values("configuration")
    assert [[int(n) for n in row[1:3]] for row in rows] == own[["fn", "fp"]].to_numpy().tolist()
    assert own.fn.sum()


def test_the_signal_fills_a_phone_and_fits_the_paper(viewer):
    page = viewer("record=b")
    page.evaluate(
        "addEventListener('beforeprint', () => window.onPaper = "
        "document.querySelector('#strip svg').getAttribute('width'))"
    )
    page.pdf()
    assert int(page.evaluate("onPaper")) <= 688  # A4, less the margins
    page.emulate_media(media="print")
    strip, template = (page.locator(each).bounding_box() for each in ("#strip", "#template"))
    assert template["y"] >= strip["y"] + strip["height"]

    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function(f"() => 300 < {WIDTH} && {WIDTH} < 390")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
