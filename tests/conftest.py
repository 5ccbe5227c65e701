import gc
import os
import pkgutil
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NOT_DRAWN = "Not drawn: see the fixture `drawing` in conftest.py."
WITHOUT_PAGES = {
    "egmbench.reports.cohort.page.report": lambda *_, **__: NOT_DRAWN,
    "egmbench.reports.cohort.publish.paper_files": lambda *_, **__: {},
}
WITHOUT_PDFS = {"egmbench.reports.kit.drawing.pdf": lambda *_, **__: NOT_DRAWN.encode()}

# Tests never reach the user's own tracking server, and two of them run at a time.
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # so a command starts workers only if n_jobs asks for them

# A shell starts a background job with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

gc.set_threshold(100_000)  # as the command does; scanning the libraries' objects takes long

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("support_claims")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real recordings and known answers in ../shared")
    return SHARED


@contextmanager
def replaced(functions):
    with pytest.MonkeyPatch.context() as patch:
        for name, function in functions.items():
            patch.setattr(name, function)
        yield


@pytest.fixture(scope="module", autouse=True)
def drawing(request):
    """Drawing is half of a small command, so a comparison writes only its CSV files unless asked.

    A test asks for the page, the figures and tables/ with the fixture `pages`, a fixture by
    `with drawing():`, and a module with `READS_PAGES = True`. The PDFs of any report's figures need
    `with drawing(pdfs=True):` or `READS_PDFS = True`.
    """
    real = {name: pkgutil.resolve_name(name) for name in WITHOUT_PAGES | WITHOUT_PDFS}

    def drawn(pdfs=False):
        return replaced(real if pdfs else {name: real[name] for name in WITHOUT_PAGES})

    no_pages = {} if getattr(request.module, "READS_PAGES", False) else WITHOUT_PAGES
    no_pdfs = {} if getattr(request.module, "READS_PDFS", False) else WITHOUT_PDFS
    with replaced(no_pages | no_pdfs):
        yield drawn


@pytest.fixture
def pages(drawing):
    with drawing():
        yield


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    from egmbench.tracking.store import Store

    database = tmp_path_factory.mktemp("empty") / "mlflow.db"
    Store(database, "egmbench")
    return database


@pytest.fixture
def out(tmp_path, empty_store):
    """An output folder whose store exists already, which saves seconds."""
    (tmp_path / "out").mkdir()
    shutil.copy(empty_store, tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    executable = next(found, None)
    if not executable and not os.environ.get("CI"):
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=CHROMIUM_FLAGS)
