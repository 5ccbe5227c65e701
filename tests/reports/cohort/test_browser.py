"""Reports as a reader's browser shows them."""

import pytest

from egmbench.reports.cohort.publish import publish
from support import SMALL, run_cli
from support_reports import cohort, cohort_runs, hostile_runs, large_sweep, result, run

pytestmark = pytest.mark.slow

READS_PAGES = True
LAPTOP = {"width": 1366, "height": 768}
# The labels of a drawing that meet each other or leave it. A text's box has some air around it.
BAD_LABELS = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), air = 2;
    const labels = [...svg.querySelectorAll("text")]
        .filter(text => text.textContent.trim())
        .map(text => [text.textContent, text.getBoundingClientRect()]);
    return labels.flatMap(([name, a], at) => [
        ...labels.slice(at + 1)
            .filter(([, b]) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > air
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > air)
            .map(([other]) => `${name} meets ${other}`),
        ...(a.left < frame.left - air || a.right > frame.right + air
            || a.top < frame.top - air || a.bottom > frame.bottom + air ? [`${name} is cut`] : []),
    ]);
})"""
SCROLLING_TABLES = """() => [...document.querySelectorAll(".scroll")]
    .filter(each => each.scrollWidth > each.clientWidth).length"""
BROKEN_REFERENCES = """() => {
    const ids = [...document.querySelectorAll("[id]")].map(element => element.id);
    const links = [...document.querySelectorAll("a")].map(link => link.getAttribute("href"));
    return links.filter(link => ids.filter(id => `#${id}` === link).length !== 1);
}"""


@pytest.fixture
def clear_page(browser):
    """Opens a report with everything unfolded, and checks what must hold for every report."""
    page = browser.new_page(viewport=LAPTOP, offline=True)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def opened(folder):
        path = folder / "report.html"
        page.goto(path.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert path.stat().st_size < 10_000_000
        assert page.evaluate(BAD_LABELS) == []
        assert page.evaluate(BROKEN_REFERENCES) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= LAPTOP["width"]
        assert page.evaluate(SCROLLING_TABLES) == 0
        assert complaints == []
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        return page

    yield opened
    page.close()


def test_the_check_of_labels_can_fail(browser):
    page = browser.new_page()
    page.set_content('<svg><text y="20">one</text><text y="24">two</text><text>up</text></svg>')
    assert page.evaluate(BAD_LABELS) == ["one meets two", "up is cut"]


def test_a_mitdb_report_answers_on_its_first_screen(clear_page, shared, out):
    outcome = run_cli(
        *("compare", "dataset=mitdb", f"dataset.root={shared / 'data' / 'mitdb'}", "n_jobs=1"),
        *("dataset.records=[100,105,119,203]", f"output_dir={out}"),
        "methods=[cwa,bam,klt,lwt_roc,wavelet_svm]",
    )
    assert outcome.code == 0, outcome.err
    page = clear_page(out)

    for selector in ("h1", ".verdict", "table", "svg"):
        box = page.locator(selector).first.bounding_box()
        assert box["y"] + box["height"] <= LAPTOP["height"], selector
    assert "surface ECG" in page.inner_text("h1")
    assert "no difference can pass the statistical test" in page.inner_text(".verdict")
    assert page.locator("svg[aria-label='Overlaid beats']").count() == 3
    assert page.locator("svg[aria-label='Scores and wrong beats']").count() == 3 * 5
    for learned in ("AUC of each coefficient", "two angles", "KLT spectrum"):
        assert page.locator(f"svg[aria-label*='{learned}']").count() == 3
    assert "Too few abnormal beats" in page.inner_text("main")

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 688


def test_a_sweep_of_shots_opens_on_its_learning_curve(clear_page, out):
    sweep = ("protocol=few_shot", "protocol.shots=2,4,8,16", "methods=[cwa,lwt_roc]")
    assert run_cli("compare", "-m", *sweep, *SMALL, f"output_dir={out}").code == 0
    page = clear_page(out)
    labels = page.locator("svg").first.locator("text").all_text_contents()
    assert {"protocol.shots", "2", "4", "8", "16", "cwa", "lwt_roc"} <= set(labels)
    assert "From protocol.shots=2 to 16" in page.locator(".verdict").first.inner_text()


def test_hundreds_of_configurations_stay_readable(clear_page, tmp_path):
    publish(large_sweep(), tmp_path)
    assert clear_page(tmp_path).locator("table").first.locator("tbody tr").count() <= 14


def test_a_large_cohort_with_long_names_and_close_methods_stays_readable(clear_page, tmp_path):
    runs = [
        run(
            f"a_method_with_a_long_name_{number}",
            [result(f"ward 3/Müller {at}", score) for at, score in enumerate(cohort(0.4, 60))],
            cost=1000 + number,
        )
        for number in range(9)
    ]
    publish(runs, tmp_path)
    page = clear_page(tmp_path)
    assert "ward 3/Müller 59" in page.inner_text("main")
    assert {each.method for each in runs} <= set(
        page.locator("svg").first.locator("text").all_text_contents()
    )


def test_users_text_stays_text(clear_page, tmp_path):
    publish(hostile_runs(), tmp_path)
    page = clear_page(tmp_path)
    assert page.locator("script").count() == 0
    assert "<script>alert(1)</script>" in page.inner_text("h1")


def test_several_cohorts_get_a_forest_plot(clear_page, tmp_path):
    runs = [run for name in "xy" for run in cohort_runs(name, cohort(0.8), cohort(0.7))]
    publish(runs, tmp_path)
    page = clear_page(tmp_path)
    assert "a is better than b over all 24 patients, and in every cohort" in page.inner_text("main")
    labels = page.locator("svg").first.locator("text").all_text_contents()
    assert {"against b", "x (12)", "y (12)", "over all (24)"} <= set(labels)
